"""Fits a mixture of bivariate normals to a weighted sample, by the EM algorithm [1].

It turns the sample of a meta-analytic prediction into a prior that a protocol can print. The two
coordinates are called a and b here. They are a drug's log alpha and log beta.

References
----------
.. [1] Dempster AP, Laird NM, Rubin DB (1977). Maximum likelihood from incomplete data via the EM
   algorithm. Journal of the Royal Statistical Society B 39, 1-38.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from poblrm import limits
from poblrm.arrays import Floats
from poblrm.methods.blrm.sampling import WeightedSample
from poblrm.methods.blrm.values import MAX_CORRELATION, Component
from poblrm.progress import Progress

ROUNDS = 10
"""The steps of progress. Each is `_STEPS_IN_A_ROUND` steps of EM."""

_STEPS_IN_A_ROUND = 60
_COMPONENTS = 8
"""It must be 8, because `_initial_memberships` makes two for each quarter of b's distribution."""
_BIN_WIDTH = 0.06
"""A bin's width on the scale arcsinh(2 z) of a standard score z. Bins are wider in the tails."""
_LEAST_BIN_WEIGHT = 1e-9
"""A bin with no more than this share of the sample's weight is left out."""
_DECIMALS = 4


class _Bins(NamedTuple):
    """A sample whose nearby points have been merged. Each field is a (bins,) array."""

    a: Floats
    b: Floats
    residuals: Floats
    """The standard score of a, after its regression on b."""
    weights: Floats


class _Mixture(NamedTuple):
    """A mixture of bivariate normals. Each field is a (components,) array."""

    weights: Floats
    mean_a: Floats
    mean_b: Floats
    variance_a: Floats
    variance_b: Floats
    covariance: Floats


def fit_mixture(sample: WeightedSample) -> Generator[Progress, None, list[Component]]:
    """Fit eight components to a sample, by a fixed number of steps from a fixed start.

    Parameters
    ----------
    sample : WeightedSample
        Its points are a (2, points) array.

    Yields
    ------
    Progress
        Out of `ROUNDS` steps.

    Returns
    -------
    list of Component
        The heaviest first, rounded to four decimals. Any whose weight rounds to 0 is left out.
    """
    bins = _binned(sample)
    a, b = bins.a, bins.b
    # A normal's moments and its log density are both linear in these six powers.
    powers = np.array([np.ones(len(a)), a, b, a * a, a * b, b * b])
    memberships = _initial_memberships(bins)
    for round_ in range(ROUNDS):
        for _ in range(_STEPS_IN_A_ROUND):
            mixture = _m_step(powers, bins.weights, memberships)
            memberships = _e_step(powers, mixture)
        yield Progress(round_ + 1, ROUNDS)
    return _rounded_components(mixture)


def _binned(sample: WeightedSample) -> _Bins:
    """Merge the points in each small cell into one at their mean, which makes EM much quicker."""
    points, weights = sample
    # Two uncorrelated standard scores: that of b, and that of the residual of a.
    a, b = points - (points * weights).sum(axis=1, keepdims=True)
    b_scores = b / np.sqrt((weights * b * b).sum())
    residuals = a - b_scores * (weights * a * b_scores).sum()
    residual_scores = residuals / np.sqrt((weights * residuals * residuals).sum())

    scores = np.array([residual_scores, b_scores])
    rows, columns = np.floor(np.arcsinh(2 * scores) / _BIN_WIDTH).astype(np.int64)
    # There are far fewer than 100,000 columns, so this gives each cell its own number.
    _, bin_of_point = np.unique(rows * 100_000 + columns, return_inverse=True)
    bin_weights = np.bincount(bin_of_point, weights).astype(float)
    kept = bin_weights > _LEAST_BIN_WEIGHT

    def bin_means(values: Floats) -> Floats:
        return np.asarray(np.bincount(bin_of_point, weights * values)[kept] / bin_weights[kept])

    return _Bins(
        a=bin_means(points[0]),
        b=bin_means(points[1]),
        residuals=bin_means(residual_scores),
        weights=bin_weights[kept],
    )


