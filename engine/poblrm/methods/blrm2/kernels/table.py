"""The 2BLRM's toxicities at many points, as a table that any data can be weighed against.

A point is five standard scores: each agent's intercept and log slope, then the interaction. The
table's rows are log p, log(1 - p) and p by arm, the rises in p along `Surface.chain`, and last the
log of the prior over the proposal.
"""

from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.numerics.compile import inline, kernel
from poblrm.numerics.elementary import exp, log
from poblrm.numerics.lanes import WIDTH, Lanes, load, maximum, splat, store, where
from poblrm.numerics.weighing import BITS, TILE, Table

PARAMETERS = 5


class Surface(NamedTuple):
    """An agent's logit is theta + b x, with x = logit(skeleton) - mu1, b = theta2 / E[theta2]."""

    mus: Floats
    sigmas: Floats
    """Of theta and log b for each agent, then of zeta."""
    doses: Floats
    """By arm: each agent's x, then the product of the standardised doses."""
    chain: Ints
    """The arms in an order that keeps the most alike together.

    Under a wide prior they may differ only in the eighth decimal, which single precision would lose
    from the toxicities, but keeps in the rises.
    """


@inline
def _within(x: Lanes, bound: float) -> Lanes:
    return maximum(-maximum(-x, -bound), -bound)


@inline
def _parameter(surface: Surface, points: Floats, index: int, at: int) -> Lanes:
    score = load(points, index * (len(points) // len(surface.mus)) + at)
    return float(surface.mus[index]) + float(surface.sigmas[index]) * score


@kernel
def tabulate(surface: Surface, points: Floats, log_ratios: Floats, table: Table) -> None:
    arms, flat = len(surface.chain), points.ravel()
    tile = np.empty(table.shape[1] * TILE)
    for index in range(len(table)):
        for place in range(0, TILE, WIDTH):
            at = index * TILE + place
            theta_a, theta_b = _parameter(surface, flat, 0, at), _parameter(surface, flat, 2, at)
            slope_a = exp(_within(_parameter(surface, flat, 1, at), 40.0))
            slope_b = exp(_within(_parameter(surface, flat, 3, at), 40.0))
            zeta, last = _parameter(surface, flat, 4, at), splat(0.0)
            for link, arm in enumerate(surface.chain):
                a = theta_a + slope_a * surface.doses[arm, 0]
                b = theta_b + slope_b * surface.doses[arm, 1]
                top = maximum(maximum(a, b), a + b)
                logit = top + log(exp(a - top) + exp(b - top) + exp(a + b - top))
                logit += zeta * surface.doses[arm, 2]
                # The floor keeps subnormal numbers, which are slow, out of the table.
                lesser_odds = exp(maximum(-abs(logit), -30.0))
                shared = -log(1.0 + lesser_odds)
                toxicity = where(logit > 0.0, splat(1.0), lesser_odds) / (1.0 + lesser_odds)
                store(tile, arm * TILE + place, (shared - maximum(-logit, 0.0)) * BITS)
                store(tile, (arms + arm) * TILE + place, (shared - maximum(logit, 0.0)) * BITS)
                store(tile, (2 * arms + arm) * TILE + place, toxicity)
                store(tile, (3 * arms + link) * TILE + place, toxicity - last)
                last = toxicity
            store(tile, 4 * arms * TILE + place, load(log_ratios, at) * BITS)
        singles = table[index].ravel()
        for at in range(len(tile)):
            singles[at] = tile[at]
