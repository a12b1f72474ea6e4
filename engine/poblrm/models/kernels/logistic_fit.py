"""Maximum-likelihood logistic fits with a slope of zero or more, eight orderings at a time."""

import math

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.models.kernels.compile import inline, kernel
from poblrm.models.kernels.elementary import exp, log
from poblrm.models.kernels.lanes import WIDTH, Lanes, bits, load, maximum, splat, store, where

_MOST_STEPS = 5_000


@kernel
def fit_logistic(
    patients: Ints,
    dlts: Ints,
    doses: Floats,
    pseudo: Floats,
    intercepts: Floats,
    slopes: Floats,
    log_likelihoods: Floats,
) -> bool:
    """Fit every state under every ordering, and say whether all fits converged.

    `doses` is by arm and ordering, scaled so that the pseudo cohorts sit at -1 and 1. The answers
    are by state and ordering. Orderings are padded to a multiple of `WIDTH`.
    """
    states, arms = patients.shape
    orderings = doses.shape[1]
    n, y, x = np.empty(arms + 2), np.empty(arms + 2), np.empty((arms + 2) * WIDTH)
    flat_doses = doses.ravel()
    out_a, out_b, out_fit = intercepts.ravel(), slopes.ravel(), log_likelihoods.ravel()
    for end in range(2):
        y[end], n[end] = pseudo[2 * end], pseudo[2 * end + 1]
        store(x, end * WIDTH, splat(2.0 * end - 1))
    reach = max(1.0, np.abs(doses).max())
    converged = True
    for state in range(states):
        for block in range(0, orderings, WIDTH):
            points = 2
            for arm in range(arms):
                n[points], y[points] = patients[state, arm], dlts[state, arm]
                store(x, points * WIDTH, load(flat_doses, arm * orderings + block))
                points += int(patients[state, arm] > 0)
            a, b, settled = _newton(points, n, y, x, reach)
            converged &= settled
            at = state * orderings + block
            store(out_a, at, a)
            store(out_b, at, b)
            store(out_fit, at, _log_likelihood(points, n, y, x, a, b))
    return converged


@inline
def _newton(
    points: int, n: Floats, y: Floats, x: Floats, reach: float
) -> tuple[Lanes, Lanes, bool]:
    zero = splat(0.0)
    all_n, all_y, nx, nxx, yx = 0.0, 0.0, zero, zero, zero
    for point in range(points):
        dose = load(x, point * WIDTH)
        all_n += n[point]
        all_y += y[point]
        nx += n[point] * dose
        nxx += n[point] * dose * dose
        yx += y[point] * dose
    # Start from the best flat curve. Where the likelihood falls with the slope, that is the answer.
    pooled = all_y / all_n
    variance = pooled * (1 - pooled)
    a, b = splat(math.log(all_y / (all_n - all_y))), zero
    g0, g1 = zero, yx - pooled * nx
    h0, h1, h2 = splat(variance * all_n), variance * nx, variance * nxx
    rising = g1 > 0.0
    for _ in range(_MOST_STEPS):
        centre, shift = h1 / h0, g0 / h0
        db = where(rising, (g1 - centre * g0) / maximum(h2 - centre * h1, 1e-14 * h0), zero)
        da = where(rising, shift - centre * db, zero)
        move, gain = abs(da) + reach * abs(db), da * g0 + db * g1
        if bits(move > 1.5):
            # A step that moves no logit by more than 1 + log(move) always raises the likelihood.
            move = maximum(move, splat(1.0))
            damping = (1.0 + log(move)) / move
            da, db = da * damping, db * damping
        a, b = a + da, b + db
        if not bits((gain > 1e-4) | ((move > 0.005) & (gain > 1e-15))):
            return a, maximum(b, zero), True
        g0, g1, h0, h1, h2 = zero, zero, zero, zero, zero
        for point in range(points):
            dose = load(x, point * WIDTH)
            logit = a + b * dose
            odds = exp(-abs(logit))
            likelier = 1.0 / (1.0 + odds)
            expected = n[point] * odds * likelier
            residual = where(logit > 0.0, expected + (y[point] - n[point]), y[point] - expected)
            weight = expected * likelier
            g0 += residual
            g1 += residual * dose
            h0 += weight
            h1 += weight * dose
            h2 += weight * dose * dose
    return a, b, False


@inline
def _log_likelihood(points: int, n: Floats, y: Floats, x: Floats, a: Lanes, b: Lanes) -> Lanes:
    found = splat(0.0)
    for point in range(points):
        logit = a + b * load(x, point * WIDTH)
        linear = where(logit > 0.0, (y[point] - n[point]) * logit, y[point] * logit)
        found += linear - n[point] * log(1.0 + exp(-abs(logit)))
    return found
