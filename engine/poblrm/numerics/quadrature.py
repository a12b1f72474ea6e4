"""Tail probabilities from a density that is known only at equally spaced nodes.

The compiled kernels of the POBLRM and the POCRM integrate their posteriors by the trapezoid rule,
and visit the nodes in *chunks* of `CHUNK` adjacent ones. A chunk's values are two `Lanes`, `low`
and `high`, of `WIDTH` numbers each. Positions are measured in node spacings, so node n is at n.

To add up only the nodes above a bound would be crude, because the bound falls between nodes.
Instead the density f is interpolated by a windowed sinc function s, and that is integrated:

    mass above b = sum_n f(n) * S(n - b),  where S(t) is the integral of s up to t

A tail is then nearly as exact as the trapezoid rule is for the whole. S is looked up in a table,
for bounds that are rounded to a *tick*, which is 1/1024 of the spacing.
"""

from functools import cache
from typing import cast

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from poblrm.arrays import Floats, Ints, Reals
from poblrm.numerics.compile import inline
from poblrm.numerics.lanes import WIDTH, Lanes, bits, largest, load, maximum, store

CHUNK = 2 * WIDTH
CUT = 13.0
"""Nodes whose log density is more than this below the peak may be left out.

Their density is less than exp(-13), or about 2e-6, of the peak's.
"""

_TICK_BITS = 10
_TICKS = 1 << _TICK_BITS
"""The ticks in one node spacing. As a power of two, it splits a bound by a shift and a mask."""
_WINDOW_SD = 2.5
"""The standard deviation, in node spacings, of the Gaussian window on the sinc function."""
_SINC_REACH = 12
"""A node that is this many spacings from a bound counts wholly, or not at all.

The window has fallen below 1e-4 by then.
"""
_STEP_NODES = 2 * (_SINC_REACH + CHUNK)
"""The length of a row of the table. It begins with a chunk of zeros and ends with one of ones."""


@cache
def step_weights(precision: np.dtype[np.float32 | np.float64]) -> Reals:
    """Return the table of S: the share of a node's value that counts as above a bound.

    Parameters
    ----------
    precision : dtype
        That of the kernel that will use the table.

    Returns
    -------
    (ticks * nodes,) array
        A flattened table. Row t is for a bound that is t ticks above some node. That node has the
        column ``_STEP_NODES // 2``, and its neighbours have the columns on either side.
    """
    half = _STEP_NODES // 2
    midpoints = (np.arange(-(half + 1) * _TICKS, half * _TICKS) + 0.5) / _TICKS
    sinc = np.sinc(midpoints) * np.exp(-0.5 * (midpoints / _WINDOW_SD) ** 2)
    sinc[np.abs(midpoints) > _SINC_REACH - 1] = 0
    # S at every tick, by the midpoint rule, and scaled to end at 1.
    integral = np.concatenate(([0], np.cumsum(sinc) / sinc.sum()))
    node_ticks = (np.arange(_STEP_NODES) + 1) * _TICKS
    table = integral[node_ticks - np.arange(_TICKS)[:, None]]
    return cast(Reals, table.ravel().astype(precision))


def ticks(bounds: Floats) -> Ints:
    """Convert bounds from node spacings to whole ticks.

    A bound may be infinite. It is clipped far beyond any node, so that it fits an integer.
    """
    return np.rint(np.clip(bounds, -1e12, 1e12) * _TICKS).astype(np.int64)


@inline
def add_tails(
    tails: Reals, bounds: Ints, weights: Reals, first: int, low: Lanes, high: Lanes
) -> None:
    """Add the mass that one chunk has above each bound to that bound's sums.

    Parameters
    ----------
    tails : (bounds * WIDTH,) array
        `WIDTH` partial sums for each bound. It is updated in place.
    bounds : (bounds,) array
        In ticks.
    weights : array
        The table from `step_weights`.
    first : int
        The number of the chunk's first node.
    low, high : Lanes
        The density at the first and the second half of the chunk's nodes.
    """
    for index in range(len(bounds)):
        node_below = bounds[index] >> _TICK_BITS
        column = first - node_below + _STEP_NODES // 2
        # A chunk that is far from the bound gets the zeros or the ones at the end of the row.
        column = min(max(column, 0), _STEP_NODES - CHUNK)
        row = bounds[index] & (_TICKS - 1)
        at = row * _STEP_NODES + column
        mass = low * load(weights, at) + high * load(weights, at + WIDTH)
        store(tails, index * WIDTH, load(tails, index * WIDTH) + mass)


@inline
def rescale(tails: Reals, factor: float) -> None:
    """Multiply all the partial sums in `tails` by `factor`, in place."""
    for at in range(0, len(tails), WIDTH):
        store(tails, at, load(tails, at) * factor)


@inline
def chunk_maximum(low: Lanes, high: Lanes) -> tuple[float, int]:
    """Return a chunk's largest value, and the first place in the chunk that has it."""
    peak = largest(maximum(low, high))
    places_at_peak = bits(low >= peak) | (bits(high >= peak) << WIDTH)
    return peak, trailing_zeros(places_at_peak)
