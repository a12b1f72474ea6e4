"""Ready-made sets of orderings, and the pairs that a set leaves no doubt about.

An ordering lists all the combinations from least to most toxic. A pair is *of unknown order* if the
grid puts neither below the other. A good set of orderings has every such pair both ways round.
"""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from poblrm import limits
from poblrm.arrays import Ints
from poblrm.errors import InputError
from poblrm.grid.down_sets import count_orderings, orders
from poblrm.grid.grid import Grid
from poblrm.grid.ordering import Ordering
from poblrm.values import unique_name


class _Sorting(NamedTuple):
    """A way to sort the combinations into an ordering."""

    name: str
    keys: list[Ints]
    """The sort keys, each with a number for every combination.

    A later key settles the ties of those before it.
    """


def standard_orderings(grid: Grid) -> tuple[Ordering, ...]:
    """Return a small set in which every pair of unknown order appears both ways round.

    Two factors get the six of Wages and Conaway (2013). More get two for each factor: by its
    levels, and along the diagonals with ties settled by its levels. Duplicates are dropped, and a
    factor with one level is ignored.
    """
    name_of_order: dict[tuple[int, ...], str] = {}
    for name, keys in _standard_sortings(grid):
        # `lexsort` takes its main key last.
        order = tuple((np.lexsort(keys[::-1]) + 1).tolist())
        if order not in name_of_order:
            name_of_order[order] = unique_name(name, name_of_order.values())
    return tuple(Ordering(name=name, order=order) for order, name in name_of_order.items())


def all_orderings(grid: Grid) -> tuple[Ordering, ...]:
    """Return every ordering that the grid allows, the standard ones under their names.

    Raises `InputError` if there are more than a project may hold.
    """
    every = list(islice(orders(grid), limits.ORDERINGS + 1))
    if len(every) > limits.ORDERINGS:
        count = count_orderings(grid)
        many = "too many orderings to count" if count is None else f"{count:,} orderings"
        raise InputError(f"the grid allows {many}, and the limit is {limits.ORDERINGS:,}")
    names = {ordering.order: ordering.name for ordering in standard_orderings(grid)}
    return tuple(
        Ordering(name=names.get(order, f"Ordering {number}"), order=order)
        for number, order in enumerate(every, 1)
    )


def one_way_pairs(grid: Grid, orderings: Sequence[Ordering]) -> list[tuple[int, int]]:
    """Return the pairs of unknown order whose first member comes first in every ordering."""
    positions = np.argsort([ordering.order for ordering in orderings], axis=1).astype(np.int16)
    always_before = (positions[:, :, None] < positions[:, None, :]).all(axis=0)
    pairs = np.argwhere(always_before & ~grid.below)
    return [(int(first) + 1, int(second) + 1) for first, second in pairs]


def _standard_sortings(grid: Grid) -> list[_Sorting]:
    """Return the sortings behind the standard orderings. Some may give the same ordering."""
    levels = np.array(grid.cells).T  # by factor and combination
    varied = [index for index, count in enumerate(grid.shape) if count > 1]
    if len(varied) < 2:
        return [_Sorting("By level", list(levels))]
    if len(varied) == 2:
        return _two_factor_sortings(column=levels[varied[0]], row=levels[varied[1]])
    names = [grid.factors[index].name for index in varied]
    return _many_factor_sortings(names, list(levels[varied]))


def _two_factor_sortings(column: Ints, row: Ints) -> list[_Sorting]:
    """Return the six standard sortings, given each combination's column and row."""
    # A column is a level of the first factor, and a row is a level of the second. A diagonal holds
    # the combinations whose two levels have the same sum.
    diagonal = column + row
    zigzag = np.where(diagonal % 2, row, -row)  # up the odd diagonals, and down the even ones
    return [
        _Sorting("By rows", [row, column]),
        _Sorting("By columns", [column, row]),
        _Sorting("Up diagonals", [diagonal, row]),
        _Sorting("Down diagonals", [diagonal, column]),
        _Sorting("Up-and-down diagonals", [diagonal, zigzag]),
        _Sorting("Down-and-up diagonals", [diagonal, -zigzag]),
    ]


def _many_factor_sortings(names: list[str], levels: list[Ints]) -> list[_Sorting]:
    """Return a sorting that leads with each factor, and then the same along the diagonals."""
    diagonal = np.sum(levels, axis=0)
    by_factor = []
    by_diagonal = []
    for index, name in enumerate(names):
        this_factor_first = levels[index:] + levels[:index]
        by_factor.append(_Sorting(f"By {name}", this_factor_first))
        by_diagonal.append(_Sorting(f"Diagonals by {name}", [diagonal, *this_factor_first]))
    return by_factor + by_diagonal
