"""A design in the sentences of a protocol. Each must say what the decision path does."""

from .clauses import exclusion_clauses, ordering_clause, procedure_clauses, stopping_clauses
from .clauses import tie_clause, trial_clauses
