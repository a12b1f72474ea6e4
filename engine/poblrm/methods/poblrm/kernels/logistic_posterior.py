"""Sums the posterior of logit(toxicity) = theta + b x over quadrature nodes.

The nodes come in *rows*: a row has one slope b, and evenly spaced values of theta. The
log-likelihood is concave in (theta, b), and so is the log prior of theta. So each row is walked
outwards from its peak until it is negligible, and the rows are walked outwards until no further
one can matter. That finds the posterior wherever it lies, however wide the prior.

A row is visited a *chunk* of 16 adjacent nodes at a time. A chunk is held as two vectors (`Lanes`)
of WIDTH = 8 numbers, called `low` and `high`. A *case* is one trial's data (its *state*) under one
ordering of the doses by toxicity. A *position* is a place in that ordering. A *tail* is the
posterior mass above a bound on theta.

`load` reads eight adjacent numbers of an array, and `total` adds up a vector. `ramp(v)` is v, v +
1, ... v + 7, and `like(example, v)` gives v in the precision of `example`.
"""

import math
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats, Ints, Reals, Seeds
from poblrm.numerics.compile import inline, kernel, unsigned
from poblrm.numerics.elementary import exp
from poblrm.numerics.lanes import WIDTH, Lanes, lane, like, load, ramp, total
from poblrm.numerics.quadrature import CHUNK, add_tails, chunk_maximum, rescale
from poblrm.numerics.repeats import weights

MOMENTS = 3
"""The number of columns that come before the tails, in what `logistic_posterior` returns."""

_HEADROOM = 20.0
"""The running sums are rescaled when a term's log is more than this above their scale.

exp(20) is about 5e8, which is far from overflow even in single precision.
"""


class LogisticNodes(NamedTuple):
    """The quadrature nodes, and the table from which the likelihood at each is read.

    Attributes
    ----------
    step
        Node j of every row is at theta = j * step, for any whole number j.
    mean, precision
        Those of theta's normal prior. A flat prior has a precision of zero, and its mean only says
        where to start.
    slopes : (rows,) array
        Each row's b, in rising order.
    log_weights : (rows,) array
        The log of each row's quadrature weight, which includes the prior of b.
    log_importance : (rows,) array
        The log of how much a row can matter. Where the mean of b is wanted, that is its weight
        times 1 + b. Terms are scaled by it, which keeps a huge b within single precision.
    weight_shares : (rows,) array
        Each row's weight over its importance.
    log_beyond : (rows,) array
        The log of the importance of all the rows that are further from the start.
    start
        The row that is summed first.
    cut
        Nodes this far below the peak of the log density are left out.
    softplus : (lines * columns,) array
        A flattened table of log(1 + exp(logit)). The logits of a line are `step` apart, so that a
        chunk reads adjacent entries. Each line is a small fraction of a step on from the last. The
        sums are done in this array's precision.
    columns
        The length of a line.
    shifts : (rows, positions) array
        b x, which is the logit at node 0. The next three say where that lies in the table.
    zero_columns : (rows, positions) array
        Its column.
    line_starts : (rows, positions) array
        The index at which its line starts.
    fractions : (rows, positions) array
        How far it is towards the next line, from 0 to 1, for linear interpolation.
    """

    step: float
    mean: float
    precision: float
    slopes: Floats
    log_weights: Floats
    log_importance: Floats
    weight_shares: Floats
    log_beyond: Floats
    start: int
    cut: float
    softplus: Reals
    columns: int
    shifts: Floats
    zero_columns: Ints
    line_starts: Ints
    fractions: Reals


