"""Reads the numbers in a factor's levels, to tell their order and whether they hold any drug.

A factor is a drug or a schedule, and its levels are free text, such as "200 mg" or "every 7 days".
What is read here is a guess, for placing a new level and for warning of a likely mistake.
"""

import re
from collections.abc import Sequence
from itertools import pairwise

from poblrm.grid.grid import Cell, Factor, Grid

# A level with exactly one number, such as "every 1,5 days".
_LEVEL = re.compile(
    r"""
    (?P<before> \D*? )
    (?P<number>
        (?: (?<!\S) - )?               # a minus sign, but not a hyphen after a word
        (?: \d+ (?: [.,] \d+ )? | \.\d+ )
    )
    (?P<after> \D* )
    """,
    re.ASCII | re.VERBOSE,
)
# A number such as "1.000" or "2,500", whose mark may be a decimal point or may part the thousands.
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?P<mark>[.,])\d{3}")
# A level that gives no drug: a zero with any unit, such as "0.0 mg/m2", or a word for it.
_NO_DOSE = re.compile(r"0+([.,]0*)?(?![\d.,])\D*(/ ?m2)?|none|nil|placebo|no drug")
_SCHEDULE_NAME = re.compile(r"schedul|interval|regimen|frequency|duration")
_TIME_UNIT = re.compile(r"(h|hrs?|hours?|d|days?|w|wks?|weeks?|months?)(ly)?\b")


def index_for_level(factor: Factor, label: str) -> int:
    """Return the index for a new level: by its number if the levels are in order, or else last.

    For example, "150 mg" gets the index 1 among "100 mg" and "200 mg", but "high" gets 2.
    """
    amounts = _amounts([*factor.levels, label])
    if amounts:
        *old, new = amounts
        if old == sorted(old):
            return sum(each <= new for each in old)
        if old == sorted(old, reverse=True):
            return sum(each >= new for each in old)
    return len(factor.levels)


def falling_pair(factor: Factor) -> tuple[int, int] | None:
    """Return the indices of the first two neighbouring levels that look the wrong way round.

    Return None if there are none, or if the levels' numbers cannot be compared.
    """
    amounts = _amounts(factor.levels) or []
    falls = [at for at, (low, high) in enumerate(pairwise(amounts)) if high < low]
    if not falls:
        return None
    # The shorter the time between doses, the more toxic. So times may fall all the way.
    if len(falls) == len(amounts) - 1 and _is_time(factor):
        return None
    return falls[0], falls[0] + 1


def without_unit(factor: Factor, label: str) -> str:
    """Return a typed level without the factor's unit, if that follows its number.

    The unit is added to every level when it is shown, so "200 mg" would read "200 mg mg".
    """
    bare = label.removesuffix(factor.unit).rstrip()
    return bare if factor.unit and bare[-1:].isdigit() else label


def is_schedule(factor: Factor) -> bool:
    """Return whether a factor looks like a schedule, and not like a drug."""
    return _is_time(factor) or bool(_SCHEDULE_NAME.search(factor.name.casefold()))


def is_no_dose(factor: Factor, level: int) -> bool:
    """Return whether a level of a drug gives none of it, as "0 mg" or "placebo" does."""
    if is_schedule(factor):
        return False
    return bool(_NO_DOSE.fullmatch(factor.levels[level].casefold().strip()))


def has_no_drug(grid: Grid, cell: Cell) -> bool:
    """Return whether the grid has drugs, and the cell (a level of each factor) gives none."""
    drugs = [
        (factor, level)
        for factor, level in zip(grid.factors, cell, strict=True)
        if not is_schedule(factor)
    ]
    return bool(drugs) and all(is_no_dose(factor, level) for factor, level in drugs)


def _amounts(levels: Sequence[str]) -> list[float] | None:
    """Return the number in each level, or None if they cannot be compared.

    They can be if each level holds one number, and any words round the numbers are the same. So
    "100 mg" and "200 mg" can be compared, but "500 mg" and "1 g" cannot.
    """
    numbers = []
    wordings = set()
    for level in levels:
        match = _LEVEL.fullmatch(level.casefold())
        if not match:
            return None
        numbers.append(match["number"])
        wordings.add((match["before"].strip(), match["after"].strip()))
    wordings.discard(("", ""))  # a bare number goes with any words
    if len(wordings) > 1:
        return None
    unambiguous = [text for text in numbers if not _MAYBE_THOUSANDS.fullmatch(text)]
    return [_amount(text, unambiguous) for text in numbers]


def _amount(text: str, unambiguous: list[str]) -> float:
    """Return the value of a number, whose decimal mark may be a point or a comma.

    In much of Europe "1.000" is a thousand. It is read so, unless the factor's `unambiguous`
    numbers use that mark for decimals. A point is also a decimal if they are all single digits. So
    "1.250" is 1250 beside "500", but is 1.25 beside "0.5" or beside "2".
    """
    match = _MAYBE_THOUSANDS.fullmatch(text)
    if match:
        mark = match["mark"]
        others_use_mark = any(mark in other for other in unambiguous)
        others_are_small = bool(unambiguous) and all(len(other) == 1 for other in unambiguous)
        is_decimal = others_use_mark or (mark == "." and others_are_small)
        if not is_decimal:
            return float(text.replace(mark, ""))
    return float(text.replace(",", "."))


def _is_time(factor: Factor) -> bool:
    """Return whether the levels are times, by the unit of the first or by the factor's name."""
    after_last_digit = re.split(r"\d", factor.label(0).casefold())[-1].strip(" -")
    return bool(_TIME_UNIT.match(after_last_digit)) or "interval" in factor.name.casefold()
