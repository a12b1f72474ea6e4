"""Importance sampling under a mixture prior, for the BLRM and for its model of past trials.

The *points*, which are values of the model's parameters, come from a defensive mixture [1]:

    q = 7/8 * proposal + 1/8 * flattened prior

The *proposal* is a mixture of t distributions that is fitted to the posterior. The *flattened
prior* is the prior with its rarer components made more common, so that none is overlooked. A
point's importance weight is its likelihood times prior / q.

The points are drawn in numbered *blocks* from a fixed Sobol' sequence. Nothing here depends on a
random stream, or on a sign that a library is free to choose.

References
----------
.. [1] Hesterberg T (1995). Weighted average importance sampling and defensive mixture
   distributions. Technometrics 37, 185-194.
"""

import math
from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
from scipy.special import ndtri

from poblrm.arrays import Floats, Ints
from poblrm.methods.blrm.kernels.prior import PriorDensity, log_priors
from poblrm.numerics.adaptive_sampling import Adaptation, adapt_proposal
from poblrm.numerics.sobol import BLOCK_SIZE, sobol
from poblrm.numerics.t_mixture import (
    TMixture,
    degrees_of_freedom,
    draw,
    log_densities,
    standard_t_points,
)

_PRIOR_SHARE = 1 / 8
"""The flattened prior's share of q. It keeps prior / q bounded, however poor the proposal."""

LogLikelihood = Callable[[Floats], Floats]
"""Takes a (parameters, points) array, and returns a (data sets, points) array."""


class WeightedSample(NamedTuple):
    """Points with weights, which stand for a distribution.

    Attributes
    ----------
    points : (parameters, points) array
    weights : (points,) array
        They sum to 1.
    """

    points: Floats
    weights: Floats

    @classmethod
    def from_logs(cls, points: Floats, log_weights: Floats) -> Self:
        """Return the sample whose weights have these logarithms, up to a constant."""
        weights = np.exp(log_weights - log_weights.max())
        return cls(points, weights / weights.sum())