@kernel
def case_keys(
    patients: Ints, dlts: Ints, rows: Ints, orderings: Ints, positions: Ints, asked_arms: Ints
) -> Seeds:
    """Return a 64-bit key for each case, which is the same for cases that have the same sums.

    Parameters
    ----------
    patients, dlts : (states, arms) arrays
        The data.
    rows, orderings : (cases,) arrays
        Each case's state, and its ordering.
    positions : (orderings, arms) array
        Each arm's position in each ordering.
    asked_arms : (asked,) array
        The arms whose tails are wanted.

    Returns
    -------
    (cases,) array
        A hash of all that the sums depend on: the counts in each position, and the position of each
        arm that is asked about. It is a sum of those, each times its own pseudo-random weight.
    """
    arms = positions.shape[1]
    # By position: a line for the patients, one for the DLTs, and one for each arm that is asked.
    weight = weights(2 + len(asked_arms), arms)
    keys = np.zeros(len(rows), np.uint64)
    for case in range(len(rows)):
        state = unsigned(rows[case])
        ordering = unsigned(orderings[case])
        key = np.uint64(0)
        for question, arm in enumerate(asked_arms):
            key += weight[2 + question, positions[ordering, arm]]
        for arm in range(arms):
            position = unsigned(positions[ordering, arm])
            key += np.uint64(patients[state, arm]) * weight[0, position]
            key += np.uint64(dlts[state, arm]) * weight[1, position]
        keys[case] = key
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
    nodes: LogisticNodes,
    bounds: Ints,
    step_weights: Reals,
) -> Floats:
    """Return each case's marginal likelihood, posterior means and tail probabilities.

    Parameters
    ----------
    patients, dlts : (states, arms) arrays
        The data.
    rows, orderings : (cases,) arrays
        Each case's state, and its ordering.
    arms_in_order : (orderings, positions) array
        The arm in each position of each ordering.
    pseudo_patients, pseudo_dlts : (positions,) arrays
        Counts to add to the data. They are zero under the normal prior.
    nodes
        The quadrature nodes.
    bounds : (orderings, rows of nodes, tails) array
        For each tail, the theta above which the mass is wanted, in the units of `quadrature.ticks`.
    step_weights
        The table of `quadrature.step_weights`, in the precision of `nodes.softplus`.

    Returns
    -------
    (cases, 3 + tails) array
        The log of the total mass, the mean of theta, the mean of b, and then the share of the mass
        that is above each bound.

    Notes
    -----
    The mass at a node is its row's weight, times the likelihood, times
    exp(-precision (theta - mean)^2 / 2). The total is therefore the marginal likelihood, up to a
    factor that depends on the nodes and the state, but not on the ordering.
    """
    arms = len(pseudo_dlts)
    tail_count = bounds.shape[2]
    results = np.empty((len(rows), MOMENTS + tail_count))
    # A *point* is a position that has patients: n of them, with y DLTs.
    n: Reals = np.empty_like(nodes.fractions[0])
    y = np.empty(arms)
    point_positions = np.empty(arms, np.uint64)
    tails = np.zeros(tail_count * WIDTH, nodes.softplus.dtype)
    for case in range(len(rows)):
        state = rows[case]
        ordering = orderings[case]
        points = 0
        for position in range(arms):
            arm = arms_in_order[ordering, position]
            n[points] = patients[state, arm] + pseudo_patients[position]
            y[points] = dlts[state, arm] + pseudo_dlts[position]
            point_positions[points] = position
            # An empty position is overwritten by the next, which is quicker than a branch.
            points += int(n[points] > 0)
        log_scale, mass, node_sum, slope_sum = _integrate(
            nodes, points, n, y, point_positions, bounds, ordering, step_weights, tails
        )
        results[case, 0] = log_scale + math.log(mass)
        results[case, 1] = nodes.step * node_sum / mass
        results[case, 2] = slope_sum / mass
        for tail in range(tail_count):
            results[case, MOMENTS + tail] = total(load(tails, tail * WIDTH)) / mass
    return results


