"""The dose grid and its partial order.

A *factor* is a drug or a schedule, and a *cell* has one level of each. The cells that are studied
are the *combinations*. They are numbered from 1, the first factor running fastest, and cells that
are left out take no number. 0 is the control. In arrays, combination c has the index c - 1.

One combination is *below* a different one if none of its levels is higher. Many pairs are neither
way round, which is why the order is only partial.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from poblrm import limits
from poblrm.errors import Problem
from poblrm.values import Name, Text, Value, repeats

CONTROL = 0
"""The number that stands for the control, among those of the combinations."""

Cell = tuple[int, ...]
"""A zero-based level of each factor."""


class Factor(Value):
    """A drug or a schedule, with its levels from least to most toxic."""

    name: Name
    levels: Annotated[tuple[Name, ...], Field(min_length=1, max_length=limits.COMBINATIONS)]
    unit: Text = ""

    def label(self, level: int) -> str:
        """Return a zero-based level with its unit, such as "200 mg"."""
        return f"{self.levels[level]} {self.unit}".strip()

    def problems(self) -> Iterator[Problem]:
        """Yield a problem for each level that is repeated."""
        for index, level in repeats(self.levels):
            yield Problem(("levels", index), f'the level "{level}" appears twice')


class Grid(Value):
    """Every way to pick one level of each factor, apart from the cells that are left out."""

    factors: Annotated[tuple[Factor, ...], Field(min_length=1, max_length=limits.FACTORS)]
    left_out: Annotated[tuple[tuple[Name, ...], ...], Field(max_length=limits.CELLS)] = ()
    """The cells that are not studied, each named by a level of every factor."""

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of levels of each factor."""
        return tuple(len(factor.levels) for factor in self.factors)

    @property
    def size(self) -> int:
        """The number of combinations."""
        return math.prod(self.shape) - len(self.left_out)

    @property
    def cells(self) -> tuple[Cell, ...]:
        """The cell of each combination: combination c is at `cells[c - 1]`."""
        return _cells(self)

    @property
    def rises(self) -> NDArray[np.int64]:
        """`rises[i, j]` is the number of levels climbed in going from combination i + 1 to j + 1.

        It is summed over the factors that rise. One that falls counts as 0.
        """
        return _rises(self)

    @property
    def below(self) -> NDArray[np.bool_]:
        """`below[i, j]`: combination i + 1 is strictly below j + 1 in the partial order."""
        # Going up climbs some level, and coming back climbs none.
        return np.asarray((self.rises.T == 0) & (self.rises > 0))

    @property
    def steps(self) -> NDArray[np.bool_]:
        """`steps[i, j]`: j + 1 is above i + 1, with nothing on the grid between them."""
        below = self.below
        has_one_between = below @ below
        return np.asarray(below & ~has_one_between)

    @property
    def lowest(self) -> tuple[int, ...]:
        """The combinations with nothing below them."""
        return tuple(int(index) + 1 for index in np.flatnonzero(~self.below.any(axis=0)))

    def levels_at(self, cell: Cell) -> tuple[str, ...]:
        """Return the names of a cell's levels."""
        return tuple(factor.levels[level] for factor, level in zip(self.factors, cell, strict=True))

    def cell_at(self, levels: Sequence[str]) -> Cell:
        """Return the cell that has these names for its levels."""
        pairs = zip(self.factors, levels, strict=True)
        return tuple(factor.levels.index(level) for factor, level in pairs)

    def label(self, combination: int) -> str:
        """Return a combination in words, such as "Drug A 200 mg + Drug B 10 mg"."""
        if combination == CONTROL:
            return "Control"
        pairs = zip(self.factors, self.cells[combination - 1], strict=True)
        return " + ".join(f"{factor.name} {factor.label(level)}" for factor, level in pairs)

    def mention(self, combination: int) -> str:
        """Return a combination's number and then its label, for messages."""
        return f"{combination} ({self.label(combination)})"

    def problems(self) -> Iterator[Problem]:
        """Yield the faults of the factors' names, of the cells left out and of the grid's size."""
        for index, name in repeats(factor.name for factor in self.factors):
            yield Problem(("factors", index, "name"), f'two factors are named "{name}"')
        for index, cell in enumerate(self.left_out):
            yield from self._cell_problems(index, cell)
        if self.size > limits.COMBINATIONS:
            cause = f"makes {self.size:,} combinations, and the limit is {limits.COMBINATIONS}"
            yield Problem(("factors",), cause)
        elif self.size < 1:
            yield Problem(("left_out",), "leaves no combination to study")

    def _cell_problems(self, index: int, cell: tuple[str, ...]) -> Iterator[Problem]:
        """Yield the faults of one entry of `left_out`."""
        place = ("left_out", index)
        if len(cell) != len(self.factors):
            yield Problem(place, f"needs a level of each of the {len(self.factors)} factors")
            return
        for factor, level in zip(self.factors, cell, strict=True):
            if level not in factor.levels:
                yield Problem(place, f'{factor.name} has no level "{level}"')
        if cell in self.left_out[:index]:
            yield Problem(place, "this cell is left out twice")


# A grid is frozen and cannot keep results of its own, so these two are cached outside it.
@lru_cache(maxsize=32)
def _cells(grid: Grid) -> tuple[Cell, ...]:
    """Return the cells that are not left out, with the first factor running fastest."""
    # `product` runs its last range fastest, so the factors go in backwards.
    ranges = [range(levels) for levels in reversed(grid.shape)]
    every = (cell[::-1] for cell in itertools.product(*ranges))
    left_out = set(grid.left_out)
    return tuple(cell for cell in every if grid.levels_at(cell) not in left_out)


@lru_cache(maxsize=32)
def _rises(grid: Grid) -> NDArray[np.int64]:
    """Return the array that `Grid.rises` describes."""
    cells = np.array(grid.cells)
    rises: NDArray[np.int64] = np.maximum(cells[None, :] - cells[:, None], 0).sum(axis=2)
    rises.flags.writeable = False  # every caller shares it
    return rises
