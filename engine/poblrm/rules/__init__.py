"""The escalation and stopping rules. Each holds its settings, its effect and its words."""

from .evidence import Evidence
from .rule import Rule, STOPPING
from .settings import Rules
