"""The one decision path, shared by conduct and simulation."""

from .policy import Decisions, Policy, STOPS, top_orderings
from .verdicts import Judge
