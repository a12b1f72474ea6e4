"""A mixture of multivariate t distributions: the proposal of every importance sample.

With p parameters, each component has nu = 16 - p degrees of freedom. The exponent (nu + p) / 2 in
the density is then always 8, which takes three squarings and no exponential:

    density(x) = c * sum_k weight_k / det(L_k) * (nu / (nu + |z_k| ** 2)) ** 8
    z_k = inverse(L_k) (x - centre_k)
    c = Gamma(8) / (Gamma(nu / 2) * (nu * pi) ** (p / 2))

L_k is the Cholesky factor of component k's scale matrix. The compiled kernels work on `Lanes`,
which are `WIDTH` numbers at once, so the number of points must be a multiple of `WIDTH`.

The number of parameters p must be from 1 to 11, because `standard_t_points` needs p + 1 of the
Sobol' sequence's 12 dimensions. So nu is at least 5. This file does not check the limit: the models
have at most 10 parameters.
"""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, chdtr, ndtri

from poblrm.arrays import Floats
from poblrm.numerics.compile import inline, kernel
from poblrm.numerics.elementary import log
from poblrm.numerics.lanes import WIDTH, Lanes, load, splat, store, total
from poblrm.numerics.sobol import BLOCK_SIZE, sobol

_DEGREES_PLUS_PARAMETERS = 16
"""This is nu + p. If it changes, so must the three squarings in `_weighted_density`."""
_LEAST_DENSITY = 1e-300
"""Added to every density, so that its logarithm and its reciprocal are finite."""


class TMixture(NamedTuple):
    """A mixture of multivariate t distributions.

    Attributes
    ----------
    weights : (components,) array
        They sum to 1.
    centres : (components, parameters) array
    cholesky : (components, parameters, parameters) array
        The lower Cholesky factors of the scale matrices.
    """

    weights: Floats
    centres: Floats
    cholesky: Floats


class StandardPoints(NamedTuple):
    """Quasi-random input for `draw`.

    Attributes
    ----------
    uniforms : (points,) array
        Uniform between 0 and 1, to pick each point's component with.
    vectors : (points, parameters) array
        From the t distribution with centre 0 and the identity as its scale matrix.
    """

    uniforms: Floats
    vectors: Floats


def degrees_of_freedom(parameters: int) -> int:
    """Return the components' degrees of freedom, in a mixture over so many parameters."""
    return _DEGREES_PLUS_PARAMETERS - parameters


@lru_cache(maxsize=128)
def standard_t_points(block: int, parameters: int) -> StandardPoints:
    """Return the `BLOCK_SIZE` standard points that come from one block of the Sobol' sequence.

    A point's first coordinate is its uniform number. The others make a standard normal vector,
    which keeps its direction and is stretched to the t distribution's length at the same quantile.
    """
    cube = sobol(BLOCK_SIZE, block * BLOCK_SIZE, parameters + 1)
    normal = ndtri(cube[:, 1:])
    squared_lengths = np.einsum("np,np->n", normal, normal)
    table_lengths, table_stretches = _stretch_table(parameters)
    stretches = np.interp(squared_lengths, table_lengths, table_stretches)
    return StandardPoints(cube[:, 0].copy(), normal * stretches[:, None])


@cache
def _stretch_table(parameters: int) -> tuple[Floats, Floats]:
    """Return squared lengths of a normal vector, and the factor that makes each a t vector.

    The normal vector's squared length is chi-squared on p degrees of freedom. The t vector's is
    ``nu * B / (1 - B)``, where B is Beta(p / 2, nu / 2).
    """
    degrees = degrees_of_freedom(parameters)
    # With up to 11 parameters, a squared length is over 60 about once in 100 million points. Beyond
    # either end of the table, `np.interp` holds the factor at that end's.
    squared_lengths = np.linspace(1e-3, 60, 2048)
    beta = betaincinv(parameters / 2, degrees / 2, chdtr(parameters, squared_lengths))
    return squared_lengths, np.sqrt(degrees * beta / (1 - beta) / squared_lengths)


