"""Skeletons: the prior guesses at the toxicities of rising doses."""

from typing import Annotated

import numpy as np
from pydantic import Discriminator, Field, Tag

from poblrm import limits
from poblrm.errors import Place
from poblrm.grid import Grid
from poblrm.methods.design import Parameter
from poblrm.trial import Trial
from poblrm.values import FormField, Number, Probability, Value, branch, round_down

_WIDEST_SPACING = 0.1
_FIRST = "The lowest prior probability of a DLT."
_SPACING = "The step from each prior probability to the next."

PriorToxicity = Annotated[Probability, Field(ge=limits.SKELETON_MIN, le=1 - limits.SKELETON_MIN)]


class Spacing(Value):
    """An equally spaced skeleton."""

    first: PriorToxicity
    spacing: Annotated[Number, Field(ge=limits.SKELETON_MIN, lt=1)]


Skeleton = Annotated[
    Annotated[Spacing, Tag(branch("spaced"))]
    | Annotated[tuple[PriorToxicity, ...], Tag(branch("typed"))],
    Discriminator(lambda data: branch("typed" if isinstance(data, list | tuple) else "spaced")),
]


def skeleton_values(skeleton: Skeleton, size: int) -> tuple[float, ...]:
    if isinstance(skeleton, Spacing):
        return tuple(round(skeleton.first + rank * skeleton.spacing, 12) for rank in range(size))
    return skeleton


def skeleton_fault(skeleton: Skeleton, size: int) -> str | None:
    """Why the skeleton does not suit `size` doses, if it does not."""
    values = skeleton_values(skeleton, size)
    if len(values) != size:
        return f"has {len(values)} values, and needs {size}"
    if values[-1] > 1 - limits.SKELETON_MIN:
        return f"reaches {values[-1]:g} at position {size}, and must stay below 1"
    for rank in range(1, size):
        if round(values[rank] - values[rank - 1], 12) < limits.SKELETON_MIN:
            return f"must increase, but {values[rank]:g} follows {values[rank - 1]:g}"
    return None


def equally_spaced(skeleton: Skeleton, size: int) -> Spacing:
    """From the same first value, to no higher than the same last one."""
    if isinstance(skeleton, Spacing):
        return skeleton
    values = skeleton_values(skeleton, size)
    span = values[-1] - values[0] if size > 1 else (1 - values[0]) / 2
    spacing = max(round_down(round(span / max(size - 1, 1), 12), 4), limits.SKELETON_MIN)
    return Spacing.parse({"first": values[0], "spacing": spacing})


def spaced(first: float, last: float, size: int) -> Spacing:
    """In round numbers."""
    spacing = min((last - first) / max(size - 1, 1), _WIDEST_SPACING)
    return Spacing(first=round_down(first), spacing=round_down(spacing))


def skeleton_rows(place: Place, skeleton: Skeleton, size: int, each: str) -> list[list[FormField]]:
    """It has a value for `each` something."""
    equal, typed = equally_spaced(skeleton, size), skeleton_values(skeleton, size)
    tip = f"The prior guess at the probability of a DLT, for each {each}."
    kind = FormField(place, "Skeleton", tip, "choice", [(equal, "Equal spacing"), (typed, "Typed")])
    if isinstance(skeleton, Spacing):
        first = FormField((*place, "first"), "First", _FIRST)
        return [[kind, first, FormField((*place, "spacing"), "Spacing", _SPACING)]]
    tip = f"A rising probability for each {each}, with spaces between them."
    return [[kind], [FormField(place, f"{size} rising values", tip, "numbers")]]


def skeleton_parameters(
    place: Place, firsts: tuple[float, ...], spacings: tuple[float, ...], factor: int | None = None
) -> dict[str, Parameter]:
    """The skeleton is of one factor's levels, or else of all combinations."""

    def narrowed(grid: Grid, trial: Trial) -> float:
        return 8 / max(grid.size - 1, 8) if factor is None else 2 / max(grid.shape[factor] - 1, 2)

    first = Parameter((*place, "first"), "first", _FIRST, firsts, lambda _, of: of.target / 0.3)
    spacing = Parameter((*place, "spacing"), "spacing", _SPACING, spacings, narrowed)
    return {"first": first, "spacing": spacing}


def stretched(skeleton: Skeleton, old: int, new: int) -> Skeleton:
    """The skeleton of `new` values over the same range. Its values belong to ranks, not doses."""
    values = skeleton_values(skeleton, old)
    top = values[-1] if old > 1 else (1 + values[0]) / 2
    if not isinstance(skeleton, Spacing) and old > 1:
        between = np.interp(np.linspace(0, old - 1, new), range(old), values)
        for digits in (3, 4, 6):
            typed = tuple(between.round(digits).tolist())
            if typed[0] == values[0] and not skeleton_fault(typed, new):
                return typed
    spacing = round_down((top - values[0]) / max(new - 1, 1), 3)
    return Spacing.parse({"first": values[0], "spacing": spacing})
