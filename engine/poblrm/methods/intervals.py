"""Credible limits, for any model, from its tail probabilities."""

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.methods.model import Fit, Tails

# These leave a bracket of 0.0005, across which a tail is all but straight.
_HALVINGS = 11


def credible_limits(fit: Fit, ordering: int, arms: Ints, *, excess: bool = False) -> Floats:
    """The lower, then the upper, 95% limits of some arms, for the first state of a fit."""
    row, orderings = np.array([0]), np.array([ordering])
    wanted = np.repeat([0.975, 0.025], len(arms))
    low, at_low, at_high = np.zeros(len(wanted)), np.ones(len(wanted)), np.zeros(len(wanted))
    for halving in range(1, _HALVINGS + 1):
        middle = low + 0.5**halving
        tail = fit.exceedance(row, orderings, Tails(np.tile(arms, 2), middle, excess), fine=True)[0]
        above = tail > wanted
        low, at_low = np.where(above, middle, low), np.where(above, tail, at_low)
        at_high = np.where(above, at_high, tail)
    limits: Floats = low + 0.5**_HALVINGS * (at_low - wanted) / (at_low - at_high)
    return limits.reshape(2, -1)
