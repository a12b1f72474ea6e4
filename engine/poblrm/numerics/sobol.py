"""Scrambled Sobol' points, which stand in for random numbers in every importance sample.

The points are fixed, so a sample is the same in every run. Samples are drawn in *blocks* of
`BLOCK_SIZE` consecutive points, and each block is evenly spread on its own.

The sequence is made here because importing SciPy's takes longer than a whole decision.

References
----------
.. [1] Joe S, Kuo FY (2008). Constructing Sobol sequences with better two-dimensional projections.
   SIAM Journal on Scientific Computing 30, 2635-2654.
.. [2] Matoušek J (1998). On the L2-discrepancy for anchored boxes. Journal of Complexity 14,
   527-556.
"""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats, Ints

BLOCK_SIZE = 8_192
"""The points in a block. It must be a power of two, for a block to be evenly spread."""

_BITS = 30
"""A coordinate is held as a whole number of so many bits."""
# For dimensions 2 to 12, from [1]: a primitive polynomial, whose coefficients are the bits of the
# number, and the first direction numbers.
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


class _Sequence(NamedTuple):
    """All that defines the scrambled sequence.

    Point n is the exclusive-or of `shift` and of `directions[b]`, for every bit b that n has set.

    Attributes
    ----------
    directions : (bits, dimensions) array
    shift : (dimensions,) array
    """

    directions: Ints
    shift: Ints


def sobol(count: int, first: int = 0, dimensions: int = 6) -> Floats:
    """Return consecutive points of the scrambled Sobol' sequence.

    Parameters
    ----------
    count : int
        The number of points. It must be a power of two.
    first : int
        The number of the first point, from 0. It must be a multiple of `count`.
    dimensions : int
        At most 12. Asking for more dimensions leaves the earlier ones as they were.

    Returns
    -------
    (count, dimensions) array
        Each coordinate is strictly between 0 and 1.
    """
    sequence = _scrambled_sequence()
    first_point = sequence.shift[:dimensions]
    for bit, direction in enumerate(sequence.directions[:, :dimensions]):
        if (first >> bit) & 1:
            first_point = first_point ^ direction
    points = _unshifted_points(count, dimensions) ^ first_point
    return np.asarray((points + 0.5) / 2**_BITS)


@lru_cache(maxsize=8)
def _unshifted_points(count: int, dimensions: int) -> Ints:
    """Return the first `count` points without the shift. Each direction number doubles them."""
    doublings = count.bit_length() - 1
    points = np.zeros((1, dimensions), np.int64)
    for direction in _scrambled_sequence().directions[:doublings, :dimensions]:
        points = np.vstack((points, points ^ direction))
    return points


@cache
def _scrambled_sequence() -> _Sequence:
    """Return the direction numbers after a linear matrix scramble [2], with a digital shift."""
    by_dimension = [[1] * _BITS]
    for polynomial, initial in _POLYNOMIALS:
        by_dimension.append(_direction_numbers(polynomial, initial))
    # Direction number k, counted from 1, stands for a binary fraction with k places.
    directions = np.array(by_dimension).T << np.arange(_BITS - 1, -1, -1)[:, None]

    # Random numbers of `_BITS` bits: a row for each bit, and a last row for the shift. They are
    # drawn for six dimensions at a time, so that more can be added and these stay.
    raw = np.random.PCG64(0).random_raw((2, _BITS + 1, 6)) >> (64 - _BITS)
    noise = np.hstack(list(raw)).astype(np.int64)

    # Each bit that is set flips a fixed random choice of the bits below it.
    scrambled = directions.copy()
    for bit in range(_BITS):
        is_set = (directions >> bit) & 1
        flips = noise[bit] % (1 << bit)
        scrambled ^= np.where(is_set, flips, 0)
    return _Sequence(scrambled, shift=noise[-1])


def _direction_numbers(polynomial: int, initial: tuple[int, ...]) -> list[int]:
    """Return one dimension's direction numbers m, by the recurrence in [1].

    For a polynomial of degree s whose coefficient of x ** (s - j) is a[j], m[k] is the exclusive-or
    of m[k - s] and of ``2 ** j * a[j] * m[k - j]`` for j from 1 to s.
    """
    numbers = list(initial)
    degree = len(initial)
    while len(numbers) < _BITS:
        number = numbers[-degree]
        for lag in range(1, degree + 1):
            if (polynomial >> (degree - lag)) & 1:
                number ^= numbers[-lag] << lag
        numbers.append(number)
    return numbers
