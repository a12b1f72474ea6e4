"""Maximum-likelihood fits of logit(toxicity) = a + b x, with the slope b held at zero or above.

The POBLRM scores an ordering by this fit to a trial's data (its *state*) and to two imaginary
*pseudo cohorts*, which stand for the prior. The orderings with the best score *lead*. A *point* is
a pseudo cohort, or an arm (a dose combination or the control) that has patients: n of them, with y
DLTs. An ordering gives each point its dose x. The log-likelihood is concave:

    sum over the points of  y (a + b x) - n log(1 + exp(a + b x)).

WIDTH = 8 orderings are fitted at once, one in each *lane* of a vector (`Lanes`). Newton's method
gets close in single precision (the *rough* fit), and finishes in double, mostly in one step. Each
step also brackets the maximum, so orderings that cannot lead need not be finished.

`load` and `store` move eight adjacent numbers of an array, and `like(example, v)` gives v in the
precision of `example`. `bits(mask)` is zero only if the mask is false in every lane.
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

_PSEUDO_COHORTS = 2
_MOST_ROUGH_STEPS = 10
"""The most Newton steps in single precision. Double precision goes on from wherever they end."""
_MOST_FINE_STEPS = 5_000
"""After so many Newton steps in double precision, a fit is reported as not converged."""
_ROUNDING = 5e-5
"""An allowance, for each patient, for the log-likelihood's error in single precision."""
_HUGE = 1e9
"""The error of a score that is not yet known. Its negative is the score of one that cannot lead."""
_LARGEST_TRUSTED = 100.0
"""A rough fit is not trusted once |a| + |b| reaches this."""
_LOWEST_LOGIT = -300.0
"""An estimate's logit is held above this, so that its exponential cannot overflow."""


class Points(NamedTuple):
    """The points of one state, with their doses under several orderings.

    Attributes
    ----------
    n, y : (points,) arrays
        The patients and the DLTs. The arrays may have spare entries at the end.
    starts : (points,) array
        Where each point's doses start in `x`.
    x : flat array
        The dose of point i under ordering k is `x[starts[i] + k]`.
    largest_dose
        The greatest |x|.
    """

    n: Reals
    y: Reals
    starts: Ints
    x: Reals
    largest_dose: float


class Derivatives(NamedTuple):
    """The log-likelihood's gradient in (a, b), and the information: minus its Hessian."""

    gradient_a: Lanes
    gradient_b: Lanes
    information_aa: Lanes
    information_ab: Lanes
    information_bb: Lanes


