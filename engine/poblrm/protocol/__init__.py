"""A design in the sentences of a protocol. Each must say what the decision path does."""

from .clauses import absent_text, exclusion_clauses, ordering_clause, procedure_clauses
from .clauses import stopping_clauses, tie_clause, trial_clauses
