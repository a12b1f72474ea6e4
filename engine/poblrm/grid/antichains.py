"""Counts and samples a grid's antichains, which are the places where the target can lie.

An *antichain* is a set of combinations of which none is above another, so all of them can be at the
target together. The generated scenarios have one scenario for each.
"""

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, islice

import numpy as np

from poblrm.grid.down_sets import every_antichain, masks
from poblrm.grid.grid import Grid

Antichain = tuple[int, ...]
"""The numbers of the combinations at the target, rising. It is empty when all are too toxic."""

_MOST_STATES = 20_000
"""Counting gives up when it has to keep track of more sets than this, to bound its time."""
_DRAWS_PER_ANTICHAIN = 5
"""A sample makes so many draws for each that it needs, since draws repeat."""
_MOST_ROUGHNESS = 0.15
"""The largest standard deviation of the noise on a random slope, whose heights are from 0 to 1."""


@lru_cache(maxsize=32)
def count_antichains(grid: Grid) -> int | None:
    """Return the number of antichains, the empty one included, without listing them.

    It is None if even counting is too much, which takes a grid with many scattered cells left out.
    There are then more than 20,000.

    The combinations are swept from the bottom, and each is either passed over or chosen. Choosing
    one rules out all that are above it. Choices that rule out the same later ones are counted
    together.
    """
    # Sweeping along the longest factor keeps the number of distinct sets small.
    levels = np.array(grid.cells).T[np.argsort(grid.shape)]
    # The last key is the main one, so the longest factor changes slowest. In the loop below,
    # `masks` turns each row of the matrix into an integer with a bit for each combination above.
    sweep = np.lexsort(levels)
    # The number of ways to choose so far, by the bit mask of the later combinations ruled out.
    ways = Counter({0: 1})
    for index, above in enumerate(masks(grid.below[np.ix_(sweep, sweep)])):
        bit = 1 << index
        next_ways: Counter[int] = Counter()
        for ruled_out, count in ways.items():
            next_ways[ruled_out & ~bit] += count  # passed over
            if not ruled_out & bit:
                next_ways[ruled_out | above] += count  # chosen
        ways = next_ways
        if len(ways) > _MOST_STATES:
            return None
    return ways[0]


def sample_antichains(grid: Grid, count: int, seed: int) -> list[Antichain]:
    """Return `count` different antichains, or all if there are fewer. The empty one is first.

    They spread from the bottom of the grid to its top. A uniform sample would not: on a large
    grid nearly every antichain lies close to the middle.
    """
    drawn = islice(_random_antichains(grid, seed), _DRAWS_PER_ANTICHAIN * count)
    sample: dict[Antichain, None] = {}  # a set that keeps its order
    # If the draws give too few, the rest come from the full list.
    for antichain in chain([()], drawn, every_antichain(grid)):
        if len(sample) == count:
            break
        sample[antichain] = None
    return list(sample)


def _random_antichains(grid: Grid, seed: int) -> Iterator[Antichain]:
    """Yield random antichains without end.

    Each combination gets a height: a randomly weighted mean of its levels, plus noise. One of those
    heights is drawn as a cut-off. The antichain is the combinations at or under the cut-off that
    have no other such combination above them on the grid.
    """
    random = np.random.default_rng(seed)
    below = grid.below
    relative_levels = np.array(grid.cells) / grid.shape
    while True:
        # The factors' shares of the slope add up to 1. With 2, and not 1, even shares are likelier.
        tilt = random.dirichlet(np.full(len(grid.shape), 2.0))
        roughness = random.uniform(0, _MOST_ROUGHNESS)
        heights = relative_levels @ tilt + random.normal(0, roughness, grid.size)
        under = heights <= random.choice(heights)
        highest = under & ~below[:, under].any(axis=1)
        yield tuple((np.flatnonzero(highest) + 1).tolist())
