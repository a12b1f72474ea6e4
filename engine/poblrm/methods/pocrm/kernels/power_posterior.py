"""Sums the POCRM's posterior over quadrature nodes, by the trapezoid rule.

The model is toxicity = p ^ exp(a), where p is the prior toxicity of an arm's position in an
ordering. The log posterior of a is concave. So the sum walks outwards from a = 0, over the peak,
and ends where the density becomes negligible.

The nodes are visited a *chunk* of 16 at a time. A chunk is held as two vectors of WIDTH = 8
numbers, called `low` and `high`. A *case* is one trial's data (its *state*) under one ordering of
the doses by toxicity. An *arm* is a dose combination or the control. A *tail* is the posterior mass
above a bound on a.

The POCRM is the partial ordering continual reassessment method. `load` and `store` move eight
adjacent numbers of an array, and `total` adds up a vector. `splat(v)` is v eight times, and
`ramp(v)` is v, v + 1, ... v + 7.
"""

import math
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats, Ints, Reals
from poblrm.numerics.compile import inline, kernel
from poblrm.numerics.elementary import exp
from poblrm.numerics.lanes import WIDTH, lane, largest, load, maximum, ramp, splat, store, total
from poblrm.numerics.quadrature import CHUNK, CUT, add_tails, rescale

MOMENTS = 2
"""The number of columns that come before the tails, in what `power_posterior` returns."""

_HEADROOM = 100
"""The running sums are rescaled when a term's log is more than this above their scale.

exp(100) is far from overflow in double precision.
"""


class PowerNodes(NamedTuple):
    """Evenly spaced values of a, and the model at each. They fill an odd number of chunks.

    Attributes
    ----------
    step
        Node j is at a = (j - nodes // 2) * step.
    log_prior : (nodes,) array
        The log prior density of a, up to a constant.
    log_toxic, log_safe : (positions * nodes,) arrays
        log(toxicity) and log(1 - toxicity), flattened with the nodes running fastest.
    toxic : (positions * nodes,) array
        The toxicity itself. It is empty unless each position's mean toxicity is wanted.
    """

    step: float
    log_prior: Floats
    log_toxic: Floats
    log_safe: Floats
    toxic: Floats


@kernel
def power_posterior(
    patients: Ints,
    dlts: Ints,
    rows: Ints,
    orderings: Ints,
    positions: Ints,
    nodes: PowerNodes,
    bounds: Ints,
    step_weights: Reals,
) -> Floats:
    """Return each case's marginal likelihood, posterior mean and tail probabilities.

    Parameters
    ----------
    patients, dlts : (states, arms) arrays
        The data.
    rows, orderings : (cases,) arrays
        Each case's state, and its ordering.
    positions : (orderings, arms) array
        Each arm's position in each ordering.
    nodes
        The quadrature nodes.
    bounds : (orderings, tails) array
        For each tail, the a above which the mass is wanted, in the units of `quadrature.ticks`.
    step_weights
        The table of `quadrature.step_weights`, in double precision.

    Returns
    -------
    (cases, 2 + tails + means) array
        The log of the total mass, the mean of a, and the share of the mass above each bound. If
        `nodes.toxic` is not empty, the mean toxicity of each position follows.

    Notes
    -----
    The mass at a node is the prior density times toxicity ^ y (1 - toxicity) ^ (n - y), over the
    arms with y DLTs in n patients. The total is the marginal likelihood, up to a factor that does
    not depend on the ordering.
    """
    arms = positions.shape[1]
    means = len(nodes.toxic) // len(nodes.log_prior)
    sum_count = bounds.shape[1] + means
    results = np.empty((len(rows), MOMENTS + sum_count))
    # A *point* is an arm that has patients.
    with_dlt = np.empty(arms)
    without_dlt = np.empty(arms)
    point_arms = np.empty(arms, np.int64)
    sums = np.zeros(sum_count * WIDTH)
    state = -1
    points = 0
    for case in range(len(rows)):
        # Neighbouring cases often have the same state, and so the same points.
        if rows[case] != state:
            state = rows[case]
            points = 0
            for arm in range(arms):
                with_dlt[points] = dlts[state, arm]
                without_dlt[points] = patients[state, arm] - dlts[state, arm]
                point_arms[points] = arm
                # An empty arm is overwritten by the next, which is quicker than a branch.
                points += int(patients[state, arm] > 0)
        log_scale, mass, node_sum = _integrate(
            nodes,
            points,
            with_dlt,
            without_dlt,
            point_arms,
            positions,
            bounds,
            orderings[case],
            step_weights,
            sums,
        )
        results[case, 0] = log_scale + math.log(mass)
        results[case, 1] = nodes.step * node_sum / mass
        for index in range(sum_count):
            results[case, MOMENTS + index] = total(load(sums, index * WIDTH)) / mass
    return results


