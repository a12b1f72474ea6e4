"""A mixture of Student's t distributions over the 2BLRM's five parameters.

Points are stored by parameter and then by point, and their number is a multiple of `WIDTH`.
"""

from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats
from poblrm.numerics.compile import inline, kernel
from poblrm.numerics.elementary import log
from poblrm.numerics.lanes import WIDTH, Lanes, load, splat, store, total

PARAMETERS = 5
FREEDOM = 11
"""With these degrees of freedom the density is an eighth power, and needs no exponential."""


class Mixture(NamedTuple):
    """By component."""

    shares: Floats
    centres: Floats
    roots: Floats
    """The Cholesky factors of the scale matrices."""


@kernel
def draw(mixture: Mixture, choices: Floats, standard: Floats) -> Floats:
    """Move standard t points, stored by point, to the components that uniform `choices` pick."""
    points, ends = np.empty((PARAMETERS, len(choices))), np.cumsum(mixture.shares)
    for point in range(len(choices)):
        component = 0
        for index in range(len(ends) - 1):
            component += int(choices[point] > ends[index])
        for row in range(PARAMETERS):
            value = mixture.centres[component, row]
            for column in range(PARAMETERS):
                value += mixture.roots[component, row, column] * standard[point, column]
            points[row, point] = value
    return points


@inline
def _height(mixture: Mixture, component: int, points: Floats, at: int) -> Lanes:
    """A component's share times its density, up to a constant. `points` is flat."""
    count, centre, root = len(points) // PARAMETERS, mixture.centres[component], mixture.roots
    scale_a, scale_b = 1 / root[component, 0, 0], 1 / root[component, 1, 1]
    scale_c, scale_d = 1 / root[component, 2, 2], 1 / root[component, 3, 3]
    scale_e, row = 1 / root[component, 4, 4], root[component]
    a = (load(points, at) - centre[0]) * scale_a
    b = (load(points, count + at) - centre[1] - a * row[1, 0]) * scale_b
    c = (load(points, 2 * count + at) - centre[2] - a * row[2, 0] - b * row[2, 1]) * scale_c
    d = load(points, 3 * count + at) - centre[3] - a * row[3, 0] - b * row[3, 1] - c * row[3, 2]
    d *= scale_d
    e = load(points, 4 * count + at) - centre[4] - a * row[4, 0] - b * row[4, 1] - c * row[4, 2]
    e = (e - d * row[4, 3]) * scale_e
    power = FREEDOM / (FREEDOM + a * a + b * b + c * c + d * d + e * e)
    for _ in range(3):
        power *= power
    height: Lanes = power * (
        mixture.shares[component] * scale_a * scale_b * scale_c * scale_d * scale_e
    )
    return height


@kernel
def log_densities(mixture: Mixture, points: Floats) -> Floats:
    """Up to a constant."""
    found, flat = np.empty(points.shape[1]), points.ravel()
    for at in range(0, len(found), WIDTH):
        density = splat(1e-300)
        for component in range(len(mixture.shares)):
            density += _height(mixture, component, flat, at)
        store(found, at, log(density))
    return found


@kernel
def memberships(mixture: Mixture, points: Floats) -> Floats:
    """By component and point: the probability that the point came from the component."""
    components, count = len(mixture.shares), points.shape[1]
    found, flat = np.empty(components * count), points.ravel()
    for at in range(0, count, WIDTH):
        density = splat(1e-300)
        for component in range(components):
            height = _height(mixture, component, flat, at)
            store(found, component * count + at, height)
            density += height
        density = 1.0 / density
        for index in range(at, len(found), count):
            store(found, index, load(found, index) * density)
    return found.reshape(components, count)


@kernel
def moments(points: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """A mean and a covariance for each row of `weights`, which sums to one."""
    groups, count = weights.shape
    means, covariances = np.empty((groups, PARAMETERS)), np.empty((groups, PARAMETERS, PARAMETERS))
    for group in range(groups):
        weight = weights[group]
        for row in range(PARAMETERS):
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
