"""Posterior means for many trial states, by self-normalised importance sampling on one sample.

A *state* is one trial's data so far. A *point* is one draw of the model's parameters. The sample is
a `SampleTable`: a row for each quantity and a column for each point, stored in *tiles*, which are
runs of `TILE` points. Its first rows are the base-2 log-likelihoods of one observation of each kind
(such as a DLT on the first arm), and its last row is the base-2 log weight without data. For a
state with `counts` of each kind:

    log2 w[i] = table[last, i] + sum_r counts[r] * table[r, i]
    posterior mean of f = sum_i w[i] f[i] / sum_i w[i]
    effective sample size = (sum_i w[i]) ** 2 / sum_i w[i] ** 2

An *estimand* is one such f: a row of the table, or the indicator that a row exceeds a threshold.

States go through the table in groups, so that a tile is fetched from memory once for them all. Each
keeps its own sums, and stops at the first *look*, or check after a set number of tiles, at which
its effective sample size is enough. Its answer therefore does not depend on its group.

References
----------
.. [1] Owen AB (2013). Monte Carlo Theory, Methods and Examples. Chapter 9, Importance sampling.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from poblrm.arrays import Flags, Floats, Ints
from poblrm.numerics.compile import inline, kernel
from poblrm.numerics.lanes import (
    WIDTH,
    Lanes,
    bits,
    largest,
    load,
    maximum,
    scale,
    store,
    total,
    where,
)
from poblrm.numerics.sample_table import TILE, SampleTable

GROUP_SIZE = 8_192
"""The most states that go through the table together. It affects only speed and memory."""
FIRST_LOOK = 4_096 // TILE
"""The tiles that are summed before the first look at the effective sample size."""

_CACHED_TILES = 4
"""So many tiles stay in the processor's nearest cache while a group goes through them."""
_HALF_TILE = TILE // 2
_LEAST_POWER = -50.0
"""A relative weight is held at 2 to this power or more.

That keeps its square clear of the subnormal numbers, which are slow.
"""
_ROUNDER = 1.5 * 2.0**23
"""In single precision, adding this rounds to a whole number and leaves it in the lowest bits."""
_BELOW_ANY_LOG_WEIGHT = -1e37
"""A state's largest log weight before it has any points. It is finite in single precision."""

_Singles = NDArray[np.float32]
_HalfTile = tuple[Lanes, Lanes, Lanes, Lanes]
"""One row's values at half of a tile's points. `Lanes` are `WIDTH` numbers computed together."""


class RunningSums(NamedTuple):
    """The data, the sums so far and the answers so far, for a group of states.

    Attributes
    ----------
    n_terms : (states,) array
        How many of the state's counts are not zero. Only those enter its log weights.
    term_offsets : (states, kinds) array
        For each of those counts, where its row starts within a tile.
    term_counts : (states, kinds) array
        The counts themselves.
    n_active : (states,) array
        How many estimands are still wanted. A caller may drop some between looks.
    active : (states, estimands) array
        Each row begins with the indices of those estimands.
    max_log_weights : (states,) array
        The largest log weight so far. The weights in `totals` are relative to it.
    totals : (states, (estimands + 2) * WIDTH) array
        `WIDTH` partial sums of w f for each estimand, then of w, then of w squared.
    means : (states, estimands) array
        The posterior means at the last look.
    effective_sizes : (states,) array
        The effective sample sizes at the last look.
    """

    n_terms: Ints
    term_offsets: Ints
    term_counts: _Singles
    n_active: Ints
    active: Ints
    max_log_weights: Floats
    totals: _Singles
    means: Floats
    effective_sizes: Floats


@kernel
def posterior_means(
    table: SampleTable, counts: Ints, rows: Ints, thresholds: Floats, wanted_size: float
) -> tuple[Floats, Floats]:
    """Return the posterior means of some rows of the table, or their tail probabilities.

    Parameters
    ----------
    table : (tiles, table rows, TILE) array
    counts : (states, kinds) array
        The observations of each kind. Column r multiplies row r of the table.
    rows : (estimands,) array
        The rows of the table to average.
    thresholds : (estimands,) array, or an empty one
        If given, each estimand is the probability that its row exceeds its threshold.
    wanted_size : float
        A state takes no more points once its effective sample size has reached this.

    Returns
    -------
    means : (states, estimands) array
    effective_sizes : (states,) array
        At least `wanted_size`, unless the table ran out.
    """
    means = np.empty((len(counts), len(rows)))
    effective_sizes = np.empty(len(counts))
    wanted = np.ones(means.shape, np.bool_)
    for first in range(0, len(counts), GROUP_SIZE):
        group = slice(first, first + GROUP_SIZE)
        sums = start_sums(counts[group], means[group], effective_sizes[group], wanted[group])
        unfinished = np.arange(len(sums.n_terms))
        tiles_done = 0
        look = FIRST_LOOK
        while len(unfinished) and tiles_done < len(table):
            add_tiles(table[tiles_done:look], rows, thresholds, sums, unfinished)
            unfinished = unfinished[sums.effective_sizes[unfinished] < wanted_size]
            tiles_done = look
            look = next_look(look)
    return means, effective_sizes


