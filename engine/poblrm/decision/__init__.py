"""The one decision path, shared by conduct and simulation."""

from .judge import Judge
from .policy import STOPS, Decisions, Policy, top_orderings
