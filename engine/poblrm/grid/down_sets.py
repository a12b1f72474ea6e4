"""The lattice of a grid's down-sets, which counts and lists its orderings.

A down-set holds everything below each of its members. The first r combinations of an ordering
are one, so the orderings are the paths from the empty set to the whole grid. Sets are bit masks
here, with bit i for combination i + 1.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Flags, Ints
from poblrm.grid.grid import Grid

MOST_DOWN_SETS = 50_000


class DownSetLattice(NamedTuple):
    """Down-sets, numbered by size from the empty one, and the steps that add one combination.

    Steps are sorted by source, so each comes after every step into its source.
    """

    nodes: int
    steps: Ints
    """Four rows: each step's source, target, added combination and its rank, all from zero."""


def masks(relation: Flags) -> list[int]:
    """Each row as a bit mask."""
    return [sum(1 << int(index) for index in np.flatnonzero(row)) for row in relation]


def members(mask: int) -> Iterator[int]:
    """The set bits, lowest first."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def every_antichain(grid: Grid) -> Iterator[tuple[int, ...]]:
    """Lazily, every set of mutually unordered combinations, the empty one first.

    Each is the top of exactly one down-set.
    """
    above = masks(grid.below)

    def extend(chosen: tuple[int, ...], free: int) -> Iterator[tuple[int, ...]]:
        yield chosen
        for index in members(free):
            free ^= 1 << index
            yield from extend((*chosen, index + 1), free & ~above[index])

    return extend((), (1 << grid.size) - 1)


@lru_cache(maxsize=32)
def lattice_fits(grid: Grid) -> bool:
    """Whether the grid has at most `MOST_DOWN_SETS` down-sets."""
    return next(islice(every_antichain(grid), MOST_DOWN_SETS, None), None) is None


@lru_cache(maxsize=4)
def lattice(grid: Grid) -> DownSetLattice | None:
    """None if the lattice is too large to hold."""
    if not lattice_fits(grid):
        return None
    climb = _Climb(grid)
    sets, numbers, steps = [(0, climb.lowest)], {0: 0}, []
    for source, (done, ready) in enumerate(sets):  # the list grows as it is read
        for index in members(ready):
            grown = done | 1 << index
            if grown not in numbers:
                numbers[grown] = len(sets)
                sets.append((grown, climb.ready_after(grown, ready, index)))
            steps.append((source, numbers[grown], index, done.bit_count()))
    return DownSetLattice(len(sets), np.array(steps, dtype=np.int64).T.copy())


@lru_cache(maxsize=32)
def count_orderings(grid: Grid) -> int | None:
    """The exact number, or None for a grid whose lattice is too large."""
    found = lattice(grid)
    if found is None:
        return None
    paths = [1] + [0] * (found.nodes - 1)
    for source, target in zip(*found.steps[:2].tolist(), strict=True):
        paths[target] += paths[source]
    return paths[-1]


def orders(grid: Grid) -> Iterator[tuple[int, ...]]:
    """Lazily, every ordering that the grid allows, in dictionary order."""
    climb = _Climb(grid)

    def extend(order: tuple[int, ...], done: int, ready: int) -> Iterator[tuple[int, ...]]:
        if not ready:
            yield order
        for index in members(ready):
            grown = done | 1 << index
            yield from extend((*order, index + 1), grown, climb.ready_after(grown, ready, index))

    return extend((), 0, climb.lowest)


class _Climb:
    """Tracks which combinations may come next, as an ordering is built from the bottom."""

    def __init__(self, grid: Grid) -> None:
        below = grid.below
        self._lower = masks(below.T)
        self._just_above = masks(grid.steps)
        self.lowest = sum(1 << combination - 1 for combination in grid.lowest)

    def ready_after(self, done: int, ready: int, added: int) -> int:
        freed = (i for i in members(self._just_above[added]) if not self._lower[i] & ~done)
        return ready ^ 1 << added | sum(1 << index for index in freed)
