"""Running a real trial: from its cohorts to a recommendation."""

from .behaviour import behaviour_warnings, design_behaviour
from .days import Advice, Decided
from .dose_pathways import MOST_COHORTS, Step, horizon, pathways, route_summary, routes
from .hindsight import days_of, standing_decision
from .moves import changes_between
from .next_cohort import recommend
from .outlook import Course, Pending
from .recommendation import UNKNOWN, Arm, Bands, Exclusion, Interval, Part, Recommendation
