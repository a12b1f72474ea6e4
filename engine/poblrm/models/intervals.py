"""Credible limits, for any model, from its tail probabilities."""

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.models.model import Fit, Tails

_HALVINGS = 16


def credible_limits(fit: Fit, ordering: int, arms: Ints, *, excess: bool = False) -> Floats:
    """The lower, then the upper, 95% limits of some arms, for the first state of a fit."""
    row, orderings = np.array([0]), np.array([ordering])
    wanted = np.repeat([0.975, 0.025], len(arms))
    limits = np.full(len(wanted), 0.5)
    for halving in range(_HALVINGS):
        tails = Tails(np.tile(arms, 2), limits, excess)
        above = fit.exceedance(row, orderings, tails, fine=True)[0] > wanted
        limits = limits + np.where(above, 0.25, -0.25) / 2**halving
    return limits.reshape(2, -1)
