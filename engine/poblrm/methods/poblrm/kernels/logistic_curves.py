"""Toxicity curves from fitted parameters, by row and arm."""

import math

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.numerics.compile import kernel
from poblrm.numerics.elementary import exp
from poblrm.numerics.lanes import WIDTH, load, maximum, splat, store


@kernel
def logistic_curves(intercepts: Floats, slopes: Floats, doses: Floats, orderings: Ints) -> Floats:
    rows, arms = len(orderings), doses.shape[1]
    found = np.zeros(rows * arms + WIDTH)
    for row in range(rows):
        for arm in range(arms):
            found[row * arms + arm] = intercepts[row] + slopes[row] * doses[orderings[row], arm]
    for at in range(0, rows * arms, WIDTH):
        store(found, at, 1.0 / (1.0 + exp(-maximum(load(found, at), splat(-300.0)))))
    return found[: rows * arms].reshape(rows, arms)


@kernel
def power_curves(log_powers: Floats, log_skeletons: Floats, orderings: Ints) -> Floats:
    rows, arms = len(orderings), log_skeletons.shape[1]
    found = np.zeros(rows * arms + WIDTH)
    for row in range(rows):
        power = math.exp(log_powers[row])
        for arm in range(arms):
            found[row * arms + arm] = power * log_skeletons[orderings[row], arm]
    for at in range(0, rows * arms, WIDTH):
        store(found, at, exp(load(found, at)))
    return found[: rows * arms].reshape(rows, arms)
