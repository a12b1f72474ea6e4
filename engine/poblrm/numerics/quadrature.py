"""What the posterior kernels share: they visit a lattice in chunks of sixteen adjacent nodes.

A tail's mass is a weighted sum of the nodes. The weights are the integral of the windowed sinc that
interpolates the density, so that a tail is nearly as exact as the trapezoid rule for the whole.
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
"""Nodes this far below the peak of the log density are left out."""

_TICK_BITS = 10
_TICKS = 1 << _TICK_BITS
_SINC_REACH = 12
_STEP_NODES = 2 * (_SINC_REACH + CHUNK)


@cache
def step_weights(precision: np.dtype[np.float32 | np.float64]) -> Reals:
    """By a bound's offset from a node, then by node: the node's share in the mass above it."""
    half = _STEP_NODES // 2
    midpoints = (np.arange(-(half + 1) * _TICKS, half * _TICKS) + 0.5) / _TICKS
    sinc = np.sinc(midpoints) * np.exp(-0.5 * (midpoints / 2.5) ** 2)
    sinc[np.abs(midpoints) > _SINC_REACH - 1] = 0
    step = np.concatenate(([0], np.cumsum(sinc) / sinc.sum()))
    table = step[(np.arange(_STEP_NODES) + 1) * _TICKS - np.arange(_TICKS)[:, None]]
    return cast(Reals, table.ravel().astype(precision))


def ticks(bounds: Floats) -> Ints:
    """Bounds, given in nodes, in the whole units that `add_tails` takes."""
    return np.rint(np.clip(bounds, -1e12, 1e12) * _TICKS).astype(np.int64)


@inline
def add_tails(
    tails: Reals, bounds: Ints, weights: Reals, first: int, low: Lanes, high: Lanes
) -> None:
    """Add the mass that the chunk from node `first` has above each bound, to that bound's lanes."""
    for index in range(len(bounds)):
        column = first - (bounds[index] >> _TICK_BITS) + _STEP_NODES // 2
        column = min(max(column, 0), _STEP_NODES - CHUNK)
        at = (bounds[index] & (_TICKS - 1)) * _STEP_NODES + column
        mass = low * load(weights, at) + high * load(weights, at + WIDTH)
        store(tails, index * WIDTH, load(tails, index * WIDTH) + mass)


@inline
def rescale(tails: Reals, factor: float) -> None:
    for at in range(0, len(tails), WIDTH):
        store(tails, at, load(tails, at) * factor)


@inline
def summit(low: Lanes, high: Lanes) -> tuple[float, int]:
    """A chunk's largest value, and its place."""
    peak = largest(maximum(low, high))
    return peak, trailing_zeros(bits(low >= peak) | bits(high >= peak) << WIDTH)
