"""Elementary functions of `Lanes`: eight numbers that compiled code computes together.

The library's `exp` and `log` take one number at a time. These are good to eleven digits, or to
five in single precision. Each splits off a power of 2, and sums a short series for the rest.
"""

import math

from poblrm.numerics.compile import inline
from poblrm.numerics.lanes import Lanes, exponent, is_single, maximum, scale

_LOG_2 = math.log(2)
_ROOT_2 = math.sqrt(2)


@inline
def _rounder(x: Lanes) -> float:
    """Return a constant so large that, in the precision of `x`, adding it drops any fraction.

    The sum then has the nearest whole number in its lowest bits, which is the form `scale` takes.
    """
    return 1.5 * 2.0**23 if is_single(x) else 1.5 * 2.0**52


@inline
def exp(x: Lanes) -> Lanes:
    """Return e to the power of `x`, for x < 700, or x < 80 in single precision.

    With k the whole number nearest to x / log 2, ``exp(x) = 2 ** k * exp(r)``, where
    ``r = x - k log 2``. An `x` below -300, or -60 in single precision, counts as that bound.
    """
    # The bound is far below anything that counts, and far above the slow subnormal numbers.
    x = maximum(x, -60.0 if is_single(x) else -300.0)
    rounded = x * (1 / _LOG_2) + _rounder(x)
    k = rounded - _rounder(x)
    r = x - k * _LOG_2
    # Taylor's series for exp(r), in two halves that the processor can run side by side.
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
    """Return the natural logarithm of `x`, for x > 0.

    With ``x = 2 ** k * m`` and m within a factor of sqrt(2) of 1,
    ``log(x) = k log 2 + 2 artanh(r)``, where ``r = (m - 1) / (m + 1)``.
    """
    k = exponent(x * _ROOT_2)
    m = scale(x, _rounder(x) - k)
    r = (m - 1.0) / (m + 1.0)
    # Taylor's series for 2 artanh(r) / r.
    s = r * r
    series = 2.0 + s * (
        2 / 3 + s * (2 / 5 + s * (2 / 7 + s * (2 / 9 + s * (2 / 11 + s * (2 / 13)))))
    )
    return k * _LOG_2 + r * series


@inline
def clip(x: Lanes, bound: float) -> Lanes:
    """Return `x`, limited to the range from ``-bound`` to `bound`."""
    at_most_bound = -maximum(-x, -bound)
    return maximum(at_most_bound, -bound)
