"""The quasi-random points behind every importance sample. They are the same in every run.

The Sobol' sequence is made here because importing SciPy's takes longer than a whole decision.
"""

from functools import cache, lru_cache

import numpy as np
from scipy.special import betaincinv, chdtr, ndtri

from poblrm.arrays import Floats, Ints
from poblrm.numerics.t_mixture import freedom

PIECE = 8_192

_BITS = 30
# Joe and Kuo's primitive polynomials and first direction numbers, for dimensions 2 to 12.
_POLYNOMIALS = (
    (3, (1,)),
    (7, (1, 3)),
    (11, (1, 3, 1)),
    (13, (1, 1, 1)),
    (19, (1, 1, 3, 3)),
    (25, (1, 3, 5, 13)),
    (37, (1, 1, 5, 5, 17)),
    (41, (1, 1, 5, 5, 5)),
    (47, (1, 1, 7, 11, 19)),
    (55, (1, 1, 5, 1, 1)),
    (59, (1, 1, 1, 3, 11)),
)


def sobol(count: int, first: int = 0, dimensions: int = 6) -> Floats:
    """Scrambled points in the unit cube, of up to twelve dimensions.

    `count` is a power of two, and `first` is a multiple of it.
    """
    directions, point = (each[..., :dimensions] for each in _scrambled())
    for bit, direction in enumerate(directions):
        point = point ^ (first >> bit & 1) * direction
    return np.asarray(((_block(count, dimensions) ^ point) + 0.5) / 2**_BITS)


@lru_cache(maxsize=8)
def _block(count: int, dimensions: int) -> Ints:
    points = np.zeros((1, dimensions), np.int64)
    for direction in _scrambled()[0][: count.bit_length() - 1, :dimensions]:
        points = np.vstack((points, points ^ direction))
    return points


@lru_cache(maxsize=128)
def standard_points(piece: int, parameters: int) -> tuple[Floats, Floats]:
    """By point: a uniform number to choose a component with, and a standard t vector."""
    cube = sobol(PIECE, piece * PIECE, parameters + 1)
    normal = ndtri(cube[:, 1:])
    lengths = np.einsum("np,np->n", normal, normal)
    return cube[:, 0].copy(), normal * np.interp(lengths, *_stretches(parameters))[:, None]


@cache
def _stretches(parameters: int) -> tuple[Floats, Floats]:
    """A normal vector's squared lengths, and the factors that give it the t distribution."""
    squares = np.linspace(1e-3, 60, 2048)
    share = betaincinv(parameters / 2, freedom(parameters) / 2, chdtr(parameters, squares))
    return squares, np.sqrt(freedom(parameters) * share / (1 - share) / squares)


@cache
def _scrambled() -> tuple[Ints, Ints]:
    """The direction numbers, by bit and dimension, and the first point."""
    directions = np.array([[1] * _BITS, *(_directions(*each) for each in _POLYNOMIALS)])
    directions = directions.T << np.arange(_BITS - 1, -1, -1)[:, None]
    # Matousek's scramble: each bit flips a fixed random choice of the bits below it.
    # The noise is drawn for six dimensions at a time, so more can be added and these stay.
    noise = np.hstack(list(np.random.PCG64(0).random_raw((2, _BITS + 1, 6)) >> 34)).astype(np.int64)
    scrambled = directions.copy()
    for bit in range(_BITS):
        scrambled ^= (directions >> bit & 1) * (noise[bit] % (1 << bit))
    return scrambled, noise[-1]


def _directions(polynomial: int, first: tuple[int, ...]) -> list[int]:
    found, degree = list(first), len(first)
    while len(found) < _BITS:
        number = found[-degree]
        for back in range(1, degree + 1):
            number ^= (polynomial >> (degree - back) & 1) * found[-back] << back
        found.append(number)
    return found
