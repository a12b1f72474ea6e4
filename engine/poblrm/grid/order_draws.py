"""Orderings drawn at random, for random scenarios.

An ordering lists all the combinations from least to most toxic. It is a path through the lattice of
down-sets, from the empty set to the whole grid, and each step adds one combination. A *down-set* is
a set of combinations that holds everything below each of its members.
"""

from bisect import bisect
from collections.abc import Callable, Iterator
from itertools import accumulate

import numpy as np

from poblrm.grid.down_sets import DownSetLattice, lattice
from poblrm.grid.grid import Grid

Uniform = Callable[[], float]
"""Each call gives a random number that is at least 0 and less than 1."""


def random_orders(grid: Grid, uniform: Uniform) -> Iterator[tuple[int, ...]]:
    """Yield random orderings without end.

    All are equally likely, unless the grid's lattice is too large to hold. Then every ordering can
    still come, but some come more often than others.
    """
    down_sets = lattice(grid)
    if down_sets is None:
        return _built_from_below(grid, uniform)
    return _uniform_paths(down_sets, uniform)


def _uniform_paths(down_sets: DownSetLattice, uniform: Uniform) -> Iterator[tuple[int, ...]]:
    """Yield equally likely orderings, by giving each step its share of the paths to the top."""
    # The down-sets are the nodes, numbered from 0 for the empty set. Step i goes from the node
    # `sources[i]` to `targets[i]`, and adds the combination `added[i] + 1`. The steps are sorted by
    # source, so those out of a node start at `first_steps[node]`.
    sources = down_sets.sources.tolist()
    targets = down_sets.targets.tolist()
    added = down_sets.added.tolist()
    first_steps = down_sets.first_steps()
    top = down_sets.nodes - 1

    paths_to_top = [0] * down_sets.nodes
    paths_to_top[top] = 1
    for source, target in zip(reversed(sources), reversed(targets), strict=True):
        paths_to_top[source] += paths_to_top[target]

    while True:
        node = 0
        order = []
        while node < top:
            next_nodes = targets[first_steps[node] : first_steps[node + 1]]
            running_totals = accumulate(paths_to_top[each] for each in next_nodes)
            cumulative_shares = [total / paths_to_top[node] for total in running_totals]
            step = first_steps[node] + bisect(cumulative_shares, uniform())
            node = targets[step]
            order.append(added[step] + 1)
        yield tuple(order)


def _built_from_below(grid: Grid, uniform: Uniform) -> Iterator[tuple[int, ...]]:
    """Yield orderings in which each combination is drawn from those with nothing left below."""
    below = grid.below
    while True:
        # `below[i, j]` says that i is below j, so this counts the combinations below each one.
        left_below = below.sum(axis=0)
        order = []
        for _ in range(grid.size):
            ready = np.flatnonzero(left_below == 0)
            index = int(ready[int(uniform() * len(ready))])
            left_below -= below[index]
            left_below[index] = -1  # so that it is not drawn again
            order.append(index + 1)
        yield tuple(order)
