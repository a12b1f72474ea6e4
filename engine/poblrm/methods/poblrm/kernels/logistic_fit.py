"""Maximum-likelihood logistic fits with a slope of zero or more, eight orderings at a time.

Newton's method gets close in single precision, and finishes in double, mostly in one step. Each
step also brackets the maximum, so orderings that cannot lead need not be finished.
"""

import math
from typing import NamedTuple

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
    largest,
    like,
    load,
    maximum,
    splat,
    store,
    where,
)

_ROUGH_STEPS, _MOST_STEPS = 10, 5_000
_ROUNDING = 5e-5
"""More than single precision costs the log-likelihood, for each patient."""
_UNKNOWN = 1e9

Derivatives = tuple[Lanes, Lanes, Lanes, Lanes, Lanes]
"""The gradient in (a, b), then the information: aa, ab, bb."""


class Points(NamedTuple):
    """The cohorts of one state. A point's doses under eight orderings start at its `row` of `x`."""

    n: Reals
    y: Reals
    row: Ints
    x: Reals
    reach: float
    """The largest dose, in size."""


@kernel
def fit_logistic(
    patients: Ints,
    dlts: Ints,
    doses: Floats,
    pseudo: Floats,
    log_prior: Floats,
    leaders_only: bool,
    scores: Floats,
    curves: Floats,
) -> bool:
    """Score every state under every ordering, and say whether all fits converged.

    `doses` is by point and ordering: the two pseudo cohorts at -1 and 1, and then the arms. It and
    `log_prior` are padded to a multiple of `WIDTH` orderings. `curves` takes the intercept and
    slope by state and ordering, unless it is empty. With `leaders_only`, the scores tell which
    orderings tie for the best and nothing more, and only those are sure to have a curve.
    """
    (count, padded), reach = doses.shape, np.abs(doses).max()
    n, y = np.empty(count), np.empty(count)
    y[:2], n[:2] = pseudo[0::2], pseudo[1::2]
    rough_n, rough_y, rows = n.astype(np.float32), y.astype(np.float32), np.arange(count) * padded
    rough = Points(rough_n, rough_y, rows, doses.ravel().astype(np.float32), reach)
    every = Points(n, y, rows, doses.ravel(), reach)
    some = Points(n, y, np.arange(count) * WIDTH, np.empty(count * WIDTH), reach)
    near_a, near_b, ceilings = np.empty(padded), np.empty(padded), np.empty(padded)
    rivals, lanes = np.empty(padded, np.int64), np.empty(3 * WIDTH)
    clear, converged = leaders_only and not len(curves), True
    for state in range(len(patients)):
        points, all_n, all_y = 2, n[0] + n[1], y[0] + y[1]
        for arm in range(count - 2):
            n[points] = rough_n[points] = patients[state, arm]
            y[points] = rough_y[points] = dlts[state, arm]
            all_n, all_y, rows[points] = all_n + n[points], all_y + y[points], (arm + 2) * padded
            points += int(patients[state, arm] > 0)
        flat, floor = math.log(all_y / (all_n - all_y)), -_UNKNOWN
        for block in range(0, padded, WIDTH):
            a, b, score, error = _get_close(
                points, rough, block, all_n, all_y, flat, load(log_prior, block), floor, clear
            )
            floor = max(floor, largest(score - error)) if leaders_only else floor
            store(near_a, block, like(near_a, a))
            store(near_b, block, like(near_b, b))
            store(ceilings, block, like(ceilings, score + error))
        left = 0
        for ordering in range(scores.shape[1]):
            contends, rivals[left] = ceilings[ordering] >= floor, ordering
            scores[state, ordering] = log_prior[ordering] if contends else -_UNKNOWN
            left += int(contends)
        if clear and _alike(points, every, rivals, left):
            continue
        for block in range(0, left, WIDTH):
            for lane in range(WIDTH):
                ordering = rivals[min(block + lane, left - 1)]
                lanes[lane], lanes[WIDTH + lane] = near_a[ordering], near_b[ordering]
                for point in range(points):
                    some.x[point * WIDTH + lane] = every.x[rows[point] + ordering]
            converged &= _finish(points, some, all_y / all_n, flat, lanes)
            for lane in range(min(WIDTH, left - block)):
                ordering = rivals[block + lane]
                scores[state, ordering] += lanes[2 * WIDTH + lane]
                if len(curves):
                    curves[state, ordering, 0] = lanes[lane]
                    curves[state, ordering, 1] = lanes[WIDTH + lane]
    return converged


