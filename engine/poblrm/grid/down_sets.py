"""The lattice of a grid's down-sets, which counts and lists its orderings.

A *down-set* is a set of combinations that holds everything below each of its members. An *ordering*
lists all the combinations from least to most toxic. Its first r combinations are a down-set, so the
orderings are the paths from the empty set to the whole grid. Sets are bit masks here, with bit i
for combination i + 1.

`grid.below[i, j]` says that combination i + 1 is below j + 1: it is a different one, and none of
its levels is higher. `grid.steps` is the same for the pairs with no combination between them.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Flags, Ints
from poblrm.grid.grid import Grid

MOST_DOWN_SETS = 50_000
"""No lattice is built for a grid with more down-sets. This bounds time and memory."""


class DownSetLattice(NamedTuple):
    """A grid's down-sets, and the steps that add one combination to a down-set.

    Attributes
    ----------
    nodes
        The number of down-sets. They are numbered by size, so 0 is the empty one and the last is
        the whole grid.
    steps : (4, steps) array
        The four rows that the properties below name. Steps are sorted by source and then by added
        combination, so each comes after every step into its source.
    """

    nodes: int
    steps: Ints

    @property
    def sources(self) -> Ints:
        """The down-set that each step starts from."""
        return np.asarray(self.steps[0])

    @property
    def targets(self) -> Ints:
        """The down-set that each step leads to."""
        return np.asarray(self.steps[1])

    @property
    def added(self) -> Ints:
        """The combination that each step adds, counted from 0."""
        return np.asarray(self.steps[2])

    @property
    def ranks(self) -> Ints:
        """The added combination's place in an ordering, from 0. It is the size of the source."""
        return np.asarray(self.steps[3])

    def first_steps(self) -> list[int]:
        """Return the index of the first step out of each down-set."""
        return [int(step) for step in np.searchsorted(self.sources, np.arange(self.nodes))]


def masks(relation: Flags) -> list[int]:
    """Return each row of a boolean matrix as a bit mask."""
    return [sum(1 << int(index) for index in np.flatnonzero(row)) for row in relation]


def members(mask: int) -> Iterator[int]:
    """Yield the index of each bit that is set, lowest first."""
    while mask:
        lowest_bit = mask & -mask
        yield lowest_bit.bit_length() - 1
        mask ^= lowest_bit


def every_antichain(grid: Grid) -> Iterator[tuple[int, ...]]:
    """Yield every antichain, as rising combination numbers. The empty one is first.

    An antichain is a set of combinations of which none is above another. Each is the top of exactly
    one down-set, so there are as many of one as of the other.
    """
    above = masks(grid.below)

    def extend(chosen: tuple[int, ...], candidates: int) -> Iterator[tuple[int, ...]]:
        """Yield `chosen`, and then every antichain that adds some of `candidates` to it."""
        yield chosen
        for index in members(candidates):
            # Only higher numbers are left, and none of those can be below this one.
            candidates ^= 1 << index
            yield from extend((*chosen, index + 1), candidates & ~above[index])

    every_combination = (1 << grid.size) - 1
    return extend((), every_combination)


@lru_cache(maxsize=32)
def lattice_fits(grid: Grid) -> bool:
    """Return whether the grid has at most `MOST_DOWN_SETS` down-sets."""
    past_the_limit = islice(every_antichain(grid), MOST_DOWN_SETS, None)
    return next(past_the_limit, None) is None


@lru_cache(maxsize=4)
def lattice(grid: Grid) -> DownSetLattice | None:
    """Return the lattice of the grid's down-sets, or None if it is too large to hold."""
    if not lattice_fits(grid):
        return None
    frontier = _Frontier(grid)
    # Each down-set, with the combinations that are ready to be added to it.
    down_sets = [(0, frontier.at_start)]
    number_of = {0: 0}
    steps = []
    # The list grows as it is read, which makes this a breadth-first search.
    for source, (down_set, ready) in enumerate(down_sets):
        for added in members(ready):
            grown = down_set | (1 << added)
            if grown not in number_of:
                number_of[grown] = len(down_sets)
                down_sets.append((grown, frontier.after(grown, ready, added)))
            steps.append((source, number_of[grown], added, down_set.bit_count()))
    return DownSetLattice(len(down_sets), np.array(steps, dtype=np.int64).T.copy())


def rank_spans(grid: Grid) -> Ints:
    """Return, by combination, the first rank that an ordering can give it and one past the last.

    A rank is a place in the ordering, from 0. The result is a (combinations, 2) array.
    """
    lower_count = grid.below.sum(axis=0)
    higher_count = grid.below.sum(axis=1)
    return np.column_stack([lower_count, grid.size - higher_count]).astype(np.int64)


@lru_cache(maxsize=32)
def count_orderings(grid: Grid) -> int | None:
    """Return the exact number of orderings, or None if the grid's lattice is too large."""
    down_sets = lattice(grid)
    if down_sets is None:
        return None
    # The paths from the empty set to each down-set. Python's integers cannot overflow.
    paths = [0] * down_sets.nodes
    paths[0] = 1
    for source, target in zip(down_sets.sources.tolist(), down_sets.targets.tolist(), strict=True):
        paths[target] += paths[source]
    return paths[-1]


def orders(grid: Grid) -> Iterator[tuple[int, ...]]:
    """Yield every ordering that the grid allows, in dictionary order. It needs no lattice."""
    frontier = _Frontier(grid)

    def extend(order: tuple[int, ...], down_set: int, ready: int) -> Iterator[tuple[int, ...]]:
        """Yield every ordering that begins with `order`, whose members are `down_set`."""
        if not ready:
            yield order
        for added in members(ready):
            grown = down_set | (1 << added)
            yield from extend((*order, added + 1), grown, frontier.after(grown, ready, added))

    return extend((), 0, frontier.at_start)


class _Frontier:
    """Tracks which combinations may come next, as an ordering is built from the bottom.

    A combination is *ready* when it is not yet in the down-set, but everything below it is.
    """

    def __init__(self, grid: Grid) -> None:
        self._below = masks(grid.below.T)
        self._one_step_above = masks(grid.steps)
        self.at_start = sum(1 << (combination - 1) for combination in grid.lowest)

    def after(self, grown: int, ready: int, added: int) -> int:
        """Return those that are ready once `added`, one of `ready`, has made the set `grown`."""
        ready &= ~(1 << added)
        for index in members(self._one_step_above[added]):
            missing_below = self._below[index] & ~grown
            if not missing_below:
                ready |= 1 << index
        return ready
