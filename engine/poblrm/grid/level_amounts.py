"""The numbers in a factor's levels, which tell their order, and whether they hold any drug."""

import re
from collections.abc import Sequence
from itertools import pairwise

from poblrm.grid.grid import Cell, Factor, Grid

_LEVEL = re.compile(r"(\D*?)((?:(?<!\S)-)?(?:\d+(?:[.,]\d+)?|\.\d+))(\D*)", re.ASCII)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_NOTHING = re.compile(r"0+([.,]0*)?(?![\d.,])\D*(/ ?m2)?|none|nil|placebo|no drug")
_SCHEDULE = re.compile(r"schedul|interval|regimen|frequency|duration")
_TIME = re.compile(r"(h|hrs?|hours?|d|days?|w|wks?|weeks?|months?)(ly)?\b")


def place_of(factor: Factor, label: str) -> int:
    """Where a new level goes: by its number if the levels are in order, and otherwise last."""
    amounts = _amounts([*factor.levels, label])
    if amounts:
        *old, new = amounts
        if old == sorted(old):
            return sum(each <= new for each in old)
        if old == sorted(old, reverse=True):
            return sum(each >= new for each in old)
    return len(factor.levels)


def falling_pair(factor: Factor) -> tuple[int, int] | None:
    """The first neighbouring levels that look the wrong way round."""
    amounts = _amounts(factor.levels) or []
    falls = [at for at, (low, high) in enumerate(pairwise(amounts)) if high < low]
    # The shorter the time between doses, the more toxic.
    if not falls or (len(falls) == len(amounts) - 1 and _is_time(factor)):
        return None
    return falls[0], falls[0] + 1


def without_unit(factor: Factor, label: str) -> str:
    """The unit follows every level already, so "200 mg" would read "200 mg mg"."""
    bare = label.removesuffix(factor.unit).rstrip()
    return bare if factor.unit and bare[-1:].isdigit() else label


def is_schedule(factor: Factor) -> bool:
    return _is_time(factor) or bool(_SCHEDULE.search(factor.name.casefold()))


def is_no_dose(factor: Factor, level: int) -> bool:
    return not is_schedule(factor) and bool(
        _NOTHING.fullmatch(factor.levels[level].casefold().strip())
    )


def has_no_drug(grid: Grid, cell: Cell) -> bool:
    drugs = [pair for pair in zip(grid.factors, cell, strict=True) if not is_schedule(pair[0])]
    return bool(drugs) and all(is_no_dose(*pair) for pair in drugs)


def _amounts(levels: Sequence[str]) -> list[float] | None:
    """None unless each level holds one number, and any words round them are the same."""
    found = [match for level in levels if (match := _LEVEL.fullmatch(level.casefold()))]
    words = {(each[1].strip(), each[3].strip()) for each in found} - {("", "")}
    if len(found) < len(levels) or len(words) > 1:
        return None
    numbers = [each[2] for each in found]
    plain = [text for text in numbers if not _THOUSANDS.fullmatch(text)]
    return [_amount(text, plain) for text in numbers]


def _amount(text: str, plain: list[str]) -> float:
    """In much of Europe "1.000" is a thousand, unless the other levels show a decimal point."""
    if match := _THOUSANDS.fullmatch(text):
        small = match[1] == "." and plain and all(len(each) == 1 for each in plain)
        if not (small or any(match[1] in each for each in plain)):
            return float(text.replace(match[1], ""))
    return float(text.replace(",", "."))


def _is_time(factor: Factor) -> bool:
    after = re.split(r"\d", factor.label(0).casefold())[-1].strip(" -")
    return bool(_TIME.match(after)) or "interval" in factor.name.casefold()
