"""The dose grid: its partial order, its down-sets and its orderings."""

from .antichains import Antichain, count_antichains, sample_antichains
from .covering import Coverage, OrderScenario, completed_set, coverage, smallest_covering
from .down_sets import (
    MOST_DOWN_SETS,
    count_orderings,
    every_antichain,
    lattice,
    lattice_fits,
    orders,
    rank_spans,
)
from .grid import CONTROL, Cell, Factor, Grid
from .level_amounts import (
    falling_pair,
    has_no_drug,
    index_for_level,
    is_no_dose,
    is_schedule,
    without_unit,
)
from .order_draws import Uniform, random_orders
from .ordering import Ordering, Orderings, order_fault, ordering_problems, prior_probabilities
from .ordering_sets import all_orderings, one_way_pairs, standard_orderings
