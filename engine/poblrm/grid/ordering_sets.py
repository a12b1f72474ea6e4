"""Ready-made sets of orderings, and the pairs that a set leaves no doubt about."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from poblrm import limits
from poblrm.arrays import Ints
from poblrm.errors import InputError
from poblrm.grid.down_sets import count_orderings, orders
from poblrm.grid.grid import Grid
from poblrm.grid.ordering import Ordering
from poblrm.values import unique_name

_SortKeys = tuple[str, list[Ints]]
"""An ordering's name, and what it sorts the combinations by, the weightiest key first."""


def standard_orderings(grid: Grid) -> tuple[Ordering, ...]:
    """A small set in which every pair of unknown order appears both ways round.

    Two factors get the six of Wages and Conaway (2013). More get two for each factor: by its
    levels, and along the diagonals with ties settled by its levels. Duplicates are dropped, and a
    factor with one level is ignored.
    """
    levels = np.array(grid.cells).T
    varied = [index for index, count in enumerate(grid.shape) if count > 1]
    if len(varied) < 2:
        keys: Iterator[_SortKeys] = iter([("By level", list(levels))])
    elif len(varied) == 2:
        keys = _two_factors(*levels[varied])
    else:
        keys = _more_factors([grid.factors[index].name for index in varied], list(levels[varied]))
    found: dict[tuple[int, ...], str] = {}
    for name, columns in keys:
        order = tuple((np.lexsort(columns[::-1]) + 1).tolist())
        found.setdefault(order, unique_name(name, found.values()))
    return tuple(Ordering(name=name, order=order) for order, name in found.items())


def all_orderings(grid: Grid) -> tuple[Ordering, ...]:
    """Every ordering, the standard ones under their names. Refused past the limit."""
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
    """Pairs of unknown order whose first member comes first in every ordering."""
    positions = np.argsort([ordering.order for ordering in orderings], axis=1).astype(np.int16)
    always = (positions[:, :, None] < positions[:, None, :]).all(axis=0)
    return [(int(low) + 1, int(high) + 1) for low, high in np.argwhere(always & ~grid.below)]


def _two_factors(column: Ints, row: Ints) -> Iterator[_SortKeys]:
    diagonal = column + row
    zigzag = np.where(diagonal % 2, row, -row)
    yield "By rows", [row, column]
    yield "By columns", [column, row]
    yield "Up diagonals", [diagonal, row]
    yield "Down diagonals", [diagonal, column]
    yield "Up-and-down diagonals", [diagonal, zigzag]
    yield "Down-and-up diagonals", [diagonal, -zigzag]


def _more_factors(names: list[str], levels: list[Ints]) -> Iterator[_SortKeys]:
    for prefix, leading in (("By", []), ("Diagonals by", [np.sum(levels, axis=0)])):
        for index, name in enumerate(names):
            yield f"{prefix} {name}", leading + levels[index:] + levels[:index]
