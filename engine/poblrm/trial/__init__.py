"""A trial, whatever its design: the plan, the cohorts, the scenarios and the ways to end."""

from .cohorts import OUTCOME_WORDS, Cohort, Conduct, Outcome, Patient, counts_of
from .data import TrialData
from .entry_checks import entry_warnings
from .plan import Size, Trial
from .scenario import Answer, Scenario
from .settling import pending_patients, settled, settles
from .setup import Setup
from .states import NOBODY, Memory, Outcomes, States, joined
from .stops import Stop
