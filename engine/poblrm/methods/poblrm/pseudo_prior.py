"""Matches the POBLRM's pseudo prior to its normal prior.

The pseudo prior is two imaginary cohorts, at the lowest and the highest combination. A cohort of
y DLTs in n patients stands for a Beta(y, n - y) distribution of the toxicity there. The match
minimises the Kullback-Leibler divergence from the normal prior (Chen and Mozgunov, arXiv
2409.10352, section 3.3). The paper finds it by sampling, and this file by quadrature.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.special import digamma, logit, zeta

from poblrm.arrays import Floats
from poblrm.methods.model import PseudoPrior
from poblrm.methods.priors import NormalPrior

_REACH = 8.0
"""How far the quadrature goes from a normal distribution's mean, in standard deviations."""
_WIDEST_STEP = 0.5
"""The widest gap between nodes, in standard deviations."""
# The widest gaps in theta and in log b themselves. They keep the nodes close enough to follow the
# logistic curve under a wide prior.
_THETA_STEP = 0.6
_LOG_B_STEP = 0.25
_MOST_NEWTON_STEPS = 200
"""The match fails with `ArithmeticError` if it has not converged after so many steps."""
_TOLERANCE = 1e-13
"""The relative error at which the two equations count as solved. It is near rounding error."""


def matched_pseudo_prior(skeleton: Sequence[float], prior: NormalPrior) -> PseudoPrior:
    """Return the two pseudo cohorts that are closest to a normal prior.

    Parameters
    ----------
    skeleton
        The prior toxicities of the combinations' positions, without any control. Only the first
        and the last are used.
    prior
        The normal prior. Its mu2 cancels out.

    Returns
    -------
    PseudoPrior
        The DLTs and patients of the lowest cohort, then those of the highest. They are fractions.

    Notes
    -----
    The two beta distributions are independent, so the divergence splits into one convex problem
    for each end. With p the toxicity there, and expectations under the normal prior, its minimum is
    where

        digamma(y) - digamma(n) = E[log p],    digamma(n - y) - digamma(n) = E[log(1 - p)].
    """
    lowest = _matched_cohort(skeleton[0], prior.mu1, prior.sigma1, prior.sigma2)
    highest = _matched_cohort(skeleton[-1], prior.mu1, prior.sigma1, prior.sigma2)
    return lowest + highest


@lru_cache(maxsize=4096)
def _matched_cohort(
    toxicity: float, mu1: float, sigma1: float, sigma2: float
) -> tuple[float, float]:
    """Return the DLTs and patients of the pseudo cohort at the skeleton value `toxicity`."""
    dlts, without_dlt = _beta_with_mean_logs(_mean_logs(toxicity, mu1, sigma1, sigma2))
    return float(dlts), float(dlts + without_dlt)


def _mean_logs(toxicity: float, mu1: float, sigma1: float, sigma2: float) -> Floats:
    """Return E[log p] and E[log(1 - p)] under the normal prior, by the trapezoid rule.

    Here logit p = theta + b (logit(toxicity) - mu1), with theta = mu1 + sigma1 z1 and
    log b = sigma2 z2 - sigma2^2 / 2, for independent standard normal z1 and z2.
    """
    z1, weights1 = _standard_normal_nodes(min(_WIDEST_STEP, _THETA_STEP / sigma1), _REACH)
    # The expectations grow with b, whose mean comes from around z = sigma2.
    z2, weights2 = _standard_normal_nodes(min(_WIDEST_STEP, _LOG_B_STEP / sigma2), _REACH + sigma2)
    intercepts = mu1 + sigma1 * z1
    slopes = np.exp(sigma2 * z2 - sigma2**2 / 2)
    logits = intercepts[:, None] + slopes * (logit(toxicity) - mu1)
    # In this form no exponential can overflow.
    shared = np.log1p(np.exp(-np.abs(logits)))
    minus_log_p = shared + np.maximum(-logits, 0)
    minus_log_complement = shared + np.maximum(logits, 0)
    return np.array(
        [-weights1 @ minus_log_p @ weights2, -weights1 @ minus_log_complement @ weights2]
    )


def _standard_normal_nodes(step: float, highest: float) -> tuple[Floats, Floats]:
    """Return evenly spaced nodes from `-_REACH` to `highest`, and weights that add up to 1."""
    z = np.arange(-_REACH, highest + step, step)
    weights = np.exp(-z * z / 2)
    return z, weights / weights.sum()


def _beta_with_mean_logs(mean_logs: Floats) -> Floats:
    """Return the beta distribution that has the given E[log p] and E[log(1 - p)].

    Parameters
    ----------
    mean_logs : (2,) array
        The two expectations.

    Returns
    -------
    (2,) array
        The shape parameters, which solve digamma(shape) - digamma(sum of shape) = `mean_logs`.

    Raises
    ------
    ArithmeticError
        If Newton's method does not converge.
    """
    # Start from the answer that digamma(x) = log(x - 1/2) would give.
    geometric_means = np.exp(mean_logs)
    shape: Floats = 0.5 + 0.5 * geometric_means / (1 - geometric_means.sum())
    for _ in range(_MOST_NEWTON_STEPS):
        error = digamma(shape) - digamma(shape.sum()) - mean_logs
        if np.abs(error).max() < _TOLERANCE * (1 + np.abs(mean_logs).max()):
            return shape
        # zeta(2, x) is the trigamma function, the derivative of digamma.
        jacobian = np.diag(zeta(2, shape)) - zeta(2, shape.sum())
        step = np.linalg.solve(jacobian, error)
        # No step takes away more than half of a parameter, so both stay positive.
        largest_fall = max((step / shape).max(), math.ulp(1))
        shape = shape - step * min(1.0, 0.5 / largest_fall)
    raise ArithmeticError("the pseudo prior did not converge")
