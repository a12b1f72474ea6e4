"""The exponential and the logarithm on lanes: to eleven digits, or five in single precision."""

import math

from poblrm.numerics.compile import inline
from poblrm.numerics.lanes import Lanes, exponent, is_single, maximum, scale

_LOG_2 = math.log(2)
_ROOT_2 = math.sqrt(2)


@inline
def _rounder(x: Lanes) -> float:
    """Adding this rounds to a whole number, and leaves that number in the lowest bits."""
    return 1.5 * 2.0**23 if is_single(x) else 1.5 * 2.0**52


@inline
def exp(x: Lanes) -> Lanes:
    """For x < 700, or x < 80 in single precision."""
    # Far below anything that counts, and far above the slow subnormal numbers.
    x = maximum(x, -60.0 if is_single(x) else -300.0)
    rounded = x * (1 / _LOG_2) + _rounder(x)
    r = x - (rounded - _rounder(x)) * _LOG_2
    # Taylor's series, in two halves that the processor can run side by side.
    s = r * r
    if is_single(x):
        even = 1.0 + s * (1 / 2 + s * (1 / 24))
        odd = 1.0 + s * (1 / 6 + s * (1 / 120))
    else:
        even = 1.0 + s * (1 / 2 + s * (1 / 24 + s * (1 / 720 + s * (1 / 40320))))
        odd = 1.0 + s * (1 / 6 + s * (1 / 120 + s * (1 / 5040 + s * (1 / 362880))))
    return scale(even + r * odd, rounded)


@inline
def log(x: Lanes) -> Lanes:
    """For x > 0."""
    power = exponent(x * _ROOT_2)
    near_one = scale(x, _rounder(x) - power)
    r = (near_one - 1.0) / (near_one + 1.0)
    s = r * r
    series = 2.0 + s * (
        2 / 3 + s * (2 / 5 + s * (2 / 7 + s * (2 / 9 + s * (2 / 11 + s * (2 / 13)))))
    )
    return power * _LOG_2 + r * series
