"""The mixtures that the 2BLRM is sampled from: ones made from the prior, and fitted ones."""

import numpy as np

from poblrm.arrays import Floats
from poblrm.methods.blrm2.kernels.mixture import PARAMETERS, Mixture, memberships, moments
from poblrm.methods.blrm2.kernels.table import Surface

_STEPS = 12
_SCOUTS_SHARE = 0.03
_HALOS_SHARE = 0.18
# A t distribution's covariance is larger than its scale matrix.
_SCALE = 0.9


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
