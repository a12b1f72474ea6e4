"""The design check: does a design behave as a committee would expect?

`made_up_trials` follows the design through chosen outcomes, such as a trial with no DLT at all.
It takes its steps from `following`, and `worse_outcomes` compares them. `simulated_trials` runs the
design on random outcomes. None of this proves that a design is good.
"""

from .made_up_trials import behaviour_warnings, design_behaviour
