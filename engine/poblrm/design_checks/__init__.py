"""The design check: does a design behave as a committee would expect?

`made_up_trials` follows the design through chosen outcomes, such as a trial with no DLT at all.
`simulated_trials` runs it on random ones. Neither proves that a design is good.
"""

from .made_up_trials import behaviour_warnings, design_behaviour
