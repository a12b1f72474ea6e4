"""Finds where to sample a model's parameters: a mixture that covers one posterior, or several.

Each round samples the mixture and fits the next to the weighted points. The largest weights are
clipped, so that a poor mixture moves towards the posterior and does not collapse on one point.
No sum goes through BLAS, whose rounding depends on its threads, and nothing rests on what a library
is free to choose: an eigenvector's sign, or the order of equal numbers.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats
from poblrm.numerics.t_mixture import Mixture, memberships, moments

_PATIENCE = 3
_GOOD_SHARE = 0.4
_STEPS = 12
_SCOUTS_SHARE = 0.03
_HALOS_SHARE = 0.18
# A t distribution's covariance is larger than its scale matrix.
_SCALE = 0.9


class Effort(NamedTuple):
    rounds: int
    """At most."""
    points: int
    """In a round."""
    clipped: int
    """For each data set."""
    fitted: int
    """The heaviest points, which the next mixture is fitted to."""
    halvings: int
    """The mixture has two to this power of fitted components."""


class Sampler(NamedTuple):
    """What a model supplies."""

    weighed: Callable[[Mixture, int, int], tuple[Floats, Floats]]
    """From a mixture, a first point and a count: points, and by data set their log weights."""
    scouts: Mixture
    """Wide enough to reach any part of a posterior."""


def adapt(sampler: Sampler, effort: Effort, start: Mixture | None = None) -> Mixture:
    mixture = best = start or sampler.scouts
    best_share, best_height, idle = 0.0, -np.inf, 0
    for turn in range(effort.rounds):
        points, logs = sampler.weighed(mixture, turn * effort.points, effort.points)
        share = 1 / np.square(_pooled(logs, logs.max(axis=1))).sum() / effort.points
        ceilings = np.partition(logs, -effort.clipped, axis=1)[:, -effort.clipped]
        # Far from the posterior the effective share says nothing, but the weights still climb.
        climbing = ceilings.mean() > best_height + 1
        idle = 0 if climbing or share > 1.1 * best_share else idle + 1
        if climbing or share > best_share:
            best, best_share = mixture, share
        best_height = max(ceilings.mean(), best_height)
        if idle >= _PATIENCE or (turn and share >= _GOOD_SHARE) or turn == effort.rounds - 1:
            break
        weights = _pooled(logs, ceilings)
        heaviest = np.sort(np.argsort(weights, kind="stable")[-effort.fitted :])
        points = np.ascontiguousarray(points[:, heaviest])
        mixture = _fitted(sampler, points, weights[heaviest], effort.halvings)
    return best


def effective_shares(logs: Floats) -> Floats:
    """By data set: the effective sample size for each point drawn."""
    return np.asarray(1 / np.square(_weights(logs, logs.max(axis=1))).sum(axis=1) / logs.shape[1])


def _weights(logs: Floats, ceilings: Floats) -> Floats:
    weights = np.exp(np.clip(logs - ceilings[:, None], -30, 0))
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def _pooled(logs: Floats, ceilings: Floats) -> Floats:
    """The root mean square of the posteriors. It serves the unusual ones better than their mean."""
    weights = np.sqrt(np.square(_weights(logs, ceilings)).sum(axis=0), dtype=np.float64)
    return np.asarray(weights / weights.sum())


def _fitted(sampler: Sampler, points: Floats, weights: Floats, halvings: int) -> Mixture:
    """A few steps of the EM algorithm. Each component gets a wider halo, to cover the gaps."""
    mixture = _components(points, weights, _groups(points, weights, halvings))
    for _ in range(_STEPS):
        mixture = _components(points, weights, memberships(mixture, points))
    halos = Mixture((mixture.shares + 2.0**-halvings) / 2, mixture.centres, 2 * mixture.roots)
    # With the scouts in it, a part of the posterior that is missed shows as a few large weights.
    return _blend(_blend(mixture, halos, _HALOS_SHARE), sampler.scouts, _SCOUTS_SHARE)


def _blend(main: Mixture, other: Mixture, share: float) -> Mixture:
    parts = (
        main._replace(shares=main.shares * (1 - share)),
        other._replace(shares=other.shares * share),
    )
    return Mixture(*map(np.concatenate, zip(*parts, strict=True)))


def _groups(points: Floats, weights: Floats, halvings: int) -> Floats:
    """By group and point: membership, from halving each group across its longest axis."""
    groups = np.ones((1, len(weights)))
    for _ in range(halvings):
        _, centres, roots = _components(points, weights, groups)
        axes = _long_axes(np.einsum("gpk,gqk->gpq", roots, roots))
        middles = np.einsum("gp,gp->g", axes, centres)
        beyond = np.einsum("gp,pn->gn", axes, points) > middles[:, None]
        groups = np.vstack((groups * beyond, groups * ~beyond))
    return groups


def _long_axes(scales: Floats) -> Floats:
    """By power iteration."""
    axes = np.tile(np.sqrt(np.arange(1.0, scales.shape[1] + 1)), (len(scales), 1))
    for _ in range(16):
        axes = np.einsum("gpq,gq->gp", scales, axes)
        axes /= np.abs(axes).max(axis=1, keepdims=True)
    return axes


def _components(points: Floats, weights: Floats, members: Floats) -> Mixture:
    # Every component gets a trace of every point, so that none is ever empty.
    shares = (members + 1e-12) * weights
    totals = shares.sum(axis=1)
    shares /= totals[:, None]
    centres, covariances = moments(points, shares)
    # With few points behind it, a covariance is drawn towards its diagonal.
    doubt = np.einsum("gn,gn->g", shares, shares)[:, None, None] ** 2
    scales = covariances * (_SCALE + np.eye(len(points)) * (10 * doubt + 1e-9))
    return Mixture(totals / totals.sum(), centres, np.linalg.cholesky(scales))
