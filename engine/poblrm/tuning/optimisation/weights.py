"""The orderings' weights, varied along two leanings that mean the same on every grid."""

from collections.abc import Sequence

import numpy as np

from poblrm.arrays import Floats
from poblrm.grid import Grid, Ordering

_LOG_STEP = 0.3
_NO_SPREAD = 1e-9


def leanings(grid: Grid, orderings: Sequence[Ordering]) -> Floats:
    """By leaning and ordering, as standard scores. One that all the orderings share is left out.

    The first is how late an ordering puts the combinations with one factor far above the others.
    The second is how much more it makes of one factor than of the others.
    """
    if len(orderings) < 2:
        return np.empty((0, len(orderings)))
    shape = np.array(grid.shape)
    levels = (np.array(grid.cells) / np.maximum(shape - 1, 1))[:, shape > 1]
    uneven = levels - levels.mean(axis=1, keepdims=True)
    ranks = np.argsort([each.order for each in orderings], axis=1)
    shifts = ranks - ranks.mean(axis=0)
    found = np.array([shifts @ (uneven**2).sum(axis=1), np.linalg.norm(shifts @ uneven, axis=1)])
    found = found[found.std(axis=1) > _NO_SPREAD]
    return np.asarray(
        (found - found.mean(axis=1, keepdims=True)) / found.std(axis=1, keepdims=True)
    )


def reweighted(orderings: Sequence[Ordering], steps: Floats) -> tuple[Ordering, ...]:
    """Each weight is moved by its number of steps, and rounded to what a protocol can print."""
    factors = np.exp(_LOG_STEP * steps.round(6))
    return tuple(
        each.edit(prior=float(f"{each.prior * factor:.2g}"))
        for each, factor in zip(orderings, factors, strict=True)
    )