def _initial_memberships(bins: _Bins) -> Floats:
    """Return a start for EM: a core and a tail component in each quarter of b's distribution.

    The result is a (components, bins) array. Every bin belongs a little to every component.
    """
    order = np.argsort(bins.b, kind="stable")
    quarters = np.empty(len(bins.b), np.int64)
    quarters[order] = np.minimum(4 * np.cumsum(bins.weights[order]), 3)
    in_tail = np.abs(bins.residuals) > 1
    components = 2 * quarters + in_tail
    belongs = components == np.arange(_COMPONENTS)[:, None]
    return np.asarray(belongs + 0.02)


def _m_step(powers: Floats, weights: Floats, memberships: Floats) -> _Mixture:
    """Return the mixture whose components have the weighted moments of their bins.

    `memberships` is a (components, bins) array, whose columns need not sum to 1.
    """
    shares = memberships * (weights / memberships.sum(axis=0))
    sums = np.einsum("kn,fn->fk", shares, powers)
    mean_a, mean_b, mean_aa, mean_ab, mean_bb = sums[1:] / sums[0]
    # This keeps every sd within what a project file allows.
    least_variance = limits.SIGMA_MIN**2
    return _Mixture(
        weights=sums[0],
        mean_a=mean_a,
        mean_b=mean_b,
        variance_a=mean_aa - mean_a**2 + least_variance,
        variance_b=mean_bb - mean_b**2 + least_variance,
        covariance=mean_ab - mean_a * mean_b,
    )


def _e_step(powers: Floats, mixture: _Mixture) -> Floats:
    """Return each component's weighted density at each bin, relative to the largest at that bin.

    With the mean m and the precision matrix P, the log of a weighted density at x is
    ``log(weight) - (log(det) + m' P m) / 2 + (P m)' x - x' P x / 2``, up to a constant.
    """
    weights, mean_a, mean_b, variance_a, variance_b, covariance = mixture
    det = variance_a * variance_b - covariance**2
    of_a = (variance_b * mean_a - covariance * mean_b) / det
    of_b = (variance_a * mean_b - covariance * mean_a) / det
    constant = np.log(weights) - (np.log(det) + of_a * mean_a + of_b * mean_b) / 2
    of_aa = -variance_b / det / 2
    of_ab = covariance / det
    of_bb = -variance_a / det / 2
    coefficients = np.array([constant, of_a, of_b, of_aa, of_ab, of_bb])
    logs = np.einsum("fk,fn->kn", coefficients, powers)
    # The floor leaves each component a trace of every bin, so that none is ever empty.
    return np.asarray(np.exp(np.maximum(logs - logs.max(axis=0), -40)))


def _rounded_components(mixture: _Mixture) -> list[Component]:
    """Return the components as a project file holds them: rounded, and within its limits."""
    means = np.clip([mixture.mean_a, mixture.mean_b], -limits.MU_MAX, limits.MU_MAX)
    sds = np.minimum(np.sqrt([mixture.variance_a, mixture.variance_b]), limits.SIGMA_MAX)
    correlations = mixture.covariance / np.sqrt(mixture.variance_a * mixture.variance_b)
    correlations = np.clip(correlations, -MAX_CORRELATION, MAX_CORRELATION)
    rows = zip(
        mixture.weights.round(_DECIMALS).tolist(),
        means.T.round(_DECIMALS).tolist(),
        sds.T.round(_DECIMALS).tolist(),
        correlations.round(_DECIMALS).tolist(),
        strict=True,
    )
    return [
        Component(weight=weight, mean=mean, sd=sd, correlation=correlation)
        for weight, mean, sd, correlation in sorted(rows, reverse=True)
        if weight != 0
    ]