def fit_proposal(
    prior: PriorDensity,
    log_likelihood: LogLikelihood,
    settings: Adaptation,
    start: TMixture | None = None,
) -> TMixture:
    """Return a proposal that covers the posteriors of all the likelihood's data sets.

    Parameters
    ----------
    prior : PriorDensity
    log_likelihood : LogLikelihood
    settings : Adaptation
        Its number of points is a multiple of `BLOCK_SIZE`.
    start : TMixture, optional
        The proposal to improve on. By default it is one that is wider than the prior.
    """

    def sampler(proposal: TMixture, first: int, count: int) -> tuple[Floats, Floats]:
        blocks = range(first // BLOCK_SIZE, (first + count) // BLOCK_SIZE)
        points, log_ratios = draw_blocks(prior, proposal, blocks)
        return points, log_ratios + log_likelihood(points)

    return adapt_proposal(sampler, _wide_mixture(prior), settings, start)


def draw_blocks(
    prior: PriorDensity, proposal: TMixture, blocks: Iterable[int]
) -> tuple[Floats, Floats]:
    """Return what `draw_block` does, for several blocks joined together."""
    all_points, all_log_ratios = [], []
    for block in blocks:
        points, log_ratios = draw_block(prior, proposal, block)
        all_points.append(points)
        all_log_ratios.append(log_ratios)
    return np.hstack(all_points), np.hstack(all_log_ratios)


def draw_block(prior: PriorDensity, proposal: TMixture, block: int) -> tuple[Floats, Floats]:
    """Return one block of points from q, with their log weights before any data.

    Parameters
    ----------
    prior : PriorDensity
    proposal : TMixture
    block : int
        The block's number in the Sobol' sequence, from 0.

    Returns
    -------
    points : (parameters, BLOCK_SIZE) array
    log_ratios : (BLOCK_SIZE,) array
        log(prior / q) at each point.
    """
    parameters = proposal.centres.shape[1]
    flattened = _flattened(prior)

    # A point whose uniform number is below the prior's share comes from the prior, and the others
    # from the proposal. Either way, the number is rescaled to (0, 1) and picks a component.
    uniforms, vectors = standard_t_points(block, parameters)
    points = draw(proposal, (uniforms - _PRIOR_SHARE) / (1 - _PRIOR_SHARE), vectors)
    from_prior, normals = _points_for_the_prior(block, parameters)
    points[:, from_prior] = draw_from_prior(flattened, uniforms[from_prior] / _PRIOR_SHARE, normals)

    # The two parts of q are added, so the t density needs its constant. This has its share too.
    degrees = degrees_of_freedom(parameters)
    constant = math.lgamma((degrees + parameters) / 2) - math.lgamma(degrees / 2)
    constant += math.log(1 - _PRIOR_SHARE) - parameters / 2 * math.log(degrees * math.pi)
    log_proposal_part = log_densities(proposal, points) + constant
    log_prior = log_priors(prior, points)
    log_flattened = log_prior if flattened is prior else log_priors(flattened, points)
    log_prior_part = log_flattened + math.log(_PRIOR_SHARE)

    # log q = log_proposal_part + log(1 + exp(gap)). The limits keep exp(gap) in range.
    gap = np.clip(log_prior_part - log_proposal_part, -40, 700)
    return points, log_prior - log_proposal_part - np.log(1 + np.exp(gap))


def draw_from_prior(prior: PriorDensity, uniforms: Floats, normals: Floats) -> Floats:
    """Turn uniform and standard normal numbers into draws from the prior.

    Parameters
    ----------
    prior : PriorDensity
    uniforms : (points,) array
        A point's one uniform number picks its component of every mixture.
    normals : (parameters, points) array

    Returns
    -------
    (parameters, points) array
    """
    pairs = []
    for mixture, (first, end) in enumerate(pairwise(prior.offsets)):
        weights = prior.weights[first:end]
        starts = np.cumsum(weights) - weights
        picked = np.maximum(np.searchsorted(starts, uniforms) - 1, 0)
        # The number's place within the picked interval is uniform again, for the next mixture.
        uniforms = (uniforms - starts[picked]) / weights[picked]
        components = first + picked
        own_normals = normals[2 * mixture : 2 * mixture + 2]
        deviations = np.einsum("npq,qn->pn", prior.cholesky[components], own_normals)
        pairs.extend(prior.centres[components].T + deviations)
    independent = prior.means[:, None] + prior.sds[:, None] * normals[len(pairs) :]
    return np.vstack([*pairs, independent])


@lru_cache(maxsize=128)
def _points_for_the_prior(block: int, parameters: int) -> tuple[Ints, Floats]:
    """Return which points of a block come from the prior, and their (parameters, n) normals."""
    cube = sobol(BLOCK_SIZE, block * BLOCK_SIZE, parameters + 1)
    indices = np.flatnonzero(cube[:, 0] < _PRIOR_SHARE)
    return indices, ndtri(cube[indices, 1:].T)


def _flattened(prior: PriorDensity) -> PriorDensity:
    """Return the prior with each mixture's weights moved halfway to being equal."""
    sizes = np.diff(prior.offsets)
    if sizes.max() == 1:
        return prior
    equal_weights = 1 / np.repeat(sizes, sizes)
    return prior._replace(weights=(prior.weights + equal_weights) / 2)


def _wide_mixture(prior: PriorDensity) -> TMixture:
    """Return three t distributions at the flattened prior's mean, with 1, 2 and 4 times its sds.

    Adaptation starts from them, and keeps a little of them. The wider two reach the posterior of
    data that conflict with the prior. Their weights and widths affect only how soon that is found.
    """
    flattened = _flattened(prior)
    means, variances = [], []
    for first, end in pairwise(prior.offsets):
        weights = flattened.weights[first:end, None]
        centres = prior.centres[first:end]
        mean = (weights * centres).sum(axis=0)
        within = np.square(prior.cholesky[first:end]).sum(axis=2)
        between = np.square(centres - mean)
        means.extend(mean)
        variances.extend((weights * (within + between)).sum(axis=0))
    spread = np.diag([*np.sqrt(variances), *prior.sds])
    return TMixture(
        weights=np.array([0.5, 0.3, 0.2]),
        centres=np.tile([*means, *prior.means], (3, 1)),
        cholesky=np.array([spread, 2 * spread, 4 * spread]),
    )
