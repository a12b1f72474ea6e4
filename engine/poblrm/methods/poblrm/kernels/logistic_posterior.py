"""The posterior of logit p = theta + b x, summed over a lattice: a row for each b, nodes in theta.

The log-likelihood is concave in (theta, b), and so is the log prior of theta. So each row is walked
outwards from its peak until it is negligible, and the rows are walked outwards until no further
one can matter. That finds the posterior wherever it lies, however wide the prior.
"""

import math
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats, Ints, Reals, Seeds
from poblrm.numerics.compile import inline, kernel, unsigned
from poblrm.numerics.elementary import exp
from poblrm.numerics.lanes import WIDTH, Lanes, lane, like, load, ramp, total
from poblrm.numerics.quadrature import CHUNK, add_tails, rescale, summit
from poblrm.numerics.repeats import weights

_HEADROOM = 20.0


class Lattice(NamedTuple):
    step: float
    """Node j is at theta = j * step."""
    mean: float
    precision: float
    """Of theta's prior. Zero for a flat one."""
    slopes: Floats
    log_weights: Floats
    log_stakes: Floats
    """A row's weight, raised by its pull on the mean of b."""
    shares: Floats
    """A row's weight over its stake. Summing stakes keeps a huge b within single precision."""
    log_beyond: Floats
    """The stakes of all rows further from the start."""
    start: int
    cut: float
    """Nodes this far below the peak of the log density are left out."""
    softplus: Reals
    """log(1 + exp(logit)), flat, by line and column. Each line has the lattice's own step, shifted
    by a phase, so that a chunk reads adjacent entries. The sums take its precision."""
    columns: int
    shifts: Floats
    """By row and position, like the rest: b x."""
    places: Ints
    """The column of node 0."""
    lines: Ints
    """Where the line starts."""
    fractions: Reals
    """How far it is to the next line."""


@kernel
def placements(
    patients: Ints, dlts: Ints, rows: Ints, orderings: Ints, positions: Ints, asked: Ints
) -> Seeds:
    """Keys for `rows`, of all that their sums depend on: the positions of the data and `asked`."""
    arms = positions.shape[1]
    weight = weights(2 + len(asked), arms)
    keys = np.zeros(len(rows), np.uint64)
    for index in range(len(rows)):
        state, ordering, key = unsigned(rows[index]), unsigned(orderings[index]), np.uint64(0)
        for question, arm in enumerate(asked):
            key += weight[2 + question, positions[ordering, arm]]
        for arm in range(arms):
            position = unsigned(positions[ordering, arm])
            key += np.uint64(patients[state, arm]) * weight[0, position]
            key += np.uint64(dlts[state, arm]) * weight[1, position]
        keys[index] = key
    return keys


@kernel
def logistic_posterior(
    patients: Ints,
    dlts: Ints,
    rows: Ints,
    orderings: Ints,
    arms_in_order: Ints,
    pseudo_patients: Floats,
    pseudo_dlts: Floats,
    lattice: Lattice,
    bounds: Ints,
    step_weights: Reals,
) -> Floats:
    """For each of `rows`: the log of the total mass, the means of theta and b, then tail masses.

    Pseudo counts are by position. `bounds` are on theta, by ordering, row and tail.
    """
    arms, questions = len(pseudo_dlts), bounds.shape[2]
    found = np.empty((len(rows), 3 + questions))
    n: Reals = np.empty_like(lattice.fractions[0])
    y, tried = np.empty(arms), np.empty(arms, np.uint64)
    tails = np.zeros(questions * WIDTH, lattice.softplus.dtype)
    for index in range(len(rows)):
        state, ordering, points = rows[index], orderings[index], 0
        for position in range(arms):
            arm = arms_in_order[ordering, position]
            n[points] = patients[state, arm] + pseudo_patients[position]
            y[points] = dlts[state, arm] + pseudo_dlts[position]
            tried[points] = position
            points += int(n[points] > 0)
        log_scale, mass, nodes, slopes = _integrate(
            lattice, points, n, y, tried, bounds, ordering, step_weights, tails
        )
        found[index, 0] = log_scale + math.log(mass)
        found[index, 1] = lattice.step * nodes / mass
        found[index, 2] = slopes / mass
        for question in range(questions):
            found[index, 3 + question] = total(load(tails, question * WIDTH)) / mass
    return found


