"""Numbers as they are shown and as they are typed."""

import math
import re
from decimal import Decimal

from poblrm.errors import InputError

MISSING = "–"

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?", re.IGNORECASE | re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+", re.ASCII)


def decimal(value: float | None, places: int = 3) -> str:
    return MISSING if value is None or math.isnan(value) else f"{value:z.{places}f}"


def percent(share: float | None, places: int = 1) -> str:
    return MISSING if share is None or math.isnan(share) else f"{share:z.{places}%}"


def interval(lower: float, upper: float, places: int = 2) -> str:
    return f"{decimal(lower, places)} to {decimal(upper, places)}"


def exact(value: float) -> str:
    """A setting as it was typed, without trailing zeros."""
    return f"{value:z.12g}"


def counted(count: int, noun: str) -> str:
    """Such as "1 cohort" or "10,000 trials"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def duration(seconds: float) -> str:
    whole = max(1, round(seconds))
    if whole < 90:
        return f"{whole} s"
    minutes = round(whole / 60)
    return f"{minutes} min" if minutes < 90 else f"{minutes // 60} h {minutes % 60} min"


def parse_number(text: str) -> float:
    """Reads 0.3, 0,3 and 30% alike."""
    typed = _tidy(text)
    digits = typed.removesuffix("%").rstrip()
    if _GROUPED.fullmatch(digits):
        raise InputError(f'"{typed}" could mean two things: use a decimal point, or no comma')
    digits = digits.replace(",", ".")
    if not _NUMBER.fullmatch(digits) or not math.isfinite(float(digits)):
        raise InputError(f'must be a number, not "{typed}"' if typed else "needs a number")
    return float(Decimal(digits) / (100 if typed.endswith("%") else 1))


def percent_hints(text: str) -> list[str]:
    """For each number in the text that was probably meant as a percentage."""
    hints = []
    for word in re.findall(r"(?<![-\d.,])\d{1,2}(?:[.,]\d\d?)?(?![.,]?\d|\s*%)", _tidy(text)):
        if (share := parse_number(f"{word}%")) >= 0.02:
            hints.append(f"for {word} percent, write {word}% or {exact(share)}")
    return hints


def parse_whole(text: str) -> int:
    """Reads 10000, 10,000 and 10 000 alike."""
    typed = _tidy(text)
    grouped = typed.replace(" ", ",")
    digits = grouped.replace(",", "") if _GROUPED.fullmatch(grouped) else typed
    if not re.fullmatch(r"[+-]?\d{1,30}", digits, re.ASCII):
        raise InputError(f'must be a whole number, not "{typed}"' if typed else "needs a number")
    return int(digits)


def _tidy(text: str) -> str:
    return " ".join(text.replace("−", "-").split())
