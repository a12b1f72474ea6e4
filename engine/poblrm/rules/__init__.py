"""The escalation and stopping rules. Each holds its settings, its effect and its words."""

from .evidence import Evidence
from .rule import Rule
from .settings import Rules
from .thresholds import Threshold
