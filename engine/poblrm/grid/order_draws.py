"""Orderings drawn at random."""

from bisect import bisect
from collections.abc import Callable, Iterator
from itertools import accumulate

import numpy as np

from poblrm.grid.down_sets import DownSetLattice, lattice
from poblrm.grid.grid import Grid

Uniform = Callable[[], float]


def random_orders(grid: Grid, uniform: Uniform) -> Iterator[tuple[int, ...]]:
    """Without end. All are equally likely, unless the grid has too many to count."""
    found = lattice(grid)
    return _through(found, uniform) if found else _from_below(grid, uniform)


def _through(found: DownSetLattice, uniform: Uniform) -> Iterator[tuple[int, ...]]:
    """Each step is as likely as its share of the paths that go on to the top."""
    source, target, added, _ = found.steps.tolist()
    first = np.searchsorted(source, np.arange(found.nodes)).tolist()
    onward = [0] * (found.nodes - 1) + [1]
    for low, high in zip(source[::-1], target[::-1], strict=True):
        onward[low] += onward[high]
    while True:
        node, order = 0, []
        while node < found.nodes - 1:
            paths = accumulate(onward[each] for each in target[first[node] : first[node + 1]])
            step = first[node] + bisect([each / onward[node] for each in paths], uniform())
            node = target[step]
            order.append(added[step] + 1)
        yield tuple(order)


def _from_below(grid: Grid, uniform: Uniform) -> Iterator[tuple[int, ...]]:
    """Each combination is drawn from those with nothing left below them."""
    below = grid.below
    while True:
        waiting, order = below.sum(axis=0), []
        while len(ready := np.flatnonzero(waiting == 0)):
            index = int(ready[int(uniform() * len(ready))])
            waiting -= below[index]
            waiting[index] = -1
            order.append(index + 1)
        yield tuple(order)
