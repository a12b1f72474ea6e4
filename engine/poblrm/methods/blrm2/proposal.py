"""The 2BLRM's proposal distributions for importance sampling: how they are fitted and sampled.

A *proposal* is the distribution that the points are drawn from. It is a mixture of t distributions
over the five parameters, each as a standard score under its normal prior: agent A's intercept and
log slope, agent B's, and the interaction. The prior is therefore standard normal. The points come
from a fixed Sobol' sequence, in blocks of `BLOCK_SIZE`.

A data set's *counts* are the patients with a DLT on each arm, then those without one on each arm.

The 2BLRM is the two-dimensional Bayesian logistic regression model, and an *arm* is a combination
of its two agents (drugs). A *sample table* has a column for each point and a row for each quantity
computed there. It is stored as a (tiles, rows, `TILE`) array, where a tile is `TILE` adjacent
points.
"""

from functools import partial

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.methods.blrm2.kernels.table import PARAMETERS, PriorArrays, table_rows, tabulate
from poblrm.numerics.adaptive_sampling import Adaptation, adapt_proposal
from poblrm.numerics.sample_table import LOG2_E, TILE, SampleTable, empty_table
from poblrm.numerics.sobol import BLOCK_SIZE
from poblrm.numerics.t_mixture import TMixture, draw, log_densities, standard_t_points

_LOG_SLOPE_A, _LOG_SLOPE_B = 1, 3
"""The places of the agents' log slopes among the parameters."""


def defensive_mixture(prior: PriorArrays) -> TMixture:
    """Return six equally weighted t distributions, which are wide enough to start a fit from.

    Components 0, 1 and 2 have the prior's centre, and 1, 2 and 4 times its spread. In components 3,
    4 and 5, the slope of A, of B and of both is near its prior mean. When sigma2 is large, that
    slope is far out in the lognormal's tail, yet enough data will choose it. The spreads affect
    only how soon a fit finds the posterior.
    """
    spreads = np.array([1, 2, 4, 1.5, 1.5, 1.5])
    centres = np.zeros((len(spreads), PARAMETERS))
    scales = np.repeat(spreads[:, None], PARAMETERS, axis=1)
    for log_slope, components in ((_LOG_SLOPE_A, [3, 5]), (_LOG_SLOPE_B, [4, 5])):
        sigma2 = prior.sds[log_slope]
        # The log of a lognormal's mean is sigma2 / 2 standard deviations above its median's.
        centres[components, log_slope] = sigma2 / 2
        scales[components, log_slope] = min(1, 1.5 / sigma2)
    weights = np.full(len(spreads), 1 / len(spreads))
    return TMixture(weights, centres, cholesky=scales[:, None] * np.eye(PARAMETERS))


def fit_proposal(
    prior: PriorArrays, counts: Ints, settings: Adaptation, start: TMixture | None = None
) -> TMixture:
    """Return a proposal that covers the posteriors of some data sets.

    Parameters
    ----------
    prior : PriorArrays
    counts : (data sets, 2 * arms) array
    settings : Adaptation
        Its number of points is a multiple of `BLOCK_SIZE`.
    start : TMixture, optional
        The proposal to improve on. By default it is the defensive mixture.
    """
    sampler = partial(weighted_points, prior, counts)
    return adapt_proposal(sampler, defensive_mixture(prior), settings, start)


def draw_table(prior: PriorArrays, proposal: TMixture, count: int) -> SampleTable:
    """Return the sample table of the proposal's first `count` points, in whole blocks."""
    table = empty_table(table_rows(len(prior.chain)), count)
    for first in range(0, count, BLOCK_SIZE):
        points, log_ratios = _draw_points(proposal, first, BLOCK_SIZE)
        tabulate(prior, points, log_ratios, table[first // TILE : (first + BLOCK_SIZE) // TILE])
    return table


def weighted_points(
    prior: PriorArrays, counts: Ints, proposal: TMixture, first: int, count: int
) -> tuple[Floats, Floats]:
    """Return points from the proposal, with their importance weights for each data set.

    Parameters
    ----------
    prior : PriorArrays
    counts : (data sets, 2 * arms) array
    proposal : TMixture
    first, count : int
        The number of the first point in the sequence, and how many to draw. Both are multiples of
        `BLOCK_SIZE`.

    Returns
    -------
    points : (5, count) array
    log_weights : (data sets, count) array
        log(likelihood * prior / proposal), in single precision and up to a constant.
    """
    points, log_ratios = _draw_points(proposal, first, count)
    table = empty_table(table_rows(len(prior.chain)), count)
    tabulate(prior, points, log_ratios, table)
    # The table's first rows are log2 p and log2(1 - p), in the order of the counts.
    used = np.flatnonzero(counts.any(axis=0))
    log2_rows = table[:, used].transpose(1, 0, 2).reshape(-1, count)
    multipliers = (counts[:, used] / LOG2_E).astype(np.float32)
    log_likelihoods = np.einsum("dr,rn->dn", multipliers, log2_rows)
    return points, log_likelihoods + log_ratios.astype(np.float32)


def _draw_points(proposal: TMixture, first: int, count: int) -> tuple[Floats, Floats]:
    """Return a (5, count) array of points, and log(prior / proposal) at each, up to a constant."""
    blocks = []
    for block in range(first // BLOCK_SIZE, (first + count) // BLOCK_SIZE):
        uniforms, vectors = standard_t_points(block, PARAMETERS)
        blocks.append(draw(proposal, uniforms, vectors))
    points = np.hstack(blocks)
    log_prior = -0.5 * np.square(points).sum(axis=0)
    return points, log_prior - log_densities(proposal, points)