@kernel
def draw(mixture: TMixture, uniforms: Floats, vectors: Floats) -> Floats:
    """Return draws from the mixture: ``centre + L @ vector``, for each point's component.

    Parameters
    ----------
    mixture : TMixture
    uniforms : (points,) array
        Each picks a component, by the cumulative weights.
    vectors : (points, parameters) array
        Standard t vectors.

    Returns
    -------
    (parameters, points) array
    """
    parameters = vectors.shape[1]
    points = np.empty((parameters, len(uniforms)))
    cumulative = np.cumsum(mixture.weights)
    for point in range(len(uniforms)):
        component = 0
        for index in range(len(cumulative) - 1):
            component += int(uniforms[point] > cumulative[index])
        for row in range(parameters):
            value = mixture.centres[component, row]
            for column in range(parameters):
                value += mixture.cholesky[component, row, column] * vectors[point, column]
            points[row, point] = value
    return points


@inline
def _weighted_density(
    mixture: TMixture, component: int, flat_points: Floats, at: int, scratch: Floats
) -> Lanes:
    """Return a component's weight times its density, without c, at `WIDTH` points from `at`.

    `flat_points` is the flattened (parameters, points) array. `scratch` has room for
    ``parameters * WIDTH`` numbers, and is overwritten with z.
    """
    parameters = mixture.centres.shape[1]
    cholesky = mixture.cholesky[component]
    count = len(flat_points) // parameters
    degrees = float(_DEGREES_PLUS_PARAMETERS - parameters)
    denominator = splat(degrees)
    factor = mixture.weights[component]
    # Solve L z = x - centre by forward substitution. The determinant is the diagonal's product.
    for row in range(parameters):
        z = load(flat_points, row * count + at) - mixture.centres[component, row]
        for column in range(row):
            z -= load(scratch, column * WIDTH) * cholesky[row, column]
        inverse_diagonal = 1 / cholesky[row, row]
        z *= inverse_diagonal
        store(scratch, row * WIDTH, z)
        denominator += z * z
        factor *= inverse_diagonal
    power = degrees / denominator
    # Three squarings give the 8th power, and 8 is half of `_DEGREES_PLUS_PARAMETERS`.
    for _ in range(3):
        power *= power
    density: Lanes = power * factor
    return density


@kernel
def log_densities(mixture: TMixture, points: Floats) -> Floats:
    """Return the mixture's log density at each point, without the additive constant log c.

    Parameters
    ----------
    mixture : TMixture
    points : (parameters, points) array

    Returns
    -------
    (points,) array
    """
    logs = np.empty(points.shape[1])
    flat_points = points.ravel()
    scratch = np.empty(len(points) * WIDTH)
    for at in range(0, len(logs), WIDTH):
        density = splat(_LEAST_DENSITY)
        for component in range(len(mixture.weights)):
            density += _weighted_density(mixture, component, flat_points, at, scratch)
        store(logs, at, log(density))
    return logs


@kernel
def responsibilities(mixture: TMixture, points: Floats) -> Floats:
    """Return the probability that each point came from each component: the E step of EM.

    Parameters
    ----------
    mixture : TMixture
    points : (parameters, points) array

    Returns
    -------
    (components, points) array
    """
    components = len(mixture.weights)
    count = points.shape[1]
    shares = np.empty(components * count)
    flat_points = points.ravel()
    scratch = np.empty(len(points) * WIDTH)
    for at in range(0, count, WIDTH):
        density = splat(_LEAST_DENSITY)
        for component in range(components):
            part = _weighted_density(mixture, component, flat_points, at, scratch)
            store(shares, component * count + at, part)
            density += part
        inverse_density = 1.0 / density
        for index in range(at, len(shares), count):
            store(shares, index, load(shares, index) * inverse_density)
    return shares.reshape(components, count)


@kernel
def weighted_moments(points: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Return the points' mean and covariance under each of several sets of weights.

    Parameters
    ----------
    points : (parameters, points) array
    weights : (groups, points) array
        Each row sums to 1.

    Returns
    -------
    means : (groups, parameters) array
    covariances : (groups, parameters, parameters) array
    """
    groups, count = weights.shape
    parameters = len(points)
    means = np.empty((groups, parameters))
    covariances = np.empty((groups, parameters, parameters))
    for group in range(groups):
        weight = weights[group]
        for row in range(parameters):
            x = points[row]
            sums = splat(0.0)
            for at in range(0, count, WIDTH):
                sums += load(weight, at) * load(x, at)
            mean_x = total(sums)
            means[group, row] = mean_x
            for column in range(row + 1):
                y = points[column]
                mean_y = means[group, column]
                sums = splat(0.0)
                for at in range(0, count, WIDTH):
                    sums += load(weight, at) * (load(x, at) - mean_x) * (load(y, at) - mean_y)
                covariance = total(sums)
                covariances[group, row, column] = covariance
                covariances[group, column, row] = covariance
    return means, covariances
