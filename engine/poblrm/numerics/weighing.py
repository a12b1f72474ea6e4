"""Weighs a table of an importance sample's points against each state's data.

A table is stored by tile of points, then by row, then by point. Its first rows are the logarithms
that a state's counts multiply, and its last is the log weight that a point has without them.

States go through the table in groups, so that a tile is fetched from memory once for them all. Each
keeps its own sums, and leaves when they are enough, so its answer does not depend on its group.
"""

import math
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

TILE = 8 * WIDTH
BITS = 1 / math.log(2)
"""A table's logarithms are to base two."""

Table = NDArray[np.float32]

GROUP = 8_192
FIRST_LOOK = 4_096 // TILE
_RUN = 4
"""Tiles that stay in the nearest cache while a group goes through them."""
_HALF = TILE // 2
# Weights that are smaller still would have subnormal squares, which are slow.
_LEAST_POWER = -50.0
_ROUNDER = 1.5 * 2.0**23

_Half = tuple[Lanes, Lanes, Lanes, Lanes]


class Group(NamedTuple):
    """By member."""

    terms: Ints
    """How many of its counts are not zero."""
    places: Ints
    """Where in a tile each such count's row starts."""
    counts: Table
    asked: Ints
    """How many of its questions are still of interest."""
    questions: Ints
    """Those come first."""
    peaks: Floats
    """The largest log weight so far. The sums are relative to it."""
    sums: Table
    """Lanes for each question, then for the weights, then for their squares."""
    means: Floats
    effective: Floats


