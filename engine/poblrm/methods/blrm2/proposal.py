"""Finds where to sample the 2BLRM's parameters: a mixture that covers one posterior, or several.

Each round samples the mixture and fits the next to the weighted points. The largest weights are
clipped, so that a poor mixture moves towards the posterior and does not collapse on one point.
No sum goes through BLAS, whose rounding depends on its threads.
"""

from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.methods.blrm2.kernels.mixture import (
    PARAMETERS,
    Mixture,
    draw,
    log_densities,
    memberships,
    moments,
)
from poblrm.methods.blrm2.kernels.table import BITS, TILE, Surface, Table, tabulate
from poblrm.methods.blrm2.points import PIECE, standard_points

_STEPS = 12
_SCOUTS_SHARE = 0.03
_HALOS_SHARE = 0.18
# A t distribution's covariance is larger than its scale matrix.
_SCALE = 0.9
_PATIENCE = 3
_GOOD_SHARE = 0.4


def scouts(surface: Surface) -> Mixture:
    """The prior, wider copies, and copies in which an agent's slope is near its prior mean.

    When sigma2 is large that slope is far out in the tail, yet enough data will choose it.
    """
    centres, scales = np.zeros((6, PARAMETERS)), np.ones((6, PARAMETERS))
    scales[1:] = np.array([2, 4, 1.5, 1.5, 1.5])[:, None]
    for slope, components in ((1, [3, 5]), (3, [4, 5])):
        centres[components, slope] = surface.sigmas[slope] / 2
        scales[components, slope] = min(1, 1.5 / surface.sigmas[slope])
    return Mixture(np.full(6, 1 / 6), centres, scales[:, None] * np.eye(PARAMETERS))


def fitted(surface: Surface, points: Floats, weights: Floats, halvings: int) -> Mixture:
    """A few steps of the EM algorithm. Each component gets a wider halo, to cover the gaps."""
    mixture = _components(points, weights, _groups(points, weights, halvings))
    for _ in range(_STEPS):
        mixture = _components(points, weights, memberships(mixture, points))
    halos = Mixture((mixture.shares + 2.0**-halvings) / 2, mixture.centres, 2 * mixture.roots)
    # With the scouts in it, a part of the posterior that is missed shows as a few large weights.
    return _blend(_blend(mixture, halos, _HALOS_SHARE), scouts(surface), _SCOUTS_SHARE)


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
        axes = np.linalg.eigh(np.einsum("gpk,gqk->gpq", roots, roots)).eigenvectors[:, :, -1]
        middles = np.einsum("gp,gp->g", axes, centres)
        beyond = np.einsum("gp,pn->gn", axes, points) > middles[:, None]
        groups = np.vstack((groups * beyond, groups * ~beyond))
    return groups


def _components(points: Floats, weights: Floats, members: Floats) -> Mixture:
    # Every component gets a trace of every point, so that none is ever empty.
    shares = (members + 1e-12) * weights
    totals = shares.sum(axis=1)
    shares /= totals[:, None]
    centres, covariances = moments(points, shares)
    # With few points behind it, a covariance is drawn towards its diagonal.
    doubt = np.einsum("gn,gn->g", shares, shares)[:, None, None] ** 2
    scales = covariances * (_SCALE + np.eye(PARAMETERS) * (10 * doubt + 1e-9))
    return Mixture(totals / totals.sum(), centres, np.linalg.cholesky(scales))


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


def sample(surface: Surface, mixture: Mixture, count: int) -> Table:
    """The table of so many points, a multiple of `PIECE`."""
    table = _blank(surface, count)
    for first in range(0, count, PIECE):
        points, log_ratios = _points(mixture, first, PIECE)
        tabulate(surface, points, log_ratios, table[first // TILE : (first + PIECE) // TILE])
    return table


def adapted(
    surface: Surface, counts: Ints, effort: Effort, start: Mixture | None = None
) -> Mixture:
    """A mixture for the posteriors of some data sets, each the DLTs and then the others by arm."""
    mixture = best = start or scouts(surface)
    best_share, best_height, idle = 0.0, -np.inf, 0
    for turn in range(effort.rounds):
        points, logs = _weighed(surface, mixture, counts, turn * effort.points, effort.points)
        share = 1 / np.square(_pooled(logs, logs.max(axis=1))).sum() / effort.points
        ceilings = np.partition(logs, -effort.clipped, axis=1)[:, -effort.clipped]
        # Far from the posterior the effective share says nothing, but the weights still climb.
        climbing = ceilings.mean() > best_height + 1
        idle = 0 if climbing or share > 1.1 * best_share else idle + 1
        if climbing or share > best_share:
            best, best_share = mixture, share
        best_height = max(ceilings.mean(), best_height)
        if idle >= _PATIENCE or (turn and share >= _GOOD_SHARE):
            break
        weights = _pooled(logs, ceilings)
        heaviest = np.sort(np.argpartition(weights, -effort.fitted)[-effort.fitted :])
        points = np.ascontiguousarray(points[:, heaviest])
        mixture = fitted(surface, points, weights[heaviest], effort.halvings)
    return best


def effective_shares(surface: Surface, mixture: Mixture, counts: Ints) -> Floats:
    """By data set: the effective sample size for each point drawn."""
    _, logs = _weighed(surface, mixture, counts, 0, PIECE)
    return np.asarray(1 / np.square(_weights(logs, logs.max(axis=1))).sum(axis=1) / PIECE)


def _blank(surface: Surface, count: int) -> Table:
    """Aligned with the cache's lines, which makes reading it a tenth faster."""
    size = count * (3 * len(surface.chain) + 1)
    room = np.empty(size + TILE, np.float32)
    first = -room.ctypes.data // room.itemsize % TILE
    return room[first : first + size].reshape(count // TILE, -1, TILE)


def _points(mixture: Mixture, first: int, count: int) -> tuple[Floats, Floats]:
    """Points, and the log of the prior over the mixture at each."""
    pieces = range(first // PIECE, (first + count) // PIECE)
    points = np.hstack([draw(mixture, *standard_points(piece)) for piece in pieces])
    return points, -0.5 * np.square(points).sum(axis=0) - log_densities(mixture, points)


def _weighed(
    surface: Surface, mixture: Mixture, counts: Ints, first: int, count: int
) -> tuple[Floats, Floats]:
    """Points, and by data set their log weights."""
    (points, log_ratios), table = _points(mixture, first, count), _blank(surface, count)
    tabulate(surface, points, log_ratios, table)
    used = np.flatnonzero(counts.any(axis=0))
    rows = table[:, used].transpose(1, 0, 2).reshape(-1, count)
    logs = np.einsum("dr,rn->dn", (counts[:, used] / BITS).astype(np.float32), rows)
    return points, logs + log_ratios.astype(np.float32)


def _weights(logs: Floats, ceilings: Floats) -> Floats:
    weights = np.exp(np.clip(logs - ceilings[:, None], -30, 0))
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def _pooled(logs: Floats, ceilings: Floats) -> Floats:
    return np.asarray(_weights(logs, ceilings).mean(axis=0), np.float64)
