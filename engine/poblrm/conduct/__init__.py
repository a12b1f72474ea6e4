"""Running a real trial: from its cohorts to a recommendation."""

from .behaviour import behaviour_warnings, design_behaviour
from .dose_pathways import MOST_COHORTS, Move, Step, horizon, move, pathways, routes
from .next_cohort import recommend
from .recommendation import Arm, Exclusion, Interval, Plausible, Recommendation
