"""A design in the sentences of a protocol. Each must say what the decision path does."""

from .clauses import (
    exclusion_clauses,
    ordering_clause,
    plain_texts,
    procedure_clauses,
    promises,
    stopping_clauses,
    tie_clause,
    trial_clauses,
)
from .hypothetical import hypothetical_table
