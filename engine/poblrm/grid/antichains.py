"""Where the target can lie on a grid: on any antichain, or below every combination."""

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, islice

import numpy as np

from poblrm.grid.down_sets import every_antichain, masks
from poblrm.grid.grid import Grid

Antichain = tuple[int, ...]
"""The combinations at the target, in rising order. Empty when all are too toxic."""

_MOST_STATES = 20_000
_DRAWS_PER_ANTICHAIN = 5


@lru_cache(maxsize=32)
def count_antichains(grid: Grid) -> int | None:
    """The number of antichains, the empty one included, without listing them.

    None if even counting is too much, which takes a grid with many scattered cells left out.
    There are then more than 20,000.
    """
    # Sweeping along the longest factor keeps the number of distinct states small.
    levels = np.array(grid.cells).T[np.argsort(grid.shape)]
    sweep = np.lexsort(levels)
    ways = Counter({0: 1})  # by the set of later combinations that the choices so far rule out
    for index, above in enumerate(masks(grid.below[np.ix_(sweep, sweep)])):
        bit = 1 << index
        earlier, ways = ways, Counter()
        for ruled_out, count in earlier.items():
            ways[ruled_out & ~bit] += count
            if not ruled_out & bit:
                ways[ruled_out | above] += count
        if len(ways) > _MOST_STATES:
            return None
    return ways[0]


def sample_antichains(grid: Grid, count: int, seed: int) -> list[Antichain]:
    """`count` different antichains, or all if there are fewer. The empty one is always first.

    They spread from the bottom of the grid to its top. A uniform sample would not: on a large
    grid nearly every antichain lies close to the middle.
    """
    drawn = islice(_random_antichains(grid, seed), _DRAWS_PER_ANTICHAIN * count)
    found: dict[Antichain, None] = {}
    for antichain in chain([()], drawn, every_antichain(grid)):
        if len(found) == count:
            break
        found[antichain] = None
    return list(found)


def _random_antichains(grid: Grid, seed: int) -> Iterator[Antichain]:
    """The highest combinations under a rough slope of random tilt and height."""
    random = np.random.default_rng(seed)
    below, heights = grid.below, np.array(grid.cells) / grid.shape
    while True:
        tilt = random.dirichlet(np.full(len(grid.shape), 2.0))
        score = heights @ tilt + random.normal(0, random.uniform(0, 0.15), grid.size)
        under = score <= random.choice(score)
        yield tuple((np.flatnonzero(under & ~below[:, under].any(axis=1)) + 1).tolist())
