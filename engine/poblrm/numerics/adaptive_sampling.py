"""Adaptive importance sampling with a defensive mixture of t distributions.

Importance sampling draws points from a *proposal* distribution, and weights each by the posterior
density over the proposal's. This module finds a good proposal for one posterior, or for the
posteriors of several data sets at once. Each *round* samples the current proposal, and fits the
next one to the weighted points [1]. Two safeguards are added:

- The largest weights are clipped before the fit [2], so that a poor proposal moves towards the
  posterior and does not collapse on one point.
- Every proposal keeps a small share of a wide *defensive* mixture [3], so that a part of the
  posterior that the fit has missed still gets some points.

A proposal's *efficiency* is the effective sample size for each point drawn, from 0 to 1.

The result should be the same on every computer. So no sum goes through BLAS, whose rounding depends
on its threads, and nothing rests on what a library is free to choose: an eigenvector's sign, or the
order of equal numbers.

References
----------
.. [1] Cappé O, Douc R, Guillin A, Marin J-M, Robert CP (2008). Adaptive importance sampling in
   general mixture classes. Statistics and Computing 18, 447-459.
.. [2] Koblents E, Míguez J. A population Monte Carlo scheme with transformed weights and its
   application to stochastic kinetic models. arXiv 1208.5600.
.. [3] Hesterberg T (1995). Weighted average importance sampling and defensive mixture
   distributions. Technometrics 37, 185-194.
"""

from typing import NamedTuple, Protocol

import numpy as np

from poblrm.arrays import Floats
from poblrm.numerics.t_mixture import TMixture, responsibilities, weighted_moments

# These numbers are tuning choices. They shape only the proposal, so they affect how many points an
# answer needs, and not what it converges to.
_GOOD_EFFICIENCY = 0.4
"""A fitted proposal that reaches this is not improved further."""
_MOST_IDLE_ROUNDS = 3
"""Adaptation stops after so many rounds in a row without progress."""
_EFFICIENCY_GAIN = 1.1
"""A round is progress if its efficiency is more than this multiple of the best proposal's."""
_LOG_WEIGHT_GAIN = 1
"""A round is also progress if its largest log weights rise by more than this."""
_LEAST_LOG_WEIGHT = -30
"""A floor on a log weight, relative to the largest, so that no weight is exactly zero."""

_EM_STEPS = 12
"""The steps of the expectation-maximisation (EM) algorithm in each fit of a mixture."""
_POWER_ITERATIONS = 16
"""The steps that are taken to find a cluster's longest axis, which need only be rough."""
_DEFENSIVE_SHARE = 0.03
"""The defensive mixture's share of each fitted proposal."""
_INFLATED_SHARE = 0.18
"""The share, among the fitted components, of their copies with twice the spread."""
_SCALE_OVER_COVARIANCE = 0.9
"""A component's scale matrix is this multiple of its points' covariance.

It is below 1 because a t distribution's scale matrix is smaller than its covariance.
"""


class Adaptation(NamedTuple):
    """The settings of one run of `adapt_proposal`.

    Attributes
    ----------
    max_rounds : int
        The most rounds of sampling.
    points : int
        The points that are drawn in each round.
    clipped : int
        So many of each data set's largest weights are lowered to the smallest among them.
    fit_points : int
        The next proposal is fitted to so many of the points, those with the largest weights.
    splits : int
        The proposal has ``2 ** splits`` fitted components.
    """

    max_rounds: int
    points: int
    clipped: int
    fit_points: int
    splits: int


class Sampler(Protocol):
    """What a model supplies: a function that draws from a proposal and weights the points."""

    def __call__(self, proposal: TMixture, first: int, count: int, /) -> tuple[Floats, Floats]:
        """Return `count` points, from number `first` of the model's fixed sequence.

        Returns
        -------
        points : (parameters, count) array
        log_weights : (data sets, count) array
            The log of each posterior's density over the proposal's, up to a constant in each row.
        """


def adapt_proposal(
    sampler: Sampler, defensive: TMixture, settings: Adaptation, start: TMixture | None = None
) -> TMixture:
    """Return a proposal that covers the posteriors of all the sampler's data sets.

    Parameters
    ----------
    sampler : Sampler
        Draws and weights the points. Each round asks it for new ones.
    defensive : TMixture
        A mixture that is wide enough to reach any part of a posterior.
    settings : Adaptation
        How much work to do.
    start : TMixture, optional
        The first round's proposal. By default it is `defensive`.

    Returns
    -------
    TMixture
        The best of the proposals that were sampled, which need not be the last.
    """
    proposal = defensive if start is None else start
    best = proposal
    best_efficiency = 0.0
    highest_ceiling = -np.inf
    idle_rounds = 0
    for round_ in range(settings.max_rounds):
        points, log_weights = sampler(proposal, round_ * settings.points, settings.points)
        unclipped = _pooled_weights(log_weights, log_weights.max(axis=1))
        efficiency = 1 / np.square(unclipped).sum() / settings.points
        # By data set: the log weight at which the larger ones will be clipped.
        ceilings = np.partition(log_weights, -settings.clipped, axis=1)[:, -settings.clipped]

        # Far from the posterior the efficiency says nothing, but the weights still climb.
        climbing = ceilings.mean() > highest_ceiling + _LOG_WEIGHT_GAIN
        if climbing or efficiency > _EFFICIENCY_GAIN * best_efficiency:
            idle_rounds = 0
        else:
            idle_rounds += 1
        if climbing or efficiency > best_efficiency:
            best = proposal
            best_efficiency = efficiency
        highest_ceiling = max(ceilings.mean(), highest_ceiling)

        good_enough = round_ > 0 and efficiency >= _GOOD_EFFICIENCY
        last_round = round_ == settings.max_rounds - 1
        if good_enough or last_round or idle_rounds >= _MOST_IDLE_ROUNDS:
            break

        weights = _pooled_weights(log_weights, ceilings)
        heaviest = np.sort(np.argsort(weights, kind="stable")[-settings.fit_points :])
        points = np.ascontiguousarray(points[:, heaviest])
        proposal = _next_proposal(points, weights[heaviest], settings.splits, defensive)
    return best


