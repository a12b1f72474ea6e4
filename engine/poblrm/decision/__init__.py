"""The one decision path, shared by conduct and simulation.

`Policy` takes a batch of trials through it. Its `Judge` applies the rules (`exclusions`) and the
design's chooser to the model's figures. An `Assessment` is the whole result for a real trial.
"""

from .assessment import Answer, Assessment, OrderingViews, answers_in_blocks, stop_first
from .figures import UNKNOWN, Bands, Fall, Figures, Interval, greatest_fall
from .policy import STOPS, Decisions, Policy
