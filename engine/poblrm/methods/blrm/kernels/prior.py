"""The log density of a prior that is a product of bivariate normal mixtures and of normals.

In the BLRM, each drug's (log alpha, log beta) has one of the mixtures, and each interaction has one
of the normals. The hierarchical model of past trials has a prior of the same form. A *point* is one
value of all the parameters.
"""

import math
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.numerics.compile import kernel
from poblrm.numerics.elementary import exp, log
from poblrm.numerics.lanes import WIDTH, load, maximum, splat, store


class PriorDensity(NamedTuple):
    """A prior, as arrays. Its parameters are a pair for each mixture, then one for each normal.

    The components of all the mixtures are listed together.

    Attributes
    ----------
    offsets : (mixtures + 1,) array
        Mixture i has the components from ``offsets[i]`` up to, but not with, ``offsets[i + 1]``.
    weights : (components,) array
        They sum to 1 within each mixture.
    centres : (components, 2) array
        The components' means.
    cholesky : (components, 2, 2) array
        The lower Cholesky factors of their covariances.
    means, sds : (normals,) arrays
        Of the independent normals.
    """

    offsets: Ints
    weights: Floats
    centres: Floats
    cholesky: Floats
    means: Floats
    sds: Floats


@kernel
def log_priors(prior: PriorDensity, points: Floats) -> Floats:
    """Return the prior's log density at each point, with its normalising constant.

    A component with the Cholesky factor L has the density
    ``exp(-(u ** 2 + v ** 2) / 2) / (2 pi L[0, 0] L[1, 1])``, where (u, v) solves
    ``L (u, v) = (a, b) - centre``.

    Parameters
    ----------
    prior : PriorDensity
    points : (parameters, points) array
        The number of points is a multiple of `WIDTH`, because so many are computed at once.

    Returns
    -------
    (points,) array
    """
    mixtures = len(prior.offsets) - 1
    count = points.shape[1]
    flat_points = points.ravel()
    # Only the diagonals of these reciprocals are used.
    inverse = 1 / prior.cholesky
    log_peaks = np.log(prior.weights * inverse[:, 0, 0] * inverse[:, 1, 1])
    constant = -len(points) / 2 * math.log(2 * math.pi) - np.log(prior.sds).sum()

    densities = np.empty(count)
    log_terms = np.empty(len(log_peaks) * WIDTH)
    for at in range(0, count, WIDTH):
        log_density = splat(constant)
        for mixture in range(mixtures):
            a = load(flat_points, 2 * mixture * count + at)
            b = load(flat_points, (2 * mixture + 1) * count + at)
            first, end = prior.offsets[mixture], prior.offsets[mixture + 1]
            top = splat(-1e300)  # the largest log term so far, at each point
            for k in range(first, end):
                u = (a - prior.centres[k, 0]) * inverse[k, 0, 0]
                v = (b - prior.centres[k, 1] - u * prior.cholesky[k, 1, 0]) * inverse[k, 1, 1]
                log_term = log_peaks[k] - 0.5 * (u * u + v * v)
                store(log_terms, k * WIDTH, log_term)
                top = maximum(top, log_term)
            # The terms are summed relative to the largest, so that they cannot all underflow.
            relative_sum = splat(0.0)
            for k in range(first, end):
                relative_sum += exp(load(log_terms, k * WIDTH) - top)
            log_density += top + log(relative_sum)
        for normal in range(len(prior.means)):
            value = load(flat_points, (2 * mixtures + normal) * count + at)
            z = (value - prior.means[normal]) * (1 / prior.sds[normal])
            log_density -= 0.5 * z * z
        store(densities, at, log_density)
    return densities
