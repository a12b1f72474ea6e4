"""The density of a prior: mixtures of bivariate normals, then independent normals.

Points are stored by parameter and then by point, and their number is a multiple of `WIDTH`.
"""

import math
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.numerics.compile import kernel
from poblrm.numerics.elementary import exp, log
from poblrm.numerics.lanes import WIDTH, load, maximum, splat, store


class Density(NamedTuple):
    ends: Ints
    """Mixture i has the components from `ends[i]` up to `ends[i + 1]`."""
    weights: Floats
    centres: Floats
    roots: Floats
    """By component: the Cholesky factor of its covariance."""
    means: Floats
    sds: Floats


@kernel
def log_priors(prior: Density, points: Floats) -> Floats:
    mixtures, found = len(prior.ends) - 1, np.empty(points.shape[1])
    scales = 1 / prior.roots
    peaks = np.log(prior.weights * scales[:, 0, 0] * scales[:, 1, 1])
    constant = -len(points) / 2 * math.log(2 * math.pi) - np.log(prior.sds).sum()
    count, flat, logs = len(found), points.ravel(), np.empty(len(peaks) * WIDTH)
    for at in range(0, count, WIDTH):
        whole = splat(constant)
        for mixture in range(mixtures):
            a, b = load(flat, 2 * mixture * count + at), load(flat, (2 * mixture + 1) * count + at)
            first, last, top = prior.ends[mixture], prior.ends[mixture + 1], splat(-1e300)
            for each in range(first, last):
                u = (a - prior.centres[each, 0]) * scales[each, 0, 0]
                v = (b - prior.centres[each, 1] - u * prior.roots[each, 1, 0]) * scales[each, 1, 1]
                height = peaks[each] - 0.5 * (u * u + v * v)
                store(logs, each * WIDTH, height)
                top = maximum(top, height)
            mass = splat(0.0)
            for each in range(first, last):
                mass += exp(load(logs, each * WIDTH) - top)
            whole += top + log(mass)
        for index in range(len(prior.means)):
            value = load(flat, (2 * mixtures + index) * count + at)
            score = (value - prior.means[index]) * (1 / prior.sds[index])
            whole -= 0.5 * score * score
        store(found, at, whole)
    return found
