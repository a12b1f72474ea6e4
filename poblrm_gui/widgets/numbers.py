"""Formats numbers for the window and the reports, and reads the numbers that users type.

The "z" in a format turns a negative zero, such as -0.000, into a plain one.
"""

import math
import re
from decimal import Decimal

from poblrm.errors import InputError

MISSING = "–"
"""What is shown in place of a number that there is none of."""

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?", re.IGNORECASE | re.ASCII)
# Thousands that are set off by commas, as in "10,000".
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+", re.ASCII)
_BARE_PERCENTAGE = re.compile(
    r"""
    (?<![-\d.,])            # not negative, and not the end of a longer number
    \d{1,2}(?:[.,]\d\d?)?   # below 100, with up to two decimals
    (?![.,]?\d|\s*%)        # not the start of a longer number, and with no percent sign
    """,
    re.VERBOSE,
)
# A typed number below 2, such as 1.2, is more probably a slip than a percentage.
_LEAST_HINTED_SHARE = 0.02


def decimal(value: float | None, places: int = 3) -> str:
    """Return a number to so many decimal places, or a dash for None or NaN."""
    return MISSING if value is None or math.isnan(value) else f"{value:z.{places}f}"


def percent(share: float | None, places: int = 1) -> str:
    """Return a share as a percentage, such as "44.5%" for 0.445, or a dash for None or NaN."""
    return MISSING if share is None or math.isnan(share) else f"{share:z.{places}%}"


def interval(lower: float, upper: float, places: int = 2) -> str:
    """Return a range in words, such as "0.10 to 0.46"."""
    return f"{decimal(lower, places)} to {decimal(upper, places)}"


def exact(value: float) -> str:
    """Return a setting as it was typed: to 12 significant digits, without trailing zeros."""
    return f"{value:z.12g}"


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 cohort" or "10,000 trials"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def duration(seconds: float) -> str:
    """Return a rounded length of time, such as "45 s", "12 min" or "2 h 1 min".

    It is at least "1 s". A unit is kept below 90, since 70 s would round badly to "1 min".
    """
    whole_seconds = max(1, round(seconds))
    if whole_seconds < 90:
        return f"{whole_seconds} s"
    minutes = round(whole_seconds / 60)
    if minutes < 90:
        return f"{minutes} min"
    return f"{minutes // 60} h {minutes % 60} min"


def parse_number(text: str) -> float:
    """Return the number in a text, reading 0.3, 0,3 and 30% alike.

    Raise `InputError` for anything else, and for "1,000", which could be one or a thousand.
    """
    typed = _tidy(text)
    digits = typed.removesuffix("%").rstrip()
    if _GROUPED.fullmatch(digits):
        raise InputError(f'"{typed}" could mean two things: use a decimal point, or no comma')
    digits = digits.replace(",", ".")
    if not _NUMBER.fullmatch(digits) or not math.isfinite(float(digits)):
        raise InputError(f'must be a number, not "{typed}"' if typed else "needs a number")
    # Dividing as a Decimal makes 0.7% exactly the same float as 0.007.
    return float(Decimal(digits) / (100 if typed.endswith("%") else 1))


def percent_hints(text: str) -> list[str]:
    """Return a hint for each number in the text that was probably meant as a percentage."""
    hints = []
    for word in _BARE_PERCENTAGE.findall(_tidy(text)):
        share = parse_number(f"{word}%")
        if share >= _LEAST_HINTED_SHARE:
            hints.append(f"for {word} percent, write {word}% or {exact(share)}")
    return hints


def parse_whole(text: str) -> int:
    """Return the whole number in a text, reading 10000, 10,000 and 10 000 alike.

    Raise `InputError` for anything else.
    """
    typed = _tidy(text)
    grouped = typed.replace(" ", ",")
    digits = grouped.replace(",", "") if _GROUPED.fullmatch(grouped) else typed
    if not re.fullmatch(r"[+-]?\d{1,30}", digits, re.ASCII):
        raise InputError(f'must be a whole number, not "{typed}"' if typed else "needs a number")
    return int(digits)


def _tidy(text: str) -> str:
    """Return the text with single spaces, and with a hyphen for a typographic minus."""
    return " ".join(text.replace("−", "-").split())
