"""Maximum-likelihood logistic fits with a slope of zero or more, eight orderings at a time.

Newton's method gets close in single precision, and finishes in double, mostly in one step.
"""

import math

import numpy as np

from poblrm.arrays import Floats, Ints, Reals
from poblrm.numerics.compile import inline, kernel
from poblrm.numerics.elementary import exp, log
from poblrm.numerics.lanes import (
    WIDTH,
    Lanes,
    Mask,
    bits,
    is_single,
    like,
    load,
    maximum,
    splat,
    store,
    where,
)

_ROUGH_STEPS, _MOST_STEPS = 10, 5_000

Derivatives = tuple[Lanes, Lanes, Lanes, Lanes, Lanes]
"""The gradient in (a, b), then the information: aa, ab, bb."""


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
    rough_x = np.empty(len(x), np.float32)
    flat_doses = doses.ravel()
    out_a, out_b, out_fit = intercepts.ravel(), slopes.ravel(), log_likelihoods.ravel()
    for end in range(2):
        y[end], n[end] = pseudo[2 * end], pseudo[2 * end + 1]
        store(x, end * WIDTH, splat(2.0 * end - 1))
    reach = 1.0
    for dose in flat_doses:
        reach = max(reach, abs(dose))
    converged = True
    for state in range(states):
        for block in range(0, orderings, WIDTH):
            points = 2
            for arm in range(arms):
                n[points], y[points] = patients[state, arm], dlts[state, arm]
                store(x, points * WIDTH, load(flat_doses, arm * orderings + block))
                points += int(patients[state, arm] > 0)
            a, b, rising = _get_close(points, n, y, x, rough_x, reach)
            a, b, log_likelihood, settled = _finish(points, n, y, x, reach, a, b, rising)
            converged &= settled
            at = state * orderings + block
            store(out_a, at, a)
            store(out_b, at, b)
            store(out_fit, at, log_likelihood)
    return converged


@inline
def _get_close(
    points: int, n: Floats, y: Floats, x: Floats, rough_x: Reals, reach: float
) -> tuple[Lanes, Lanes, Mask]:
    zero = splat(0.0)
    all_n, all_y, nx, nxx, yx = 0.0, 0.0, zero, zero, zero
    for point in range(points):
        dose = load(x, point * WIDTH)
        store(rough_x, point * WIDTH, like(rough_x, dose))
        all_n += n[point]
        all_y += y[point]
        nx += n[point] * dose
        nxx += n[point] * dose * dose
        yx += y[point] * dose
    # Start from the best flat curve. Where the likelihood falls with the slope, that is the answer.
    pooled, flat = all_y / all_n, math.log(all_y / (all_n - all_y))
    variance, rise = pooled * (1 - pooled), yx - pooled * nx
    rising = rise > 0.0
    a, b = like(rough_x, flat), like(rough_x, 0.0)
    found = b, like(a, rise), b + variance * all_n, variance * like(a, nx), variance * like(a, nxx)
    for _ in range(_ROUGH_STEPS):
        da, db, _move, gain = _step(found, rising, reach)
        a, b = a + da, b + db
        if not bits(gain > 1e-3):
            break
        found = _derivatives(points, n, y, rough_x, a, b)[1]
    usable = rising & (abs(a) + abs(b) < 100.0)
    return where(usable, like(zero, a), flat), where(usable, like(zero, b), 0.0), rising


@inline
def _finish(
    points: int, n: Floats, y: Floats, x: Floats, reach: float, a: Lanes, b: Lanes, rising: Mask
) -> tuple[Lanes, Lanes, Lanes, bool]:
    for _ in range(_MOST_STEPS):
        log_likelihood, found = _derivatives(points, n, y, x, a, b)
        da, db, move, gain = _step(found, rising, reach)
        a, b = a + da, b + db
        # Over a step this short the log-likelihood is quadratic, to within 1e-9.
        if not bits((gain * move > 5e-9) | ((move > 0.002) & (gain > 1e-15))):
            return a, maximum(b, 0.0), log_likelihood + 0.5 * gain, True
    return a, b, a, False


@inline
def _step(found: Derivatives, rising: Mask, reach: float) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """The changes in a and b; the most that a full step moves a logit, and twice its gain."""
    g0, g1, h0, h1, h2 = found
    inverse = 1.0 / h0
    centre = h1 * inverse
    firmness = maximum(h2 - centre * h1, (1e-6 if is_single(h0) else 1e-14) * h0)
    db = where(rising, (g1 - centre * g0) / firmness, 0.0)
    da = where(rising, g0 * inverse - centre * db, 0.0)
    move, gain = abs(da) + reach * abs(db), da * g0 + db * g1
    if bits(move > 1.5):
        # A step that moves no logit by more than 1 + log(move) always raises the likelihood.
        far = maximum(move, 1.0)
        damping = (1.0 + log(far)) / far
        da, db = da * damping, db * damping
    return da, db, move, gain


@inline
def _derivatives(
    points: int, n: Floats, y: Floats, x: Reals, a: Lanes, b: Lanes
) -> tuple[Lanes, Derivatives]:
    """In double precision, the log-likelihood too."""
    log_likelihood = g0 = g1 = h0 = h1 = h2 = like(a, 0.0)
    for point in range(points):
        dose, count, toxic = load(x, point * WIDTH), like(a, n[point]), like(a, y[point])
        logit = a + b * dose
        odds = exp(-abs(logit))
        likelier = 1.0 / (1.0 + odds)
        expected = count * odds * likelier
        linear = where(logit > 0.0, toxic - count, toxic)
        residual = linear + where(logit > 0.0, expected, -expected)
        weight = expected * likelier
        g0 += residual
        g1 += residual * dose
        h0 += weight
        h1 += weight * dose
        h2 += weight * dose * dose
        if not is_single(a):
            log_likelihood += linear * logit - count * log(1.0 + odds)
    return log_likelihood, (g0, g1, h0, h1, h2)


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
