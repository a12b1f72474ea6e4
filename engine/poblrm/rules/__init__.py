"""The escalation and stopping rules. Each holds its settings, its effect and its words."""

from .elimination import FEWEST_PATIENTS, eliminating_dlts
from .evidence import Evidence
from .overdose import Overdose, OverdoseControl
from .rule import STOPPING, InBand, Rule
from .settings import Rules
from .stopping import PatientsBeforeStop
