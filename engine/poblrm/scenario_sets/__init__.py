"""Generated sets of scenarios."""

from .drawn import random_set
from .on_target import DEFAULT_GAP, SMALLEST_GAP, full_set, renumbered_name, sample_set, usual_set
