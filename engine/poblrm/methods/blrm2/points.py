"""The quasi-random points behind every 2BLRM sample. They are the same in every run.

The Sobol' sequence is made here because importing SciPy's takes longer than a whole decision.
"""

from functools import cache

import numpy as np
from scipy.special import betaincinv, chdtr, ndtri

from poblrm.arrays import Floats, Ints
from poblrm.methods.blrm2.kernels.mixture import FREEDOM, PARAMETERS

PIECE = 8_192
MOST_POINTS = 64 * PIECE

_BITS = 30
# Joe and Kuo's primitive polynomials and first direction numbers, for dimensions 2 to 6.
_POLYNOMIALS = ((3, (1,)), (7, (1, 3)), (11, (1, 3, 1)), (13, (1, 1, 1)), (19, (1, 1, 3, 3)))


def sobol(count: int, first: int = 0) -> Floats:
    """Scrambled points in the six-dimensional unit cube.

    `count` is a power of two, and `first` is a multiple of it.
    """
    directions, point = _scrambled()
    for bit, direction in enumerate(directions):
        point = point ^ (first >> bit & 1) * direction
    points = point[None]
    for direction in directions[: count.bit_length() - 1]:
        points = np.vstack((points, points ^ direction))
    return np.asarray((points + 0.5) / 2**_BITS)


@cache
def standard_points(piece: int) -> tuple[Floats, Floats]:
    """By point: a uniform number to choose a component with, and a standard t vector."""
    cube = sobol(PIECE, piece * PIECE)
    normal = ndtri(cube[:, 1:])
    lengths = np.einsum("np,np->n", normal, normal)
    return cube[:, 0].copy(), normal * np.interp(lengths, *_stretches())[:, None]


@cache
def _stretches() -> tuple[Floats, Floats]:
    """A normal vector's squared lengths, and the factors that give it the t distribution."""
    squares = np.linspace(1e-3, 60, 2048)
    share = betaincinv(PARAMETERS / 2, FREEDOM / 2, chdtr(PARAMETERS, squares))
    return squares, np.sqrt(FREEDOM * share / (1 - share) / squares)


@cache
def _scrambled() -> tuple[Ints, Ints]:
    """The direction numbers, by bit and dimension, and the first point."""
    directions = np.array([[1] * _BITS, *(_directions(*each) for each in _POLYNOMIALS)])
    directions = directions.T << np.arange(_BITS - 1, -1, -1)[:, None]
    # Matousek's scramble: each bit flips a fixed random choice of the bits below it.
    noise = (np.random.PCG64(0).random_raw((_BITS + 1, len(directions.T))) >> 34).astype(np.int64)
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
