"""Round numbers for values that the program proposes."""

from decimal import ROUND_DOWN, Context


def round_down(value: float, digits: int = 2) -> float:
    """`value` cut to so many significant digits, so that it still fits wherever `value` did."""
    return float(Context(prec=digits, rounding=ROUND_DOWN).create_decimal(f"{value:.12g}"))
