"""The one decision path, shared by conduct and simulation."""

from .policy import STOPS, Decisions, Policy, top_orderings
from .verdicts import Judge
