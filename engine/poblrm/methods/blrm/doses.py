"""Reads a grid's levels, such as "60 mg/m2", as the doses that the BLRM computes with.

The grid only guesses at its levels' numbers, to order them. Here they enter the model, so a level
that could be read in two ways is refused.

The BLRM is the Bayesian logistic regression model. For example, "2,5 mg" is read as 2.5, and "1e3"
as 1000. But "1,000 mg" is refused, since it could be 1 or 1000.
"""

import re
from functools import lru_cache

from poblrm.errors import InputError
from poblrm.grid import Factor, Grid, is_schedule
from poblrm.methods.blrm.values import LEAST_DOSE, MOST_DOSE

Regimen = tuple[float, ...]
"""A dose of each drug."""

_DOSE = re.compile(
    r"""
    ( \d+ (?:[.,]\d+)? | \.\d+ )    # The number, with a decimal point or a decimal comma.
    ( e [+-]? \d{1,2} )?            # A power of ten.
    [ ]?
    ( (?: [^\d.,] | (?<=/m)2 )* )   # The unit. Its only digit may be the 2 of "/m2".
    """,
    re.ASCII | re.VERBOSE,
)
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
"""A number such as 1,000 or 1.125, whose mark may separate thousands or decimals."""


def dose_fault(grid: Grid) -> str | None:
    """Return why the grid's levels cannot be read as doses, or None if they can."""
    try:
        levels_of(grid)
    except InputError as error:
        return f"the BLRM needs doses, and {error}"
    return None


def levels_of(grid: Grid) -> list[tuple[float, ...]]:
    """Return each drug's dose at each of its levels, or raise `InputError`."""
    return [_doses_of(factor) for factor in grid.factors]


@lru_cache(maxsize=32)
def regimens_of(grid: Grid) -> tuple[Regimen, ...]:
    """Return each combination's dose of each drug, or raise `InputError`."""
    levels = levels_of(grid)
    return tuple(
        tuple(levels[drug][level] for drug, level in enumerate(cell)) for cell in grid.cells
    )


def _doses_of(factor: Factor) -> tuple[float, ...]:
    """Return one factor's levels as doses, or raise `InputError` with the first fault."""
    doses = []
    units = set()
    ambiguity = None
    for level in factor.levels:
        where = f'the level "{level}" of {factor.name}'
        match = _DOSE.fullmatch(level.strip())
        if not match:
            raise InputError(f"{where} is not a number")
        number, power, unit = match.groups(default="")
        if _MAYBE_THOUSANDS.fullmatch(number):
            ambiguity = f"{where} could mean two things: write it with no separator of thousands"
            if "," in number:
                raise InputError(ambiguity)
        dose = float(number.replace(",", ".") + power)
        if dose != 0 and not LEAST_DOSE <= dose <= MOST_DOSE:
            raise InputError(f"{where} is too small or too large")
        doses.append(dose)
        units.add(unit.casefold() or factor.unit.casefold())

    # A point, as in 1.125, is read as a decimal point, unless the doses then fail to rise.
    if ambiguity and doses != sorted(doses):
        raise InputError(ambiguity)
    if len(units - {""}) > 1:
        raise InputError(f"the levels of {factor.name} are not in one unit")
    if is_schedule(factor):
        raise InputError(f"{factor.name} is a schedule")
    if not any(doses):
        raise InputError(f"{factor.name} has none above 0")
    return tuple(doses)