@inline
def _alike(points: int, data: Points, orderings: Ints, count: int) -> bool:
    """Whether the first so many orderings give the points the same doses, and so the same fit."""
    same = True
    for other in range(1, count):
        for point in range(points):
            at = data.row[point]
            same &= data.x[at + orderings[other]] == data.x[at + orderings[0]]
    return same


@inline
def _get_close(
    points: int,
    data: Points,
    block: int,
    all_n: float,
    all_y: float,
    flat: float,
    log_prior: Lanes,
    floor: float,
    clear: bool,
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """A curve near the best, the score, and the most that it can be off by.

    Some other ordering scores `floor` or more. With `clear`, it is enough that one leads clearly.
    """
    nx = nxx = yx = zero = like(data.x, 0.0)
    for point in range(points):
        dose = load(data.x, data.row[point] + block)
        nx += data.n[point] * dose
        nxx += data.n[point] * dose * dose
        yx += data.y[point] * dose
    # Start from the best flat curve. Where the likelihood falls with the slope, that is the answer.
    pooled = all_y / all_n
    variance, rise = pooled * (1 - pooled), yx - pooled * nx
    rising, found = rise > 0.0, (zero, rise, zero + variance * all_n, variance * nx, variance * nxx)
    da, b, _, _ = _step(found, rising, data.reach)
    a, score, error = da + flat, zero, zero
    for _ in range(_ROUGH_STEPS):
        log_likelihood, found = _derivatives(points, data, block, a, b)
        da, db, move, gain = _step(found, rising, data.reach)
        a, b, score = a + da, b + db, log_likelihood + 0.5 * gain + like(zero, log_prior)
        # From below by the step itself, and from above by the dual point that the step gives.
        error = gain * move * (1 / 6 + move * (1 / 3)) + _ROUNDING * (all_n + 10)
        known = (move < 1.0) & (abs(a) + abs(b) < 100.0)
        score, error = where(known, score, 0.0), where(known, error, _UNKNOWN)
        least = max(floor, largest(score - error)) if clear else floor
        contends = score + error >= least
        if not bits(contends & (gain > 1e-3)):
            break
        if clear and not bits(contends & (score - error < least)):
            break
    return a, b, score, error


@inline
def _finish(points: int, data: Points, pooled: float, flat: float, lanes: Floats) -> bool:
    """`lanes` holds a and b, near the best. They become the best, then its log-likelihood."""
    a, b, rise = load(lanes, 0), load(lanes, WIDTH), splat(0.0)
    for point in range(points):
        rise += (data.y[point] - pooled * data.n[point]) * load(data.x, data.row[point])
    rising = rise > 0.0
    usable = rising & (abs(a) + abs(b) < 100.0)
    a, b = where(usable, a, flat), where(usable, b, 0.0)
    for _ in range(_MOST_STEPS):
        log_likelihood, found = _derivatives(points, data, 0, a, b)
        da, db, move, gain = _step(found, rising, data.reach)
        a, b = a + da, b + db
        # Over a step this short the log-likelihood is quadratic, to within 1e-9.
        if not bits((gain * move > 5e-9) | ((move > 0.002) & (gain > 1e-15))):
            store(lanes, 0, a)
            store(lanes, WIDTH, maximum(b, 0.0))
            store(lanes, 2 * WIDTH, log_likelihood + 0.5 * gain)
            return True
    return False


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
    points: int, data: Points, block: int, a: Lanes, b: Lanes
) -> tuple[Lanes, Derivatives]:
    """The log-likelihood comes first."""
    log_likelihood = g0 = g1 = h0 = h1 = h2 = like(a, 0.0)
    for point in range(points):
        dose = load(data.x, data.row[point] + block)
        count, toxic = like(a, data.n[point]), like(a, data.y[point])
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
        log_likelihood += linear * logit - count * _log1p(odds)
    return log_likelihood, (g0, g1, h0, h1, h2)


@inline
def _log1p(odds: Lanes) -> Lanes:
    """For odds up to 1, where single precision can do with a short series."""
    if not is_single(odds):
        return log(1.0 + odds)
    r = odds / (2.0 + odds)
    s = r * r
    return r * (2.0 + s * (2 / 3 + s * (2 / 5 + s * (2 / 7 + s * (2 / 9)))))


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
