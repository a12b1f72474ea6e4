"""Running a real trial: from its cohorts to a recommendation."""

from .dose_pathways import MOST_COHORTS, Step, horizon, pathways, route_summary, routes
from .explanation.moves import changes_between
from .history.days import Advice, Decided
from .history.past_advice import days_of, standing_decision
from .next_cohort import recommend
from .pending.pending_outcomes import Course, Pending
from .recommendation import UNKNOWN, Arm, Bands, Exclusion, Interval, Part, Recommendation
