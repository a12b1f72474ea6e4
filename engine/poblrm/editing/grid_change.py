"""How the combinations of an old dose grid correspond to those of a new one.

Combinations are numbered from 1 in the order of the grid's cells, so adding or removing a dose
renumbers the others. A `GridChange` holds the facts that are needed to carry a project across.

A *cell* is a zero-based dose level of each drug. One combination is *below* another if it is lower
in some level, and higher in none.
"""

from typing import NamedTuple

import numpy as np

from poblrm.grid import CONTROL, Grid
from poblrm.methods import Relevel


class GridChange(NamedTuple):
    """The difference between two grids, in terms of their combinations."""

    old: Grid
    new: Grid
    new_numbers: dict[int, int]
    """The new number of each combination that is kept, by its old one. The control stays 0."""
    added: list[int]
    """The new numbers of the combinations that the old grid lacked, in rising order."""
    removed: bool
    """Whether any combination of the old grid is gone."""
    reordered: bool
    """Whether the grids disagree on which of two kept combinations is below the other."""

    @property
    def alters_combinations(self) -> bool:
        """Whether more has changed than labels and numbers."""
        return bool(self.added) or self.removed or self.reordered


def grid_change(old: Grid, new: Grid, move: Relevel) -> GridChange:
    """Return the change between two grids.

    `move` gives the place in the new grid of each old cell, or None if its dose is gone.
    """
    number_at = {cell: number for number, cell in enumerate(new.cells, 1)}
    kept = {}
    for old_number, old_cell in enumerate(old.cells, 1):
        new_cell = move(old_cell)
        if new_cell is not None and new_cell in number_at:
            kept[old_number] = number_at[new_cell]

    # `below[i, j]` says whether combination i + 1 is below j + 1.
    old_indices = np.array(list(kept), dtype=int) - 1
    new_indices = np.array(list(kept.values()), dtype=int) - 1
    old_order = old.below[np.ix_(old_indices, old_indices)]
    new_order = new.below[np.ix_(new_indices, new_indices)]

    return GridChange(
        old,
        new,
        new_numbers={CONTROL: CONTROL} | kept,
        added=sorted(set(number_at.values()) - set(kept.values())),
        removed=len(kept) < old.size,
        reordered=bool((old_order != new_order).any()),
    )
