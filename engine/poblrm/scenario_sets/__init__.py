"""Generated sets of scenarios. A scenario is a supposed true toxicity for every arm."""

from .choice import chosen_set
from .drawn import random_set
from .on_target import DEFAULT_GAP, SMALLEST_GAP, full_set, renumbered_name, sample_set, usual_set