@inline
def _integrate(
    nodes: LogisticNodes,
    points: int,
    n: Reals,
    y: Floats,
    point_positions: Seeds,
    bounds: Ints,
    ordering: int,
    step_weights: Reals,
    tails: Reals,
) -> tuple[float, float, float, float]:
    """Sum one case's posterior over all the nodes that matter.

    Parameters
    ----------
    nodes, bounds, step_weights
        As for `logistic_posterior`.
    points
        The number of positions that have patients.
    n, y, point_positions : arrays
        Their first `points` entries are the patients, the DLTs and the position of each.
    ordering
        The case's index in `bounds`.
    tails : (tails * WIDTH,) array
        Overwritten. Each tail's WIDTH entries add up to its mass.

    Returns
    -------
    log_scale : float
        The three sums, and `tails`, have all been divided by exp(log_scale).
    mass, node_sum, slope_sum : float
        The sums of the mass, of the mass times the node's number j, and of the mass times b.
    """
    mass = node_sum = slope_sum = like(tails, 0.0)
    rescale(tails, 0.0)
    log_scale = -math.inf
    largest_log_mass = -math.inf  # of any node so far, with its row's weight
    best_peak = -math.inf  # the same, without the weight
    start_mode = round(nodes.mean / nodes.step)
    # Go up from the starting row, and then down from the one below it.
    for direction in (1, -1):
        row = nodes.start - int(direction < 0)
        mode = start_mode
        while 0 <= row < len(nodes.slopes):
            slope = nodes.slopes[row]
            log_importance = nodes.log_importance[row]
            weight_share = nodes.weight_shares[row]
            # These are the first nodes of the current, the leftmost and the rightmost chunk. The
            # walk begins with a chunk that is centred on the last row's mode.
            first = left = right = mode - WIDTH
            # The log density at the row's highest node so far, and at its two outermost ones.
            peak = left_edge = right_edge = -math.inf
            while True:
                level, low, high = _log_density(nodes, points, n, y, point_positions, row, first)
                chunk_peak, place = chunk_maximum(low, high)
                chunk_peak += level
                if chunk_peak > peak:
                    peak = chunk_peak
                    mode = first + place
                if first == left:
                    left_edge = level + lane(low, 0)
                if first == right:
                    right_edge = level + lane(high, WIDTH - 1)
                largest_log_mass = max(largest_log_mass, chunk_peak + nodes.log_weights[row])

                # Move the sums to a new scale before a term could overflow.
                if chunk_peak + log_importance > log_scale + _HEADROOM:
                    factor = math.exp(log_scale - chunk_peak - log_importance)
                    log_scale = chunk_peak + log_importance
                    mass = mass * factor
                    node_sum = node_sum * factor
                    slope_sum = slope_sum * factor
                    rescale(tails, factor)

                # Add the chunk. It is first weighted by its importance, and then by its weight.
                shift = level + log_importance - log_scale
                low, high = exp(low + shift), exp(high + shift)
                slope_sum += (low + high) * (weight_share * slope)
                low, high = low * weight_share, high * weight_share
                mass += low + high
                node_sum += (low + high) * (like(low, ramp(0)) + first) + high * WIDTH
                add_tails(tails, bounds[ordering, row], step_weights, first, low, high)

                # Go on past any edge that still matters. Even a negligible row is climbed to its
                # peak, which tells about the rows beyond.
                floor = min(peak, max(peak, largest_log_mass - log_importance) - nodes.cut)
                if right_edge >= floor:
                    first = right = right + CHUNK
                elif left_edge >= floor:
                    first = left = left - CHUNK
                else:
                    break
            if row == nodes.start:
                start_mode = mode
            best_peak = max(best_peak, peak)
            # Bound the peaks of the rows beyond. Once they have begun to fall they go on falling.
            # Until then they are below 0, since neither factor of the density is above 1.
            ceiling = peak if peak < best_peak - 1 else 0.0
            rest_is_negligible = ceiling + nodes.log_beyond[row] < largest_log_mass - nodes.cut
            if rest_is_negligible and row != nodes.start:
                break
            row += direction
    return log_scale, total(mass), total(node_sum), total(slope_sum)


@inline
def _log_density(
    nodes: LogisticNodes,
    points: int,
    n: Reals,
    y: Floats,
    point_positions: Seeds,
    row: int,
    first: int,
) -> tuple[float, Lanes, Lanes]:
    """Return the log of the likelihood times theta's prior, at one chunk of a row.

    Parameters
    ----------
    nodes, points, n, y, point_positions
        As for `_integrate`.
    row, first
        The row, and the number j of the chunk's first node.

    Returns
    -------
    level : float
        A part that the chunk shares. It is kept apart so that large terms have double precision.
    low, high : Lanes
        What to add to it, for the chunk's first eight nodes and for its last eight.

    Notes
    -----
    With logit = theta + b x at each point, the result is

        sum of (y logit - n log(1 + exp(logit)))  -  precision (theta - mean)^2 / 2.

    The logarithm comes from the softplus table. It is 0 off the table's left end, and equal to the
    logit off its right end. All the rest is a quadratic in theta.
    """
    table = nodes.softplus
    step = nodes.step
    columns = nodes.columns
    row_index = unsigned(row)
    low = high = like(table, 0.0)
    # The part of the log-likelihood that is linear in theta is constant + gradient * theta.
    constant = gradient = 0.0
    for point in range(points):
        column = first + nodes.zero_columns[row_index, point_positions[point]]
        coefficient = y[point]  # of this point's logit
        if column >= columns - CHUNK:
            coefficient -= n[point]
        elif column >= 0:
            # Interpolate between two lines of the table, which share the patients between them.
            at = column + nodes.line_starts[row_index, point_positions[point]]
            count = like(table, n[point])
            on_next = count * nodes.fractions[row_index, point_positions[point]]
            on_this = count - on_next
            low -= on_this * load(table, at) + on_next * load(table, at + columns)
            high -= on_this * load(table, at + WIDTH) + on_next * load(table, at + columns + WIDTH)
        gradient += coefficient
        constant += coefficient * nodes.shifts[row_index, point_positions[point]]

    # Expand the quadratic about the chunk's first node: level + t (derivative - half_precision t).
    theta = first * step
    half_precision = 0.5 * nodes.precision
    from_mean = theta - nodes.mean
    level = constant + gradient * theta - half_precision * from_mean * from_mean
    derivative = gradient - 2 * half_precision * from_mean
    t_low = like(low, ramp(0)) * step
    t_high = like(low, ramp(WIDTH)) * step
    low = low + t_low * (derivative - half_precision * t_low)
    high = high + t_high * (derivative - half_precision * t_high)
    return level, low, high