@inline
def next_look(tiles: int) -> int:
    """Return the number of tiles at the look after this one: 64, 96, 128, 192, 256 and so on.

    Sobol' points are most even in powers of two, and next most halfway between them.
    """
    is_power_of_two = tiles & (tiles - 1) == 0
    return tiles + tiles // (2 if is_power_of_two else 3)


@kernel
def start_sums(counts: Ints, means: Floats, effective_sizes: Floats, wanted: Flags) -> RunningSums:
    """Return empty sums for a group of states.

    Parameters
    ----------
    counts : (states, kinds) array
    means : (states, estimands) array
        `add_tiles` will write the wanted means here, and leave the other entries alone.
    effective_sizes : (states,) array
        `add_tiles` will write the effective sample sizes here.
    wanted : (states, estimands) boolean array
    """
    states, estimands = means.shape
    sums = RunningSums(
        n_terms=np.zeros(states, np.int64),
        term_offsets=np.empty(counts.shape, np.int64),
        term_counts=np.empty(counts.shape, np.float32),
        n_active=np.zeros(states, np.int64),
        active=np.empty(means.shape, np.int64),
        max_log_weights=np.full(states, _BELOW_ANY_LOG_WEIGHT),
        totals=np.zeros((states, (estimands + 2) * WIDTH), np.float32),
        means=means,
        effective_sizes=effective_sizes,
    )
    # Both loops write every entry to the next free place, and move on only if it is to be kept.
    # That spares the processor a branch that it could not predict.
    for state in range(states):
        for estimand in range(estimands):
            sums.active[state, sums.n_active[state]] = estimand
            sums.n_active[state] += wanted[state, estimand]
        for row in range(counts.shape[1]):
            term = sums.n_terms[state]
            sums.term_offsets[state, term] = row * TILE
            sums.term_counts[state, term] = counts[state, row]
            sums.n_terms[state] += counts[state, row] > 0
    return sums


@kernel
def add_tiles(
    tiles: SampleTable, rows: Ints, thresholds: Floats, sums: RunningSums, states: Ints
) -> None:
    """Add some tiles to some states' sums, and update their means and effective sample sizes.

    `rows` and `thresholds` are as in `posterior_means`. `states` has indices into `sums`.
    """
    flat = tiles.ravel()
    stride = tiles.shape[1] * TILE
    weights_at = len(rows) * WIDTH
    for first in range(0, len(flat), _CACHED_TILES * stride):
        for state in states:
            for start in range(first, min(first + _CACHED_TILES * stride, len(flat)), stride):
                _add_tile(flat, start, stride, rows, thresholds, sums, int(state))
    for state in states:
        totals = sums.totals[state]
        weight = total(load(totals, weights_at))
        sums.effective_sizes[state] = weight * weight / total(load(totals, weights_at + WIDTH))
        for index in range(sums.n_active[state]):
            estimand = sums.active[state, index]
            sums.means[state, estimand] = total(load(totals, estimand * WIDTH)) / weight


