"""A grid's levels as doses.

The grid only guesses at its levels' numbers, to order them. Here they enter the model, so a level
that could be read in two ways is refused.
"""

import re
from functools import lru_cache

from poblrm.errors import InputError
from poblrm.grid import Factor, Grid, is_schedule
from poblrm.methods.blrm.values import LEAST_DOSE, MOST_DOSE

Regimen = tuple[float, ...]
"""A dose of each drug."""

_DOSE = re.compile(r"(\d+(?:[.,]\d+)?|\.\d+)(e[+-]?\d{1,2})? ?((?:[^\d.,]|(?<=/m)2)*)", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def dose_fault(grid: Grid) -> str | None:
    try:
        levels_of(grid)
    except InputError as error:
        return f"the BLRM needs doses, and {error}"
    return None


def levels_of(grid: Grid) -> list[tuple[float, ...]]:
    """By drug and level."""
    return [_doses(factor) for factor in grid.factors]


@lru_cache(maxsize=32)
def regimens_of(grid: Grid) -> tuple[Regimen, ...]:
    """By combination."""
    levels = levels_of(grid)
    return tuple(tuple(levels[drug][at] for drug, at in enumerate(cell)) for cell in grid.cells)


def _doses(factor: Factor) -> tuple[float, ...]:
    doses, units, grouped = [], set(), None
    for level in factor.levels:
        where = f'the level "{level}" of {factor.name}'
        if not (match := _DOSE.fullmatch(level.strip())):
            raise InputError(f"{where} is not a number")
        number, power, unit = match.groups("")
        if _GROUPED.fullmatch(number):
            grouped = f"{where} could mean two things: write it with no separator of thousands"
            if "," in number:
                raise InputError(grouped)
        doses.append(float(number.replace(",", ".") + power))
        units.add(unit.casefold() or factor.unit.casefold())
        if doses[-1] and not LEAST_DOSE <= doses[-1] <= MOST_DOSE:
            raise InputError(f"{where} is too small or too large")
    if grouped and doses != sorted(doses):
        raise InputError(grouped)
    if len(units - {""}) > 1:
        raise InputError(f"the levels of {factor.name} are not in one unit")
    if is_schedule(factor):
        raise InputError(f"{factor.name} is a schedule")
    if not any(doses):
        raise InputError(f"{factor.name} has none above 0")
    return tuple(doses)
