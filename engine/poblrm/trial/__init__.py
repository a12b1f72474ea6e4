"""A trial, whatever its design: the plan, the cohorts, the scenarios and the ways to end."""

from .cohorts import Cohort, Conduct, OUTCOME_WORDS, Outcome, Patient, counts_of
from .plan import Size, Trial
from .scenario import Answer, Scenario
from .settling import pending_patients, settled, settles
from .setup import Setup
from .slips import entry_warnings
from .states import Memory, NOBODY, Outcomes, States, joined
from .stops import Stop
