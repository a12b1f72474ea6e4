"""The posterior of the power model, summed over a lattice from its peak outwards.

The log posterior is concave, so the walk can end where it becomes negligible.
"""

import math
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats, Ints, Reals
from poblrm.numerics.compile import inline, kernel
from poblrm.numerics.elementary import exp
from poblrm.numerics.lanes import WIDTH, lane, largest, load, maximum, ramp, splat, store, total
from poblrm.numerics.quadrature import CHUNK, CUT, add_tails, rescale


class PowerLattice(NamedTuple):
    """An odd number of chunks, with a = 0 at the middle node."""

    step: float
    log_prior: Floats
    log_toxic: Floats
    """Flat, by position and node."""
    log_safe: Floats
    toxic: Floats
    """Empty unless each position's mean toxicity is wanted."""


@kernel
def power_posterior(
    patients: Ints,
    dlts: Ints,
    rows: Ints,
    orderings: Ints,
    positions: Ints,
    lattice: PowerLattice,
    bounds: Ints,
    step_weights: Reals,
) -> Floats:
    """For each of `rows`: the log of the total mass, the mean of a, then tail masses.

    Any mean toxicities follow, by position. `bounds` are on a, by ordering and tail.
    """
    arms = positions.shape[1]
    questions = bounds.shape[1] + len(lattice.toxic) // len(lattice.log_prior)
    found = np.empty((len(rows), 2 + questions))
    toxic, safe, tried = np.empty(arms), np.empty(arms), np.empty(arms, np.int64)
    tails = np.zeros(questions * WIDTH)
    state, points = -1, 0
    for index in range(len(rows)):
        if rows[index] != state:
            state, points = rows[index], 0
            for arm in range(arms):
                toxic[points] = dlts[state, arm]
                safe[points] = patients[state, arm] - dlts[state, arm]
                tried[points] = arm
                points += int(patients[state, arm] > 0)
        log_scale, mass, nodes = _integrate(
            lattice, points, toxic, safe, tried, positions, bounds, orderings[index], step_weights,
            tails,
        )  # fmt: skip
        found[index, 0] = log_scale + math.log(mass)
        found[index, 1] = lattice.step * nodes / mass
        for question in range(questions):
            found[index, 2 + question] = total(load(tails, question * WIDTH)) / mass
    return found


@inline
def _integrate(
    lattice: PowerLattice,
    points: int,
    toxic: Floats,
    safe: Floats,
    tried: Ints,
    positions: Ints,
    bounds: Ints,
    ordering: int,
    step_weights: Reals,
    tails: Floats,
) -> tuple[float, float, float]:
    size = len(lattice.log_prior)
    mass, nodes = splat(0.0), splat(0.0)
    rescale(tails, 0.0)
    first = left = right = size // 2 - WIDTH
    log_scale = peak = left_edge = right_edge = -math.inf
    while True:
        low, high = load(lattice.log_prior, first), load(lattice.log_prior, first + WIDTH)
        for point in range(points):
            at = positions[ordering, tried[point]] * size + first
            y, rest = toxic[point], safe[point]
            low += y * load(lattice.log_toxic, at) + rest * load(lattice.log_safe, at)
            at += WIDTH
            high += y * load(lattice.log_toxic, at) + rest * load(lattice.log_safe, at)
        if first == left:
            left_edge = lane(low, 0)
        if first == right:
            right_edge = lane(high, WIDTH - 1)
        peak = max(peak, largest(maximum(low, high)))
        if left == right:
            log_scale = peak
        elif peak > log_scale + 100:
            factor, log_scale = math.exp(log_scale - peak), peak
            mass, nodes = mass * factor, nodes * factor
            rescale(tails, factor)
        low, high = exp(low - log_scale), exp(high - log_scale)
        mass += low + high
        nodes += (low + high) * ramp(first - size // 2) + high * WIDTH
        add_tails(tails, bounds[ordering], step_weights, first - size // 2, low, high)
        for position in range(len(lattice.toxic) // size):
            at, to = position * size + first, (bounds.shape[1] + position) * WIDTH
            part = low * load(lattice.toxic, at) + high * load(lattice.toxic, at + WIDTH)
            store(tails, to, load(tails, to) + part)
        if right_edge >= peak - CUT and right + CHUNK < size:
            first = right = right + CHUNK
        elif left_edge >= peak - CUT and left > 0:
            first = left = left - CHUNK
        else:
            return log_scale, total(mass), total(nodes)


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
