"""The pseudo cohorts that are closest, in Kullback-Leibler divergence, to a normal prior."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.special import digamma, logit, zeta

from poblrm.arrays import Floats
from poblrm.methods.model import PseudoPrior
from poblrm.methods.priors import NormalPrior

_REACH = 8.0


def matched(skeleton: Sequence[float], prior: NormalPrior) -> PseudoPrior:
    low, high = (_match(skeleton[end], prior.mu1, prior.sigma1, prior.sigma2) for end in (0, -1))
    return (*low, *high)


@lru_cache(maxsize=4096)
def _match(toxicity: float, mu1: float, sigma1: float, sigma2: float) -> tuple[float, float]:
    """Solve digamma(y) - digamma(n) = E[log p] and digamma(n - y) - digamma(n) = E[log(1 - p)]."""
    z1, weights1 = _normal_nodes(min(0.5, 0.6 / sigma1), _REACH)
    # The expectations grow with b, whose mean comes from around z = sigma2.
    z2, weights2 = _normal_nodes(min(0.5, 0.25 / sigma2), _REACH + sigma2)
    slopes = np.exp(sigma2 * z2 - sigma2**2 / 2)
    logits = (mu1 + sigma1 * z1)[:, None] + slopes * (logit(toxicity) - mu1)
    shared = np.log1p(np.exp(-np.abs(logits)))
    means = [-weights1 @ (shared + np.maximum(sign * logits, 0)) @ weights2 for sign in (-1, 1)]
    dlts, others = _beta_with_mean_logs(np.array(means))
    return float(dlts), float(dlts + others)


def _normal_nodes(step: float, highest: float) -> tuple[Floats, Floats]:
    z = np.arange(-_REACH, highest + step, step)
    weights = np.exp(-z * z / 2)
    return z, weights / weights.sum()


def _beta_with_mean_logs(means: Floats) -> Floats:
    # Newton's method on a convex problem, from the answer for digamma(x) = log(x - 1/2).
    shares = np.exp(means)
    shape: Floats = 0.5 + 0.5 * shares / (1 - shares.sum())
    for _ in range(200):
        error = digamma(shape) - digamma(shape.sum()) - means
        if np.abs(error).max() < 1e-13 * (1 + np.abs(means).max()):
            return shape
        step = np.linalg.solve(np.diag(zeta(2, shape)) - zeta(2, shape.sum()), error)
        shape = shape - step * min(1.0, 0.5 / max((step / shape).max(), math.ulp(1)))
    raise ArithmeticError("the pseudo prior did not converge")
