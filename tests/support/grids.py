"""Grids and projects of any shape, and slow plain answers about them.

The plain answers try every permutation or subset, to compare with the engine's on small grids.
"""

import itertools

from poblrm.editing.starter import new_design, new_project
from poblrm.grid.grid import Factor, Grid
from poblrm.grid.ordering_sets import standard_orderings


def make_grid(shape, left_out=()):
    """Return factors A, B, ... with levels a1, a2, ..., less the zero-based cells `left_out`."""
    factors = tuple(
        Factor(name=letter.upper(), levels=tuple(f"{letter}{level + 1}" for level in range(count)))
        for letter, count in zip("abcd", shape, strict=False)
    )
    labels = (tuple(f.levels[at] for f, at in zip(factors, cell, strict=True)) for cell in left_out)
    return Grid(factors=factors, left_out=tuple(labels))


def random_grid(random, most):
    """Return a grid of one to four factors, with from 2 to `most` combinations."""
    shape = [random.randint(2, 4) for _ in range(random.randint(1, 4))]
    cells = list(itertools.product(*map(range, shape)))
    kept = random.randint(2, min(most, len(cells)))
    return make_grid(shape, random.sample(cells, len(cells) - kept))


def make_project(grid, model="poblrm", **trial):
    """Return a project on the grid, with a new design, "Main", and any changes to the trial."""
    starter = new_project()
    settings = starter.trial.edit(**trial)
    return starter.edit(
        grid=grid,
        trial=settings,
        orderings=standard_orderings(grid),
        designs=[new_design(model, grid, settings).edit(name="Main")],
    )


def is_below(grid, low, high):
    """Return whether combination `low` is strictly below combination `high`."""
    pairs = zip(grid.cells[low - 1], grid.cells[high - 1], strict=True)
    return low != high and all(a <= b for a, b in pairs)


def plain_orders(grid):
    """Return every ordering that agrees with the grid, in dictionary order."""
    return [
        order
        for order in itertools.permutations(range(1, grid.size + 1))
        if not any(is_below(grid, late, early) for early, late in itertools.combinations(order, 2))
    ]


def plain_antichains(grid):
    """Return every set of combinations of which none is below another."""
    return {
        chosen
        for count in range(grid.size + 1)
        for chosen in itertools.combinations(range(1, grid.size + 1), count)
        if not any(is_below(grid, a, b) for a, b in itertools.permutations(chosen, 2))
    }