@inline
def _integrate(
    nodes: PowerNodes,
    points: int,
    with_dlt: Floats,
    without_dlt: Floats,
    point_arms: Ints,
    positions: Ints,
    bounds: Ints,
    ordering: int,
    step_weights: Reals,
    sums: Floats,
) -> tuple[float, float, float]:
    """Sum one case's posterior over all the nodes that matter.

    Parameters
    ----------
    nodes, positions, bounds, step_weights
        As for `power_posterior`.
    points
        The number of arms that have patients.
    with_dlt, without_dlt, point_arms : arrays
        Their first `points` entries are those arms' two counts of patients, and the arms.
    ordering
        The case's index in `positions` and `bounds`.
    sums : ((tails + means) * WIDTH,) array
        Overwritten. Each WIDTH entries add up to a tail's mass, or to a position's sum of the mass
        times the toxicity.

    Returns
    -------
    log_scale : float
        The two sums, and `sums`, have all been divided by exp(log_scale).
    mass, node_sum : float
        The sums of the mass, and of the mass times a / step.
    """
    size = len(nodes.log_prior)
    middle = size // 2
    mass = node_sum = splat(0.0)
    rescale(sums, 0.0)
    # The first nodes of the current, the leftmost and the rightmost chunk.
    first = left = right = middle - WIDTH
    # The log density at the highest node so far, and at the two outermost ones.
    peak = left_edge = right_edge = -math.inf
    log_scale = -math.inf
    while True:
        low = load(nodes.log_prior, first)
        high = load(nodes.log_prior, first + WIDTH)
        for point in range(points):
            at = positions[ordering, point_arms[point]] * size + first
            toxic = with_dlt[point]
            safe = without_dlt[point]
            low += toxic * load(nodes.log_toxic, at) + safe * load(nodes.log_safe, at)
            at += WIDTH
            high += toxic * load(nodes.log_toxic, at) + safe * load(nodes.log_safe, at)
        if first == left:
            left_edge = lane(low, 0)
        if first == right:
            right_edge = lane(high, WIDTH - 1)
        peak = max(peak, largest(maximum(low, high)))

        # The first chunk sets the scale. It moves only if a term could overflow.
        if left == right:
            log_scale = peak
        elif peak > log_scale + _HEADROOM:
            factor = math.exp(log_scale - peak)
            log_scale = peak
            mass = mass * factor
            node_sum = node_sum * factor
            rescale(sums, factor)

        low, high = exp(low - log_scale), exp(high - log_scale)
        mass += low + high
        node_sum += (low + high) * ramp(first - middle) + high * WIDTH
        add_tails(sums, bounds[ordering], step_weights, first - middle, low, high)
        for position in range(len(nodes.toxic) // size):
            at = position * size + first
            slot = (bounds.shape[1] + position) * WIDTH
            weighted = low * load(nodes.toxic, at) + high * load(nodes.toxic, at + WIDTH)
            store(sums, slot, load(sums, slot) + weighted)

        # Go on past any edge that still matters.
        if right_edge >= peak - CUT and right + CHUNK < size:
            first = right = right + CHUNK
        elif left_edge >= peak - CUT and left > 0:
            first = left = left - CHUNK
        else:
            return log_scale, total(mass), total(node_sum)


@kernel
def power_curves(log_powers: Floats, log_skeletons: Floats, orderings: Ints) -> Floats:
    """Return the toxicity of every arm, on each of some power curves.

    Parameters
    ----------
    log_powers : (curves,) array
        a.
    log_skeletons : (orderings, arms) array
        log p, for each arm under each ordering.
    orderings : (curves,) array
        The ordering of each curve.

    Returns
    -------
    (curves, arms) array
        p ^ exp(a).
    """
    curves = len(orderings)
    arms = log_skeletons.shape[1]
    # It holds the logarithms first. The spare entries let the last vector run past the end.
    values = np.zeros(curves * arms + WIDTH)
    for curve in range(curves):
        power = math.exp(log_powers[curve])
        for arm in range(arms):
            values[curve * arms + arm] = power * log_skeletons[orderings[curve], arm]
    for at in range(0, curves * arms, WIDTH):
        store(values, at, exp(load(values, at)))
    return values[: curves * arms].reshape(curves, arms)
