"""The escalation, stopping and selection rules.

Each rule is a subclass of `Rule` that holds its settings, its effect on a decision and its words.
`Rules` is the list of them that a design keeps in the project file.
"""

from .boundaries import Boundaries, usual_toxicities
from .cleared import MANY_DLTS
from .elimination import FEWEST_PATIENTS, eliminating_dlts
from .evidence import Evidence
from .next_cohort import OneStep
from .overdose import Overdose, OverdoseControl
from .rule import STOPPING, InBand, Rule, TailQuestion
from .settings import Rules
from .stopping import PatientsBeforeStop
from .thresholds import against, risk, toxicity_word
