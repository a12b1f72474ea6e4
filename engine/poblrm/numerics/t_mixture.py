"""A mixture of Student's t distributions over a model's parameters, to sample them from.

Points are stored by parameter and then by point, and their number is a multiple of `WIDTH`.
"""

from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats
from poblrm.numerics.compile import inline, kernel
from poblrm.numerics.elementary import log
from poblrm.numerics.lanes import WIDTH, Lanes, load, splat, store, total

_FREEDOM_AND_PARAMETERS = 16
"""With this sum the density is an eighth power, and needs no exponential."""


class Mixture(NamedTuple):
    """By component."""

    shares: Floats
    centres: Floats
    roots: Floats
    """The Cholesky factors of the scale matrices."""


def freedom(parameters: int) -> int:
    return _FREEDOM_AND_PARAMETERS - parameters


@kernel
def draw(mixture: Mixture, choices: Floats, standard: Floats) -> Floats:
    """Move standard t points, stored by point, to the components that uniform `choices` pick."""
    parameters = standard.shape[1]
    points, ends = np.empty((parameters, len(choices))), np.cumsum(mixture.shares)
    for point in range(len(choices)):
        component = 0
        for index in range(len(ends) - 1):
            component += int(choices[point] > ends[index])
        for row in range(parameters):
            value = mixture.centres[component, row]
            for column in range(parameters):
                value += mixture.roots[component, row, column] * standard[point, column]
            points[row, point] = value
    return points


@inline
def _height(mixture: Mixture, component: int, points: Floats, at: int, scores: Floats) -> Lanes:
    """A component's share times its density, up to a constant.

    `points` is flat, and `scores` is room for lanes of each parameter.
    """
    parameters, root = mixture.centres.shape[1], mixture.roots[component]
    count, degrees = len(points) // parameters, float(_FREEDOM_AND_PARAMETERS - parameters)
    squares, factor = splat(degrees), mixture.shares[component]
    for row in range(parameters):
        score = load(points, row * count + at) - mixture.centres[component, row]
        for column in range(row):
            score -= load(scores, column * WIDTH) * root[row, column]
        scale = 1 / root[row, row]
        score *= scale
        store(scores, row * WIDTH, score)
        squares += score * score
        factor *= scale
    power = degrees / squares
    for _ in range(3):
        power *= power
    height: Lanes = power * factor
    return height


@kernel
def log_densities(mixture: Mixture, points: Floats) -> Floats:
    """Up to a constant."""
    found, flat = np.empty(points.shape[1]), points.ravel()
    scores = np.empty(len(points) * WIDTH)
    for at in range(0, len(found), WIDTH):
        density = splat(1e-300)
        for component in range(len(mixture.shares)):
            density += _height(mixture, component, flat, at, scores)
        store(found, at, log(density))
    return found


@kernel
def memberships(mixture: Mixture, points: Floats) -> Floats:
    """By component and point: the probability that the point came from the component."""
    components, count = len(mixture.shares), points.shape[1]
    found, flat = np.empty(components * count), points.ravel()
    scores = np.empty(len(points) * WIDTH)
    for at in range(0, count, WIDTH):
        density = splat(1e-300)
        for component in range(components):
            height = _height(mixture, component, flat, at, scores)
            store(found, component * count + at, height)
            density += height
        density = 1.0 / density
        for index in range(at, len(found), count):
            store(found, index, load(found, index) * density)
    return found.reshape(components, count)


@kernel
def moments(points: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """A mean and a covariance for each row of `weights`, which sums to one."""
    (groups, count), parameters = weights.shape, len(points)
    means, covariances = np.empty((groups, parameters)), np.empty((groups, parameters, parameters))
    for group in range(groups):
        weight = weights[group]
        for row in range(parameters):
            sums, one = splat(0.0), points[row]
            for at in range(0, count, WIDTH):
                sums += load(weight, at) * load(one, at)
            mean = means[group, row] = total(sums)
            for column in range(row + 1):
                sums, other, its_mean = splat(0.0), points[column], means[group, column]
                for at in range(0, count, WIDTH):
                    sums += load(weight, at) * (load(one, at) - mean) * (load(other, at) - its_mean)
                covariances[group, row, column] = covariances[group, column, row] = total(sums)
    return means, covariances