def efficiencies(log_weights: Floats) -> Floats:
    """Return each data set's effective sample size, as a share of the points drawn.

    The effective sample size of the weights w is ``sum(w) ** 2 / sum(w ** 2)``.

    Parameters
    ----------
    log_weights : (data sets, points) array

    Returns
    -------
    (data sets,) array
    """
    weights = _clipped_weights(log_weights, log_weights.max(axis=1))
    return np.asarray(1 / np.square(weights).sum(axis=1) / log_weights.shape[1])


def _clipped_weights(log_weights: Floats, ceilings: Floats) -> Floats:
    """Return (data sets, points) weights: each row is clipped at its log ceiling, and sums to 1."""
    weights = np.exp(np.clip(log_weights - ceilings[:, None], _LEAST_LOG_WEIGHT, 0))
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def _pooled_weights(log_weights: Floats, ceilings: Floats) -> Floats:
    """Return one weight for each point, from the clipped weights of all the data sets.

    The weights aim at the root mean square of the posteriors, which serves the unusual ones better
    than their mean would. They sum to 1.
    """
    squares = np.square(_clipped_weights(log_weights, ceilings))
    weights = np.sqrt(squares.sum(axis=0), dtype=np.float64)
    return np.asarray(weights / weights.sum())


def _next_proposal(points: Floats, weights: Floats, splits: int, defensive: TMixture) -> TMixture:
    """Fit a mixture to weighted points by a few steps of the EM algorithm, and widen it."""
    fitted = _fit_components(points, weights, _initial_clusters(points, weights, splits))
    for _ in range(_EM_STEPS):
        fitted = _fit_components(points, weights, responsibilities(fitted, points))

    # A copy of each component with twice the spread covers the gaps between them. The copies'
    # weights are halfway between the components' own and equal ones.
    equal_weight = 2.0**-splits
    inflated = TMixture((fitted.weights + equal_weight) / 2, fitted.centres, 2 * fitted.cholesky)
    widened = _blend(fitted, inflated, _INFLATED_SHARE)
    # With the defensive mixture in it, a missed part of the posterior shows as a few large weights.
    return _blend(widened, defensive, _DEFENSIVE_SHARE)


def _blend(main: TMixture, other: TMixture, share: float) -> TMixture:
    """Return the mixture ``(1 - share) * main + share * other``."""
    return TMixture(
        weights=np.concatenate((main.weights * (1 - share), other.weights * share)),
        centres=np.concatenate((main.centres, other.centres)),
        cholesky=np.concatenate((main.cholesky, other.cholesky)),
    )


def _initial_clusters(points: Floats, weights: Floats, splits: int) -> Floats:
    """Return a start for EM: a (2 ** splits, points) array, with 1 where a point is in a cluster.

    Each split cuts every cluster in two, through its centre and across its principal axis.
    """
    clusters = np.ones((1, len(weights)))
    for _ in range(splits):
        fitted = _fit_components(points, weights, clusters)
        # The subscripts are g for a cluster, n for a point, and the others for parameters.
        scale_matrices = np.einsum("gpk,gqk->gpq", fitted.cholesky, fitted.cholesky)
        axes = _principal_axes(scale_matrices)
        centres_on_axis = np.einsum("gp,gp->g", axes, fitted.centres)
        beyond = np.einsum("gp,pn->gn", axes, points) > centres_on_axis[:, None]
        clusters = np.vstack((np.where(beyond, clusters, 0.0), np.where(beyond, 0.0, clusters)))
    return clusters


def _principal_axes(matrices: Floats) -> Floats:
    """Return roughly the leading eigenvector of each of a stack of matrices, by power iteration."""
    count, parameters, _ = matrices.shape
    # The start's entries are unequal, so that it is unlikely to be orthogonal to the answer.
    axes = np.tile(np.sqrt(np.arange(1.0, parameters + 1)), (count, 1))
    for _ in range(_POWER_ITERATIONS):
        axes = np.einsum("gpq,gq->gp", matrices, axes)
        axes /= np.abs(axes).max(axis=1, keepdims=True)
    return axes


def _fit_components(points: Floats, weights: Floats, memberships: Floats) -> TMixture:
    """Return the mixture whose components have the moments of their points: the M step of EM.

    Parameters
    ----------
    points : (parameters, points) array
    weights : (points,) array
    memberships : (components, points) array
        How far each point belongs to each component, from 0 to 1.
    """
    # Every component gets a trace of every point, so that none is ever empty.
    point_weights = (memberships + 1e-12) * weights
    totals = point_weights.sum(axis=1)
    point_weights /= totals[:, None]
    centres, covariances = weighted_moments(points, point_weights)

    # A covariance with few points behind it may be nearly singular. So each variance is raised by
    # the share 10 / size ** 2 of itself, where size is the component's effective sample size.
    inverse_sizes = np.einsum("gn,gn->g", point_weights, point_weights)[:, None, None]
    ridge = np.eye(len(points)) * (10 * inverse_sizes**2 + 1e-9)
    scale_matrices = covariances * (_SCALE_OVER_COVARIANCE + ridge)
    return TMixture(totals / totals.sum(), centres, np.linalg.cholesky(scale_matrices))
