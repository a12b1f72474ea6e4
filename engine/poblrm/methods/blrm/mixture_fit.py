"""Fits a mixture of bivariate normals to a weighted sample, by the EM algorithm."""

from collections.abc import Generator

import numpy as np

from poblrm import limits
from poblrm.arrays import Floats
from poblrm.methods.blrm.values import Component
from poblrm.progress import Progress

COMPONENTS = 8
ROUNDS = 10
_STEPS = 60
_CELL = 0.06
_DECIMALS = 4


def fit_mixture(points: Floats, weights: Floats) -> Generator[Progress, None, list[Component]]:
    """`points` is by coordinate and point. The result is rounded to what a protocol can print."""
    (a, b), (u, _), weights = _pooled(points, weights)
    # It starts from a core and a tail in each quarter of the range of log beta.
    order = np.argsort(b, kind="stable")
    quarters = np.empty(len(b), np.int64)
    quarters[order] = np.minimum(4 * np.cumsum(weights[order]), 3)
    groups = 2 * quarters + (np.abs(u) > 1)
    members = (groups == np.arange(COMPONENTS)[:, None]) + 0.02
    features = np.array([np.ones(len(a)), a, b, a * a, a * b, b * b])
    for turn in range(ROUNDS):
        for _ in range(_STEPS):
            sums = np.einsum("kn,fn->fk", members * (weights / members.sum(axis=0)), features)
            shares, (mean_a, mean_b, aa, ab, bb) = sums[0], sums[1:] / sums[0]
            floor = limits.SIGMA_MIN**2
            aa, ab, bb = aa - mean_a**2 + floor, ab - mean_a * mean_b, bb - mean_b**2 + floor
            det = aa * bb - ab**2
            by_a, by_b = (bb * mean_a - ab * mean_b) / det, (aa * mean_b - ab * mean_a) / det
            constant = np.log(shares) - (np.log(det) + by_a * mean_a + by_b * mean_b) / 2
            factors = np.array([constant, by_a, by_b, -bb / det / 2, ab / det, -aa / det / 2])
            logs = np.einsum("fk,fn->kn", factors, features)
            members = np.exp(np.maximum(logs - logs.max(axis=0), -40))
        yield Progress(turn + 1, ROUNDS)
    means = np.clip([mean_a, mean_b], -limits.MU_MAX, limits.MU_MAX).T.round(_DECIMALS)
    sds = np.minimum(np.sqrt([aa, bb]), limits.SIGMA_MAX).T.round(_DECIMALS)
    rhos = np.clip(ab / np.sqrt(aa * bb), -0.999, 0.999).round(_DECIMALS)
    found = zip(
        *(each.tolist() for each in (shares.round(_DECIMALS), means, sds, rhos)), strict=True
    )
    return [
        Component(weight=weight, mean=mean, sd=sd, correlation=rho)
        for weight, mean, sd, rho in sorted(found, reverse=True)
        if weight
    ]


def _pooled(points: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
    """The centres, their standard scores and the weights of small cells that hold the points."""
    a, b = points - (points * weights).sum(axis=1, keepdims=True)
    v = b / np.sqrt((weights * b * b).sum())
    u = a - v * (weights * a * v).sum()
    scores = np.array([u / np.sqrt((weights * u * u).sum()), v])
    cells = np.floor(np.arcsinh(2 * scores) / _CELL).astype(np.int64)
    _, places = np.unique(cells[0] * 100_000 + cells[1], return_inverse=True)
    masses = np.bincount(places, weights).astype(float)
    kept = masses > 1e-9
    sums = [np.bincount(places, weights * row)[kept] for row in (*points, *scores)]
    centres = np.array(sums, np.float64) / masses[kept]
    return centres[:2], centres[2:], masses[kept]