@kernel
def fit_logistic(
    patients: Ints,
    dlts: Ints,
    doses: Floats,
    pseudo_prior: Floats,
    log_prior: Floats,
    leaders_only: bool,
    scores: Floats,
    curves: Floats,
) -> bool:
    """Fit every state under every ordering, and fill in `scores` and `curves`.

    Parameters
    ----------
    patients, dlts : (states, arms) arrays
        The data.
    doses : (2 + arms, padded orderings) array
        x for the two pseudo cohorts, which is -1 and 1, and then for the arms. The orderings are
        padded to a multiple of WIDTH.
    pseudo_prior : (4,) array
        The DLTs and patients of the lowest pseudo cohort, then those of the highest.
    log_prior : (padded orderings,) array
        The log of each ordering's prior probability.
    leaders_only
        If true, the scores tell which orderings tie for the best and nothing more, and only those
        are sure to have a curve.
    scores : (states, orderings) array
        Filled with the log prior probability plus the maximised log-likelihood.
    curves : (states, orderings, 2) array
        Filled with a and b at the maximum. Pass one with no rows if they are not wanted.

    Returns
    -------
    bool
        Whether all the fits converged.
    """
    most_points, padded_orderings = doses.shape
    largest_dose = np.abs(doses).max()
    n = np.empty(most_points)
    y = np.empty(most_points)
    y[:_PSEUDO_COHORTS] = pseudo_prior[0::2]
    n[:_PSEUDO_COHORTS] = pseudo_prior[1::2]
    rough_n = n.astype(np.float32)
    rough_y = y.astype(np.float32)
    starts = np.arange(most_points) * padded_orderings
    # Three views of a state's points: under every ordering in single precision, the same in double,
    # and under the WIDTH orderings that are being finished.
    rough = Points(rough_n, rough_y, starts, doses.ravel().astype(np.float32), largest_dose)
    exact = Points(n, y, starts, doses.ravel(), largest_dose)
    finishing = Points(
        n, y, np.arange(most_points) * WIDTH, np.empty(most_points * WIDTH), largest_dose
    )
    # By ordering: the rough fit, and an upper bound on the score.
    rough_a = np.empty(padded_orderings)
    rough_b = np.empty(padded_orderings)
    ceilings = np.empty(padded_orderings)
    contenders = np.empty(padded_orderings, np.int64)
    fits = np.empty(3 * WIDTH)  # WIDTH values of a, then of b, then of the log-likelihood
    ranking_only = leaders_only and not len(curves)
    converged = True

    for state in range(len(patients)):
        # 1. Gather the points, after the pseudo cohorts.
        points = _PSEUDO_COHORTS
        total_n = n[0] + n[1]
        total_y = y[0] + y[1]
        for arm in range(most_points - _PSEUDO_COHORTS):
            n[points] = rough_n[points] = patients[state, arm]
            y[points] = rough_y[points] = dlts[state, arm]
            total_n += n[points]
            total_y += y[points]
            starts[points] = (arm + _PSEUDO_COHORTS) * padded_orderings
            # An arm with no patients is overwritten by the next, which is quicker than a branch.
            points += int(patients[state, arm] > 0)
        pooled_logit = math.log(total_y / (total_n - total_y))

        # 2. Fit every ordering roughly. The best score is known to be `floor` or more.
        floor = -_HUGE
        for block in range(0, padded_orderings, WIDTH):
            block_prior = load(log_prior, block)
            a, b, score, error = _rough_fit(
                points,
                rough,
                block,
                total_n,
                total_y,
                pooled_logit,
                block_prior,
                floor,
                ranking_only,
            )
            if leaders_only:
                floor = max(floor, largest(score - error))
            store(rough_a, block, like(rough_a, a))
            store(rough_b, block, like(rough_b, b))
            store(ceilings, block, like(ceilings, score + error))

        # 3. List those that could reach the floor. Without `leaders_only`, that is all of them.
        contender_count = 0
        for ordering in range(scores.shape[1]):
            contends = ceilings[ordering] >= floor
            contenders[contender_count] = ordering
            scores[state, ordering] = log_prior[ordering] if contends else -_HUGE
            contender_count += int(contends)
        # If they all have the same fit, their prior probabilities alone rank them.
        if ranking_only and _have_same_doses(points, exact, contenders, contender_count):
            continue

        # 4. Finish them in double precision. Spare lanes repeat the last contender.
        for block in range(0, contender_count, WIDTH):
            for lane in range(WIDTH):
                ordering = contenders[min(block + lane, contender_count - 1)]
                fits[lane] = rough_a[ordering]
                fits[WIDTH + lane] = rough_b[ordering]
                for point in range(points):
                    finishing.x[point * WIDTH + lane] = exact.x[starts[point] + ordering]
            converged &= _finish_fit(points, finishing, total_y / total_n, pooled_logit, fits)
            for lane in range(min(WIDTH, contender_count - block)):
                ordering = contenders[block + lane]
                scores[state, ordering] += fits[2 * WIDTH + lane]
                if len(curves):
                    curves[state, ordering, 0] = fits[lane]
                    curves[state, ordering, 1] = fits[WIDTH + lane]
    return converged


@inline
def _have_same_doses(points: int, data: Points, orderings: Ints, count: int) -> bool:
    """Return whether the first `count` of `orderings` give every point the same dose."""
    same = True
    for other in range(1, count):
        for point in range(points):
            start = data.starts[point]
            same &= data.x[start + orderings[other]] == data.x[start + orderings[0]]
    return same


