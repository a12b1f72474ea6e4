"""Running a real trial: from its cohorts to a recommendation.

`next_cohort.recommend` is the way in. It takes the design's assessment from `poblrm.decision`, and
adds the words (`explanation`), the allowance for outcomes not yet known (`pending`), and the
comparison with past advice (`history`). `description` lays the result out for whoever shows it.
"""

from poblrm.decision import UNKNOWN, Bands, Interval

from .description import Column, arm_columns, arm_key, ordering_rows, recommendation_summary
from .dose_pathways import MOST_COHORTS, Step, horizon, pathways, route_summary, routes
from .explanation.moves import changes_between
from .final_selection import also_on_target
from .history.days import Advice, Decided
from .history.past_advice import days_of, standing_decision
from .next_cohort import recommend
from .pending.pending_outcomes import Course, Pending
from .recommendation import Arm, Exclusion, Part, Recommendation