@inline
def _integrate(
    lattice: Lattice,
    points: int,
    n: Reals,
    y: Floats,
    tried: Seeds,
    bounds: Ints,
    ordering: int,
    step_weights: Reals,
    tails: Reals,
) -> tuple[float, float, float, float]:
    mass = nodes = slopes = like(tails, 0.0)
    rescale(tails, 0.0)
    log_scale = top = best_peak = -math.inf
    start_mode = round(lattice.mean / lattice.step)
    for direction in (1, -1):
        row, mode = lattice.start - int(direction < 0), start_mode
        while 0 <= row < len(lattice.slopes):
            slope, stake, share = lattice.slopes[row], lattice.log_stakes[row], lattice.shares[row]
            first = left = right = mode - WIDTH
            peak = left_edge = right_edge = -math.inf
            while True:
                level, low, high = _log_density(lattice, points, n, y, tried, row, first)
                height, place = summit(low, high)
                height += level
                if height > peak:
                    peak, mode = height, first + place
                if first == left:
                    left_edge = level + lane(low, 0)
                if first == right:
                    right_edge = level + lane(high, WIDTH - 1)
                top = max(top, height + lattice.log_weights[row])
                if height + stake > log_scale + _HEADROOM:
                    factor, log_scale = math.exp(log_scale - height - stake), height + stake
                    mass, nodes, slopes = mass * factor, nodes * factor, slopes * factor
                    rescale(tails, factor)
                shift = level + stake - log_scale
                low, high = exp(low + shift), exp(high + shift)
                slopes += (low + high) * (share * slope)
                low, high = low * share, high * share
                mass += low + high
                nodes += (low + high) * (like(low, ramp(0)) + first) + high * WIDTH
                add_tails(tails, bounds[ordering, row], step_weights, first, low, high)
                # Even a negligible row is climbed to its peak, which tells about the rows beyond.
                floor = min(peak, max(peak, top - stake) - lattice.cut)
                if right_edge >= floor:
                    first = right = right + CHUNK
                elif left_edge >= floor:
                    first = left = left - CHUNK
                else:
                    break
            if row == lattice.start:
                start_mode = mode
            best_peak = max(best_peak, peak)
            # Once the peaks have begun to fall they go on falling. Until then, they are below 0.
            ceiling = peak if peak < best_peak - 1 else 0.0
            if ceiling + lattice.log_beyond[row] < top - lattice.cut and row != lattice.start:
                break
            row += direction
    return log_scale, total(mass), total(nodes), total(slopes)


@inline
def _log_density(
    lattice: Lattice, points: int, n: Reals, y: Floats, tried: Seeds, row: int, first: int
) -> tuple[float, Lanes, Lanes]:
    """The log of the likelihood times theta's prior, at the chunk of nodes from `first`.

    It comes as a level and the lanes to add to it, so that large terms keep double precision.
    Off the ends of the softplus table the log-likelihood is linear.
    """
    table, step, columns, own = lattice.softplus, lattice.step, lattice.columns, unsigned(row)
    low = high = like(table, 0.0)
    constant = gradient = 0.0
    for point in range(points):
        at, rise = first + lattice.places[own, tried[point]], y[point]
        if at >= columns - CHUNK:
            rise -= n[point]
        elif at >= 0:
            at += lattice.lines[own, tried[point]]
            count = like(table, n[point])
            upper = count * lattice.fractions[own, tried[point]]
            lower = count - upper
            low -= lower * load(table, at) + upper * load(table, at + columns)
            high -= lower * load(table, at + WIDTH) + upper * load(table, at + columns + WIDTH)
        gradient += rise
        constant += rise * lattice.shifts[own, tried[point]]
    theta, half = first * step, 0.5 * lattice.precision
    off = theta - lattice.mean
    level = constant + gradient * theta - half * off * off
    tilt, near, far = gradient - 2 * half * off, like(low, ramp(0)), like(low, ramp(WIDTH))
    near, far = near * step, far * step
    return level, low + near * (tilt - half * near), high + far * (tilt - half * far)
