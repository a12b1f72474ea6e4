"""The BLRM's toxicities at many points: as likelihoods, and as a table to weigh data against.

A point is (log alpha, log beta) for each drug, then eta for each interaction. Points are stored by
parameter and then by point.
"""

from typing import NamedTuple

import numpy as np

from poblrm.arrays import Flags, Floats
from poblrm.numerics.compile import inline, kernel
from poblrm.numerics.elementary import exp, log
from poblrm.numerics.lanes import WIDTH, Lanes, load, maximum, splat, store, where
from poblrm.numerics.weighing import BITS, TILE, Table


class Regimens(NamedTuple):
    """By regimen, which is a dose of each drug."""

    given: Flags
    logs: Floats
    """By drug: the log of the dose over the reference dose."""
    products: Floats
    """By interaction: what its eta multiplies."""


class Data(NamedTuple):
    """The counts are by data set and regimen, and are weighted."""

    regimens: Regimens
    dlts: Floats
    others: Floats


@inline
def _within(x: Lanes, bound: float) -> Lanes:
    return maximum(-maximum(-x, -bound), -bound)


@inline
def _fetch(points: Floats, at: int, drugs: int, point: Floats) -> None:
    """Copy lanes of flat `points` to `point`, with beta in place of its log."""
    parameters = len(point) // WIDTH
    for index in range(parameters):
        value = load(points, index * (len(points) // parameters) + at)
        if index < 2 * drugs and index % 2:
            value = exp(_within(value, 40.0))
        store(point, index * WIDTH, value)


@inline
def _logit(regimens: Regimens, row: int, point: Floats) -> Lanes:
    drugs, odds = regimens.logs.shape[1], splat(0.0)
    for drug in range(drugs):
        if regimens.given[row, drug]:
            slope = load(point, (2 * drug + 1) * WIDTH)
            alone = load(point, 2 * drug * WIDTH) + slope * regimens.logs[row, drug]
            # Three drugs' odds at this bound still have a finite product.
            own = exp(_within(alone, 230.0))
            odds += own + odds * own
    logit = log(odds)
    for term in range(regimens.products.shape[1]):
        logit += load(point, (2 * drugs + term) * WIDTH) * regimens.products[row, term]
    return logit


@inline
def _lesser_odds(logit: Lanes) -> Lanes:
    # The floor keeps subnormal numbers, which are slow, out of a table.
    return exp(maximum(-abs(logit), -30.0))


@inline
def log_chances(logit: Lanes) -> tuple[Lanes, Lanes]:
    """log p and log(1 - p)."""
    shared = -log(1.0 + _lesser_odds(logit))
    return shared - maximum(-logit, 0.0), shared - maximum(logit, 0.0)


@kernel
def log_likelihoods(data: Data, points: Floats) -> Floats:
    """By data set and point."""
    (sets, rows), count, flat = data.dlts.shape, points.shape[1], points.ravel()
    found, point = np.empty(sets * count), np.empty(len(points) * WIDTH)
    logs, regimens = np.empty(2 * rows * WIDTH), data.regimens
    for at in range(0, count, WIDTH):
        _fetch(flat, at, regimens.logs.shape[1], point)
        for row in range(rows):
            toxic, spared = log_chances(_logit(regimens, row, point))
            store(logs, row * WIDTH, toxic)
            store(logs, (rows + row) * WIDTH, spared)
        for each in range(sets):
            whole = splat(0.0)
            for row in range(rows):
                whole += load(logs, row * WIDTH) * data.dlts[each, row]
                whole += load(logs, (rows + row) * WIDTH) * data.others[each, row]
            store(found, each * count + at, whole)
    return found.reshape(sets, count)


@kernel
def tabulate(regimens: Regimens, points: Floats, log_weights: Floats, table: Table) -> None:
    """A table's rows end with p by regimen, then the log weight.

    If there is room before them, it is for log p and log(1 - p) by regimen.
    """
    rows, last, flat = len(regimens.logs), table.shape[1] - 1, points.ravel()
    tile, point = np.empty(table.shape[1] * TILE), np.empty(len(points) * WIDTH)
    for index in range(len(table)):
        for place in range(0, TILE, WIDTH):
            _fetch(flat, index * TILE + place, regimens.logs.shape[1], point)
            for row in range(rows):
                logit = _logit(regimens, row, point)
                lesser = _lesser_odds(logit)
                toxicity = where(logit > 0.0, splat(1.0), lesser) / (1.0 + lesser)
                store(tile, (last - rows + row) * TILE + place, toxicity)
                if last > rows:
                    toxic, spared = log_chances(_within(logit, 1e6))
                    store(tile, row * TILE + place, toxic * BITS)
                    store(tile, (rows + row) * TILE + place, spared * BITS)
            weight = maximum(load(log_weights, index * TILE + place), -1e30)
            store(tile, last * TILE + place, weight * BITS)
        singles = table[index].ravel()
        for at in range(len(tile)):
            singles[at] = tile[at]
