"""Round numbers for values that the program proposes."""

from decimal import ROUND_DOWN, Context


def round_down(value: float, digits: int = 2) -> float:
    """Return `value` cut towards zero to so many significant digits, to stay within a limit.

    It is first rounded to 12 digits, so that binary noise does not turn 0.3 into 0.29.
    """
    return float(Context(prec=digits, rounding=ROUND_DOWN).create_decimal(f"{value:.12g}"))


def to_two_digits(value: float) -> float:
    """Round to two significant digits, which a protocol can print exactly."""
    return float(f"{value:.2g}")
