"""Optimising a design: a continuous search that may not buy PCS with safety."""

from .plan import GENERATIONS, begin_optimisation
from .records import (
    is_current_optimisation,
    stored_optimisation,
    uses_result,
    with_optimisation,
    with_result,
)
from .run import optimise_design
from .verdict import verdict_of
from .wording import GAPS_NOTE, changes_table, comparison_table, search_text