def blank_table(rows: int, points: int) -> Table:
    """Aligned with the cache's lines, which makes reading it a tenth faster."""
    room = np.empty(rows * points + TILE, np.float32)
    first = -room.ctypes.data // room.itemsize % TILE
    return room[first : first + rows * points].reshape(points // TILE, rows, TILE)


@kernel
def weigh(
    table: Table, counts: Ints, rows: Ints, cuts: Floats, enough: float
) -> tuple[Floats, Floats]:
    """By state: the posterior means of `rows`, or of their exceeding any `cuts`.

    Also returns the effective sample sizes, which are `enough` unless the table ran out.
    """
    means, effective = np.empty((len(counts), len(rows))), np.empty(len(counts))
    asks = np.ones(means.shape, np.bool_)
    for first in range(0, len(counts), GROUP):
        part = slice(first, first + GROUP)
        group = group_of(counts[part], means[part], effective[part], asks[part])
        waiting, done, look = np.arange(len(group.terms)), 0, FIRST_LOOK
        while len(waiting) and done < len(table):
            take(table[done:look], rows, cuts, group, waiting)
            waiting = waiting[group.effective[waiting] < enough]
            done, look = look, next_look(look)
    return means, effective


@inline
def next_look(tiles: int) -> int:
    """Sobol' points are most even in powers of two, and next halfway between them."""
    return tiles + tiles // (3 if tiles & (tiles - 1) else 2)


@kernel
def take(tiles: Table, rows: Ints, cuts: Floats, group: Group, members: Ints) -> None:
    """Add some tiles to the members' sums, and bring their answers up to date."""
    flat, stride, at = tiles.ravel(), tiles.shape[1] * TILE, len(rows) * WIDTH
    for first in range(0, len(flat), _RUN * stride):
        for member in members:
            for start in range(first, min(first + _RUN * stride, len(flat)), stride):
                _add_tile(flat, start, stride, rows, cuts, group, int(member))
    for member in members:
        sums = group.sums[member]
        mass = total(load(sums, at))
        group.effective[member] = mass * mass / total(load(sums, at + WIDTH))
        for index in range(group.asked[member]):
            question = group.questions[member, index]
            group.means[member, question] = total(load(sums, question * WIDTH)) / mass


@kernel
def group_of(counts: Ints, means: Floats, effective: Floats, asks: Flags) -> Group:
    """Each member's answers to the questions that it `asks` will be written to `means`."""
    members, questions = means.shape
    group = Group(
        np.zeros(members, np.int64),
        np.empty(counts.shape, np.int64),
        np.empty(counts.shape, np.float32),
        np.zeros(members, np.int64),
        np.empty(means.shape, np.int64),
        np.full(members, -1e37),
        np.zeros((members, (questions + 2) * WIDTH), np.float32),
        means,
        effective,
    )
    for member in range(members):
        for question in range(questions):
            group.questions[member, group.asked[member]] = question
            group.asked[member] += asks[member, question]
        for row in range(counts.shape[1]):
            term = group.terms[member]
            group.places[member, term], group.counts[member, term] = row * TILE, counts[member, row]
            group.terms[member] += counts[member, row] > 0
    return group


@inline
def _add_tile(
    table: Table, start: int, stride: int, rows: Ints, cuts: Floats, group: Group, member: int
) -> None:
    low, high = _half(table, start + stride - TILE), _half(table, start + stride - _HALF)
    for term in range(group.terms[member]):
        at, count = start + group.places[member, term], group.counts[member, term]
        low = _plus(low, _half(table, at), count)
        high = _plus(high, _half(table, at + _HALF), count)

    sums, top = group.sums[member], maximum(_top(low), _top(high))
    squares = len(sums) - WIDTH
    if bits(top > group.peaks[member]):
        shrink = 2.0 ** max(group.peaks[member] - largest(top), _LEAST_POWER)
        group.peaks[member] = largest(top)
        for at in range(0, len(sums), WIDTH):
            store(sums, at, load(sums, at) * shrink)
        store(sums, squares, load(sums, squares) * shrink)
    low, high = _weights(low, group.peaks[member]), _weights(high, group.peaks[member])
    _add(sums, squares - WIDTH, _sum(low) + _sum(high))
    _add(sums, squares, _dot(low, low) + _dot(high, high))

    for index in range(group.asked[member]):
        question = group.questions[member, index]
        at = start + rows[question] * TILE
        lower, upper = _half(table, at), _half(table, at + _HALF)
        if len(cuts):
            part = _above(low, lower, cuts[question]) + _above(high, upper, cuts[question])
        else:
            part = _dot(low, lower) + _dot(high, upper)
        _add(sums, question * WIDTH, part)


@inline
def _half(table: Table, at: int) -> _Half:
    first, second = load(table, at), load(table, at + WIDTH)
    return first, second, load(table, at + 2 * WIDTH), load(table, at + 3 * WIDTH)


@inline
def _plus(a: _Half, b: _Half, times: float) -> _Half:
    return a[0] + b[0] * times, a[1] + b[1] * times, a[2] + b[2] * times, a[3] + b[3] * times


@inline
def _top(a: _Half) -> Lanes:
    return maximum(maximum(a[0], a[1]), maximum(a[2], a[3]))


@inline
def _weight(log: Lanes, peak: float) -> Lanes:
    """2 ^ (log - peak), to four digits only: the errors average out over the points."""
    power = maximum(log - peak, _LEAST_POWER)
    rounded = power + _ROUNDER
    r = power - (rounded - _ROUNDER)
    return scale(0.999929 + r * (0.693276 + r * (0.242607 + r * 0.055089)), rounded)


@inline
def _weights(a: _Half, peak: float) -> _Half:
    return _weight(a[0], peak), _weight(a[1], peak), _weight(a[2], peak), _weight(a[3], peak)


@inline
def _sum(a: _Half) -> Lanes:
    return (a[0] + a[1]) + (a[2] + a[3])


@inline
def _dot(a: _Half, b: _Half) -> Lanes:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3]


@inline
def _above(weights: _Half, values: _Half, cut: float) -> Lanes:
    a, b = where(values[0] > cut, weights[0], 0.0), where(values[1] > cut, weights[1], 0.0)
    c, d = where(values[2] > cut, weights[2], 0.0), where(values[3] > cut, weights[3], 0.0)
    return _sum((a, b, c, d))


@inline
def _add(sums: Table, at: int, part: Lanes) -> None:
    store(sums, at, load(sums, at) + part)
