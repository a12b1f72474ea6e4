"""How an optimisation varies the prior weights of a design's orderings.

An ordering lists the combinations from least to most toxic. A design can have dozens, too many to
search one weight at a time. So each is described by two *features* that mean the same on every
grid, and the search varies only how much the log of a weight rises with each feature.

A *factor* is a drug or a schedule, and its *levels* are its doses.
"""

from collections.abc import Sequence

import numpy as np

from poblrm.arrays import Floats
from poblrm.grid import Grid, Ordering
from poblrm.values import to_two_digits

_LOG_STEP = 0.3
"""How much one step adds to the log of a weight. It only scales the search's axes."""
_NO_SPREAD = 1e-9
"""A feature whose standard deviation is no more than this is the same for all the orderings."""


def ordering_features(grid: Grid, orderings: Sequence[Ordering]) -> Floats:
    """Return the features of each ordering, as standard scores within the set.

    Returns
    -------
    array of shape (features, orderings)
        There are two features, less any that is the same for all the orderings.

    Notes
    -----
    Each factor's levels are scaled to run from 0 to 1. Let u_c be the vector of combination c's
    scaled levels, less their mean. Let s_c be its place in the ordering, less its mean place over
    all the orderings in the set.

    1. sum(s_c * |u_c| ** 2) is how late the ordering puts the combinations that have one factor
       far above the others.
    2. |sum(s_c * u_c)| is how much more it makes of one factor than of the others.
    """
    if len(orderings) < 2:
        return np.empty((0, len(orderings)))
    shape = np.array(grid.shape)
    # By combination and factor. A factor with one level is left out.
    levels = (np.array(grid.cells) / np.maximum(shape - 1, 1))[:, shape > 1]
    imbalance = levels - levels.mean(axis=1, keepdims=True)
    # By ordering and combination.
    ranks = np.argsort([ordering.order for ordering in orderings], axis=1)
    shifts = ranks - ranks.mean(axis=0)

    imbalanced_late = shifts @ (imbalance**2).sum(axis=1)
    favours_one_factor = np.linalg.norm(shifts @ imbalance, axis=1)
    features = np.array([imbalanced_late, favours_one_factor])
    features = features[features.std(axis=1) > _NO_SPREAD]
    centred = features - features.mean(axis=1, keepdims=True)
    return np.asarray(centred / features.std(axis=1, keepdims=True))


def reweighted(orderings: Sequence[Ordering], steps: Floats) -> tuple[Ordering, ...]:
    """Return the orderings with each weight multiplied by exp(0.3 * its steps), to two digits."""
    # Rounding first gives equal weights to orderings whose steps differ only in the last bits.
    factors = np.exp(_LOG_STEP * steps.round(6))
    return tuple(
        ordering.edit(prior=to_two_digits(ordering.prior * factor))
        for ordering, factor in zip(orderings, factors, strict=True)
    )