@inline
def _rough_fit(
    points: int,
    data: Points,
    block: int,
    total_n: float,
    total_y: float,
    pooled_logit: float,
    log_prior: Lanes,
    floor: float,
    ranking_only: bool,
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Get close to the maximum in single precision, for the WIDTH orderings from `block` on.

    Parameters
    ----------
    points, data
        The number of points, and the points.
    block
        The first of the orderings.
    total_n, total_y, pooled_logit
        The patients and DLTs of all the points together, and the logit of their ratio.
    log_prior
        The log of each ordering's prior probability.
    floor
        Some other ordering is known to score this or more. One that cannot is left as it is.
    ranking_only
        Whether it is enough to know that one ordering leads clearly.

    Returns
    -------
    a, b : Lanes
        A curve near the best.
    score, error : Lanes
        The ordering's score, and the most that it can be off by.
    """
    sum_nx = sum_nxx = sum_yx = zero = like(data.x, 0.0)
    for point in range(points):
        dose = load(data.x, data.starts[point] + block)
        sum_nx += data.n[point] * dose
        sum_nxx += data.n[point] * dose * dose
        sum_yx += data.y[point] * dose

    # Start from the best flat curve, whose derivatives need no exponential. Where the likelihood
    # falls with the slope there, the flat curve is the answer.
    pooled = total_y / total_n
    variance = pooled * (1 - pooled)
    gradient_b = sum_yx - pooled * sum_nx
    rising = gradient_b > 0.0
    derivatives = Derivatives(
        gradient_a=zero,
        gradient_b=gradient_b,
        information_aa=zero + variance * total_n,
        information_ab=variance * sum_nx,
        information_bb=variance * sum_nxx,
    )
    change_a, change_b, _, _ = _newton_step(derivatives, rising, data.largest_dose)
    a = change_a + pooled_logit
    b = change_b

    score = error = zero
    for _ in range(_MOST_ROUGH_STEPS):
        log_likelihood, derivatives = _log_likelihood(points, data, block, a, b)
        change_a, change_b, move, decrement = _newton_step(derivatives, rising, data.largest_dose)
        a = a + change_a
        b = b + change_b
        score = log_likelihood + 0.5 * decrement + like(zero, log_prior)
        # The maximum is bounded from below by the step itself, and from above by the dual point
        # that the step gives. Both bounds need a step that moves no logit by 1 or more.
        error = decrement * move * (1 / 6 + move * (1 / 3)) + _ROUNDING * (total_n + 10)
        bounded = (move < 1.0) & (abs(a) + abs(b) < _LARGEST_TRUSTED)
        score = where(bounded, score, 0.0)
        error = where(bounded, error, _HUGE)

        to_beat = max(floor, largest(score - error)) if ranking_only else floor
        contends = score + error >= to_beat
        # Stop when every ordering that could lead is close to its maximum,
        if not bits(contends & (decrement > 1e-3)):
            break
        # or when none is in doubt: each is either the leader or out of reach.
        if ranking_only and not bits(contends & (score - error < to_beat)):
            break
    return a, b, score, error


@inline
def _finish_fit(
    points: int, data: Points, pooled: float, pooled_logit: float, fits: Floats
) -> bool:
    """Take WIDTH rough fits to their maxima in double precision.

    Parameters
    ----------
    points, data
        The number of points, and the points under just these orderings.
    pooled, pooled_logit
        The proportion of DLTs over all the points, and its logit.
    fits : (3 * WIDTH,) array
        It comes with the rough values of a, and then of b. They are replaced by those at the
        maximum, and followed by the log-likelihood there.

    Returns
    -------
    bool
        Whether all of them converged.
    """
    a = load(fits, 0)
    b = load(fits, WIDTH)
    # Decide again, in double precision, whether the likelihood rises from the best flat curve.
    gradient_b = splat(0.0)
    for point in range(points):
        gradient_b += (data.y[point] - pooled * data.n[point]) * load(data.x, data.starts[point])
    rising = gradient_b > 0.0
    usable = rising & (abs(a) + abs(b) < _LARGEST_TRUSTED)
    a = where(usable, a, pooled_logit)
    b = where(usable, b, 0.0)
    for _ in range(_MOST_FINE_STEPS):
        log_likelihood, derivatives = _log_likelihood(points, data, 0, a, b)
        change_a, change_b, move, decrement = _newton_step(derivatives, rising, data.largest_dose)
        a = a + change_a
        b = b + change_b
        # Over a shorter step than this the log-likelihood is quadratic, to within 1e-9.
        unfinished = (decrement * move > 5e-9) | ((move > 0.002) & (decrement > 1e-15))
        if not bits(unfinished):
            store(fits, 0, a)
            store(fits, WIDTH, maximum(b, 0.0))
            store(fits, 2 * WIDTH, log_likelihood + 0.5 * decrement)
            return True
    return False


@inline
def _newton_step(
    derivatives: Derivatives, rising: Mask, largest_dose: float
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Return one step of Newton's method, which solves information * step = gradient.

    Parameters
    ----------
    derivatives
        Those at the current curve.
    rising
        The lanes whose best curve has a positive slope. The others do not move.
    largest_dose
        The greatest |x|.

    Returns
    -------
    change_a, change_b : Lanes
        The step to take. It is shortened if the full step is long.
    move : Lanes
        The most that the full step changes any logit.
    decrement : Lanes
        The gradient times the full step, which is the square of the Newton decrement. If the
        log-likelihood were quadratic, the step would raise it by half of this.
    """
    gradient_a, gradient_b, information_aa, information_ab, information_bb = derivatives
    inverse = 1.0 / information_aa
    mean_dose = information_ab * inverse
    # The information on b once a is profiled out. Rounding must not take it to zero.
    least_share = 1e-6 if is_single(information_aa) else 1e-14
    information_b = maximum(
        information_bb - mean_dose * information_ab, least_share * information_aa
    )
    change_b = where(rising, (gradient_b - mean_dose * gradient_a) / information_b, 0.0)
    change_a = where(rising, gradient_a * inverse - mean_dose * change_b, 0.0)
    move = abs(change_a) + largest_dose * abs(change_b)
    decrement = change_a * gradient_a + change_b * gradient_b
    if bits(move > 1.5):
        # A step that moves no logit by more than 1 + log(move) always raises the likelihood.
        long_move = maximum(move, 1.0)
        damping = (1.0 + log(long_move)) / long_move
        change_a = change_a * damping
        change_b = change_b * damping
    return change_a, change_b, move, decrement


@inline
def _log_likelihood(
    points: int, data: Points, block: int, a: Lanes, b: Lanes
) -> tuple[Lanes, Derivatives]:
    """Return the log-likelihood at (a, b) and its derivatives, for the orderings from `block` on.

    With p the fitted toxicity, a point adds (y - n p) (1, x) to the gradient, and
    n p (1 - p) (1, x, x^2) to the information. All is written in terms of the rarer outcome, so
    that no exponential overflows and no small probability is lost.
    """
    log_likelihood = gradient_a = gradient_b = like(a, 0.0)
    information_aa = information_ab = information_bb = like(a, 0.0)
    for point in range(points):
        dose = load(data.x, data.starts[point] + block)
        n = like(a, data.n[point])
        y = like(a, data.y[point])
        logit = a + b * dose
        rarer_odds = exp(-abs(logit))
        p_likelier = 1.0 / (1.0 + rarer_odds)
        expected_rarer = n * rarer_odds * p_likelier
        coefficient = where(logit > 0.0, y - n, y)  # of the logit, in the log-likelihood
        residual = coefficient + where(logit > 0.0, expected_rarer, -expected_rarer)
        variance = expected_rarer * p_likelier
        gradient_a += residual
        gradient_b += residual * dose
        information_aa += variance
        information_ab += variance * dose
        information_bb += variance * dose * dose
        log_likelihood += coefficient * logit - n * _log1p(rarer_odds)
    return log_likelihood, Derivatives(
        gradient_a, gradient_b, information_aa, information_ab, information_bb
    )


@inline
def _log1p(odds: Lanes) -> Lanes:
    """Return log(1 + odds), for odds from 0 to 1.

    That is 2 artanh(r), with r = odds / (2 + odds). Single precision needs only five terms.
    """
    if not is_single(odds):
        return log(1.0 + odds)
    r = odds / (2.0 + odds)
    r2 = r * r
    return r * (2.0 + r2 * (2 / 3 + r2 * (2 / 5 + r2 * (2 / 7 + r2 * (2 / 9)))))


@kernel
def logistic_curves(intercepts: Floats, slopes: Floats, doses: Floats, orderings: Ints) -> Floats:
    """Return the toxicity of every arm, on each of some logistic curves.

    Parameters
    ----------
    intercepts, slopes : (curves,) arrays
        a and b.
    doses : (orderings, arms) array
        Each arm's x under each ordering.
    orderings : (curves,) array
        The ordering of each curve.

    Returns
    -------
    (curves, arms) array
        1 / (1 + exp(-(a + b x))).
    """
    curves = len(orderings)
    arms = doses.shape[1]
    # It holds the logits first. The spare entries let the last vector run past the end.
    values = np.zeros(curves * arms + WIDTH)
    for curve in range(curves):
        for arm in range(arms):
            dose = doses[orderings[curve], arm]
            values[curve * arms + arm] = intercepts[curve] + slopes[curve] * dose
    for at in range(0, curves * arms, WIDTH):
        logits = maximum(load(values, at), splat(_LOWEST_LOGIT))
        store(values, at, 1.0 / (1.0 + exp(-logits)))
    return values[: curves * arms].reshape(curves, arms)