@inline
def _add_tile(
    flat: _Singles,
    start: int,
    stride: int,
    rows: Ints,
    thresholds: Floats,
    sums: RunningSums,
    state: int,
) -> None:
    """Add one tile, which is ``flat[start : start + stride]``, to one state's sums.

    The names that end in 1 and 2 are for the first and the second half of the tile's points.
    """
    # The log weights: the tile's last row, plus the log-likelihood of the state's data.
    logs_1 = _load_half(flat, start + stride - TILE)
    logs_2 = _load_half(flat, start + stride - _HALF_TILE)
    for term in range(sums.n_terms[state]):
        at = start + sums.term_offsets[state, term]
        count = sums.term_counts[state, term]
        logs_1 = _add_multiple(logs_1, _load_half(flat, at), count)
        logs_2 = _add_multiple(logs_2, _load_half(flat, at + _HALF_TILE), count)

    # If the tile has a new largest weight, make the sums so far relative to that.
    totals = sums.totals[state]
    top = maximum(_maximum(logs_1), _maximum(logs_2))
    squares_at = len(totals) - WIDTH
    if bits(top > sums.max_log_weights[state]):
        shrink = 2.0 ** max(sums.max_log_weights[state] - largest(top), _LEAST_POWER)
        sums.max_log_weights[state] = largest(top)
        for at in range(0, len(totals), WIDTH):
            store(totals, at, load(totals, at) * shrink)
        # The squared weights shrink twice.
        store(totals, squares_at, load(totals, squares_at) * shrink)

    weights_1 = _weights(logs_1, sums.max_log_weights[state])
    weights_2 = _weights(logs_2, sums.max_log_weights[state])
    _accumulate(totals, squares_at - WIDTH, _sum(weights_1) + _sum(weights_2))
    _accumulate(totals, squares_at, _dot(weights_1, weights_1) + _dot(weights_2, weights_2))

    for index in range(sums.n_active[state]):
        estimand = sums.active[state, index]
        at = start + rows[estimand] * TILE
        values_1 = _load_half(flat, at)
        values_2 = _load_half(flat, at + _HALF_TILE)
        if len(thresholds):
            above_1 = _weight_above(weights_1, values_1, thresholds[estimand])
            above_2 = _weight_above(weights_2, values_2, thresholds[estimand])
            part = above_1 + above_2
        else:
            part = _dot(weights_1, values_1) + _dot(weights_2, values_2)
        _accumulate(totals, estimand * WIDTH, part)


@inline
def _load_half(flat: _Singles, at: int) -> _HalfTile:
    """Return the `_HALF_TILE` numbers that start at index `at`."""
    return (
        load(flat, at),
        load(flat, at + WIDTH),
        load(flat, at + 2 * WIDTH),
        load(flat, at + 3 * WIDTH),
    )


@inline
def _add_multiple(a: _HalfTile, b: _HalfTile, times: float) -> _HalfTile:
    """Return ``a + b * times``."""
    return a[0] + b[0] * times, a[1] + b[1] * times, a[2] + b[2] * times, a[3] + b[3] * times


@inline
def _maximum(a: _HalfTile) -> Lanes:
    """Return the largest of the four parts, in each lane."""
    return maximum(maximum(a[0], a[1]), maximum(a[2], a[3]))


@inline
def _weight(log_weight: Lanes, peak: float) -> Lanes:
    """Return ``2 ** (log_weight - peak)``, to four digits: the errors average out over points."""
    power = maximum(log_weight - peak, _LEAST_POWER)
    rounded = power + _ROUNDER
    r = power - (rounded - _ROUNDER)
    # The cubic is close to 2 ** r for r from -0.5 to 0.5. `scale` applies the whole power.
    return scale(0.999929 + r * (0.693276 + r * (0.242607 + r * 0.055089)), rounded)


@inline
def _weights(logs: _HalfTile, peak: float) -> _HalfTile:
    """Return ``2 ** (logs - peak)``."""
    return (
        _weight(logs[0], peak),
        _weight(logs[1], peak),
        _weight(logs[2], peak),
        _weight(logs[3], peak),
    )


@inline
def _sum(a: _HalfTile) -> Lanes:
    """Return the sum of the four parts, in each lane."""
    return (a[0] + a[1]) + (a[2] + a[3])


@inline
def _dot(a: _HalfTile, b: _HalfTile) -> Lanes:
    """Return the sum of the four products, in each lane."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3]


@inline
def _weight_above(weights: _HalfTile, values: _HalfTile, threshold: float) -> Lanes:
    """Return the sum of the weights whose values exceed the threshold, in each lane."""
    kept = (
        where(values[0] > threshold, weights[0], 0.0),
        where(values[1] > threshold, weights[1], 0.0),
        where(values[2] > threshold, weights[2], 0.0),
        where(values[3] > threshold, weights[3], 0.0),
    )
    return _sum(kept)


@inline
def _accumulate(totals: _Singles, at: int, part: Lanes) -> None:
    """Add `part` to the `WIDTH` partial sums that start at index `at`."""
    store(totals, at, load(totals, at) + part)
