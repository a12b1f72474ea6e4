"""The 2BLRM's toxicities at many points of its parameter space, as a table that serves any data.

A *point* is the five parameters as standard scores under their independent normal priors: theta1
and log b for agent A, the same for agent B, and zeta. The toxicity p of an arm, which is a dose
combination, has

    o = exp(theta1 + b * x), for each agent
    logit p = log(oA + oB + oA * oB) + zeta * dA * dB

Here x is the logit of the agent's skeleton less its mu1, b is theta2 over its prior mean, and d is
the standardised dose. The source is Chen and Mozgunov (arXiv 2409.10352).

The table has four sections, each with a row for each arm, and then a last row. Section s starts at
the row ``s * arms``. The logarithms are to base 2. Each point has a column, and the columns are
stored in *tiles* of `TILE`.
"""

from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.numerics.compile import inline, kernel
from poblrm.numerics.elementary import clip, exp, log
from poblrm.numerics.lanes import WIDTH, Lanes, load, maximum, splat, store, where
from poblrm.numerics.sample_table import LOG2_E, TILE, SampleTable

PARAMETERS = 5

LOG_P = 0
"""The section with log p."""
LOG_NOT_P = 1
"""The section with log(1 - p)."""
TOXICITY = 2
"""The section with p."""
INCREMENT = 3
"""The section with p less that of the arm before it, in the order of `PriorArrays.chain`."""
LOG_WEIGHT = 4
"""The last row, with the log of the prior's density over that which the points came from."""

_MAX_LOG_SLOPE = 40.0
"""A limit that keeps b finite, far out in the tails of a proposal."""
_LEAST_LOG_ODDS = -30.0
"""A floor that keeps subnormal numbers, which are slow, out of the table."""


class PriorArrays(NamedTuple):
    """A 2BLRM's prior and its arms, as arrays.

    Attributes
    ----------
    means, sds : (5,) arrays
        Of the parameters' normal priors.
    covariates : (arms, 3) array
        Agent A's x, agent B's x, and dA * dB.
    chain : (arms,) array
        The arms, in an order that keeps the most alike together. Under a wide prior they may differ
        only in the eighth decimal. Single precision would lose that from the toxicities, but keeps
        it in the increments from one arm to the next.
    """

    means: Floats
    sds: Floats
    covariates: Floats
    chain: Ints


def table_rows(arms: int) -> int:
    """Return the number of rows in the table for so many arms."""
    return LOG_WEIGHT * arms + 1


@inline
def _parameter(prior: PriorArrays, flat_points: Floats, index: int, at: int) -> Lanes:
    """Return one parameter, on its own scale, at the `WIDTH` points from number `at`."""
    count = len(flat_points) // len(prior.means)
    score = load(flat_points, index * count + at)
    return float(prior.means[index]) + float(prior.sds[index]) * score


@kernel
def tabulate(prior: PriorArrays, points: Floats, log_ratios: Floats, table: SampleTable) -> None:
    """Fill a sample table with the arms' toxicities at some points.

    Parameters
    ----------
    prior : PriorArrays
    points : (5, points) array
    log_ratios : (points,) array
        The natural logarithm of the prior's density over the proposal's, up to a constant.
    table : (points / TILE, table_rows(arms), TILE) array
        It is overwritten.
    """
    arms = len(prior.chain)
    flat_points = points.ravel()
    # A tile is computed in double precision, `WIDTH` points at once, and then copied in single.
    tile = np.empty(table.shape[1] * TILE)
    for index in range(len(table)):
        for column in range(0, TILE, WIDTH):
            at = index * TILE + column
            intercept_a = _parameter(prior, flat_points, 0, at)
            intercept_b = _parameter(prior, flat_points, 2, at)
            slope_a = exp(clip(_parameter(prior, flat_points, 1, at), _MAX_LOG_SLOPE))
            slope_b = exp(clip(_parameter(prior, flat_points, 3, at), _MAX_LOG_SLOPE))
            zeta = _parameter(prior, flat_points, 4, at)
            previous_p = splat(0.0)
            for position, arm in enumerate(prior.chain):
                logit_a = intercept_a + slope_a * prior.covariates[arm, 0]
                logit_b = intercept_b + slope_b * prior.covariates[arm, 1]
                # The three odds are summed relative to the largest, so that none overflows.
                both = logit_a + logit_b
                top = maximum(maximum(logit_a, logit_b), both)
                logit = top + log(exp(logit_a - top) + exp(logit_b - top) + exp(both - top))
                logit += zeta * prior.covariates[arm, 2]

                # The odds of the less likely outcome cannot overflow either.
                lesser_odds = exp(maximum(-abs(logit), _LEAST_LOG_ODDS))
                log_likelier = -log(1.0 + lesser_odds)
                p = where(logit > 0.0, splat(1.0), lesser_odds) / (1.0 + lesser_odds)
                log_p = log_likelier - maximum(-logit, 0.0)
                log_not_p = log_likelier - maximum(logit, 0.0)

                store(tile, (LOG_P * arms + arm) * TILE + column, log_p * LOG2_E)
                store(tile, (LOG_NOT_P * arms + arm) * TILE + column, log_not_p * LOG2_E)
                store(tile, (TOXICITY * arms + arm) * TILE + column, p)
                store(tile, (INCREMENT * arms + position) * TILE + column, p - previous_p)
                previous_p = p
            store(tile, LOG_WEIGHT * arms * TILE + column, load(log_ratios, at) * LOG2_E)
        singles = table[index].ravel()
        for entry in range(len(tile)):
            singles[entry] = tile[entry]
