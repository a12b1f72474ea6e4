"""Importance sampling under a mixture prior, on Sobol' points.

An eighth of the points come from the prior itself, with its rarer components made more common, so
that no component is overlooked. The rest come from t distributions fitted to the posterior. Nothing
here depends on a random stream, or on a sign that a library is free to choose.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.special import ndtri

from poblrm.arrays import Floats, Ints
from poblrm.methods.blrm.kernels.prior import Density, log_priors
from poblrm.numerics.adapting import Effort, Sampler, adapt
from poblrm.numerics.points import PIECE, sobol, standard_points
from poblrm.numerics.t_mixture import Mixture, draw, freedom, log_densities

_PRIOR_SHARE = 1 / 8

Likelihood = Callable[[Floats], Floats]
"""From points: the log-likelihood by data set and point."""


def adapted(
    prior: Density, likelihood: Likelihood, effort: Effort, start: Mixture | None = None
) -> Mixture:
    """A mixture to sample from, for the posteriors of the likelihood's data sets."""

    def weighed(mixture: Mixture, first: int, count: int) -> tuple[Floats, Floats]:
        pieces = [
            piece_of(prior, mixture, at // PIECE) for at in range(first, first + count, PIECE)
        ]
        points, log_ratios = (np.hstack(each) for each in zip(*pieces, strict=True))
        return points, log_ratios + likelihood(points)

    return adapt(Sampler(weighed, _scouts(prior)), effort, start)


def piece_of(prior: Density, mixture: Mixture, piece: int) -> tuple[Floats, Floats]:
    """`PIECE` points, and at each the log of the prior over the density that it came from."""
    parameters, evened = mixture.centres.shape[1], _evened(prior)
    choices, standard = standard_points(piece, parameters)
    points = draw(mixture, (choices - _PRIOR_SHARE) / (1 - _PRIOR_SHARE), standard)
    places, scores = _prior_scores(piece, parameters)
    points[:, places] = from_prior(evened, choices[places] / _PRIOR_SHARE, scores)

    degrees = freedom(parameters)
    constant = math.lgamma((degrees + parameters) / 2) - math.lgamma(degrees / 2)
    constant += math.log(1 - _PRIOR_SHARE) - parameters / 2 * math.log(degrees * math.pi)
    fitted, logs = log_densities(mixture, points) + constant, log_priors(prior, points)
    drawn = logs if evened is prior else log_priors(evened, points)
    gap = np.minimum(drawn + math.log(_PRIOR_SHARE) - fitted, 700)
    return points, logs - fitted - np.log(1 + np.exp(np.maximum(gap, -40)))


def from_prior(prior: Density, choices: Floats, scores: Floats) -> Floats:
    """Turn standard normal scores, by parameter and point, into draws from the prior.

    A point's one uniform choice picks a component of every mixture.
    """
    rows = []
    for index, (first, last) in enumerate(pairwise(prior.ends)):
        weights = prior.weights[first:last]
        starts = np.cumsum(weights) - weights
        picked = np.maximum(np.searchsorted(starts, choices) - 1, 0)
        choices, picked = (choices - starts[picked]) / weights[picked], first + picked
        moved = np.einsum("npq,qn->pn", prior.roots[picked], scores[2 * index : 2 * index + 2])
        rows += list(prior.centres[picked].T + moved)
    return np.vstack((*rows, prior.means[:, None] + prior.sds[:, None] * scores[len(rows) :]))


@lru_cache(maxsize=128)
def _prior_scores(piece: int, parameters: int) -> tuple[Ints, Floats]:
    cube = sobol(PIECE, piece * PIECE, parameters + 1)
    places = np.flatnonzero(cube[:, 0] < _PRIOR_SHARE)
    return places, ndtri(cube[places, 1:].T)


def _evened(prior: Density) -> Density:
    sizes = np.diff(prior.ends)
    if sizes.max() == 1:
        return prior
    return prior._replace(weights=(prior.weights + 1 / np.repeat(sizes, sizes)) / 2)


def _scouts(prior: Density) -> Mixture:
    """The prior's mean and spread, and wider copies for data that conflict with it."""
    evened, centre, variances = _evened(prior), [], []
    for first, last in pairwise(prior.ends):
        weights, centres = evened.weights[first:last, None], prior.centres[first:last]
        mean = (weights * centres).sum(axis=0)
        within = np.square(prior.roots[first:last]).sum(axis=2)
        centre += list(mean)
        variances += list((weights * (within + np.square(centres - mean))).sum(axis=0))
    root = np.diag([*np.sqrt(variances), *prior.sds])
    centres = np.tile([*centre, *prior.means], (3, 1))
    return Mixture(np.array([0.5, 0.3, 0.2]), centres, np.array([root, 2 * root, 4 * root]))
