"""Skeletons: the prior guesses at the toxicities of rising doses.

A skeleton has a value for each position in an ordering, or for each level of one drug. It is either
equally spaced or typed in full. This file checks, converts and resizes skeletons, and describes
them to the window's form and to *calibration*, the search over a grid of prior values.

A *rank* is a value's place in the skeleton. A `Place` is the path of keys that leads to a value in
a design, such as ("skeleton", "first").
"""

from typing import Annotated

import numpy as np
from pydantic import Discriminator, Field, Tag

from poblrm import limits
from poblrm.errors import Place
from poblrm.grid import Grid
from poblrm.methods.design import Parameter
from poblrm.trial import Trial
from poblrm.values import FormField, Number, Probability, Value, branch, round_down, to_two_digits

_WIDEST_SPACING = 0.1
"""The widest step between the values of a new design's skeleton."""

# Calibration's grids are written for the trial in the paper (Chen and Mozgunov, arXiv 2409.10352),
# and are scaled from it for any other.
_PAPER_TARGET = 0.3
_PAPER_COMBINATIONS = 9
_PAPER_LEVELS = 3

_FIRST_TIP = "The lowest prior probability of a DLT."
_SPACING_TIP = "The step from each prior probability to the next."

PriorToxicity = Annotated[Probability, Field(ge=limits.SKELETON_MIN, le=1 - limits.SKELETON_MIN)]


class Spacing(Value):
    """An equally spaced skeleton, whose value at rank r is first + (r - 1) * spacing."""

    first: PriorToxicity
    spacing: Annotated[Number, Field(ge=limits.SKELETON_MIN, lt=1)]


Skeleton = Annotated[
    Annotated[Spacing, Tag(branch("spaced"))]
    | Annotated[tuple[PriorToxicity, ...], Tag(branch("typed"))],
    Discriminator(lambda data: branch("typed" if isinstance(data, list | tuple) else "spaced")),
]
"""A `Spacing`, or a *typed* skeleton: a tuple of every value. In a file, a list is a typed one."""


def skeleton_values(skeleton: Skeleton, size: int) -> tuple[float, ...]:
    """Return the skeleton's values: `size` of them if it is spaced, and all of them if typed."""
    if isinstance(skeleton, Spacing):
        # Rounding removes binary noise, so that 0.1 + 2 * 0.1 is the 0.3 that a user would type.
        return tuple(round(skeleton.first + rank * skeleton.spacing, 12) for rank in range(size))
    return skeleton


def skeleton_fault(skeleton: Skeleton, size: int) -> str | None:
    """Return why the skeleton does not suit `size` doses, or None if it does."""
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
    """Return an equally spaced skeleton with the same first value, and a last one no higher."""
    if isinstance(skeleton, Spacing):
        return skeleton
    values = skeleton_values(skeleton, size)
    # A single value has no range, so go half of the way to 1.
    span = values[-1] - values[0] if size > 1 else (1 - values[0]) / 2
    exact_spacing = round(span / max(size - 1, 1), 12)
    spacing = max(round_down(exact_spacing, digits=4), limits.SKELETON_MIN)
    return Spacing.parse({"first": values[0], "spacing": spacing})


def spaced(first: float, last: float, size: int) -> Spacing:
    """Return a skeleton of `size` values in round numbers, from `first` to no more than `last`."""
    spacing = min((last - first) / max(size - 1, 1), _WIDEST_SPACING)
    return Spacing(first=round_down(first), spacing=round_down(spacing))


def skeleton_rows(place: Place, skeleton: Skeleton, size: int, each: str) -> list[list[FormField]]:
    """Return the form's rows for the skeleton that is at `place` in a design.

    `each` names what one value belongs to, such as "position in an ordering". Each choice of kind
    holds the present skeleton, converted to that kind.
    """
    kinds = [
        (equally_spaced(skeleton, size), "Equal spacing"),
        (skeleton_values(skeleton, size), "Typed"),
    ]
    tip = f"The prior guess at the probability of a DLT, for each {each}."
    kind = FormField(place, "Skeleton", tip, "choice", kinds)
    if isinstance(skeleton, Spacing):
        first = FormField((*place, "first"), "First", _FIRST_TIP)
        spacing = FormField((*place, "spacing"), "Spacing", _SPACING_TIP)
        return [[kind, first, spacing]]
    tip = f"A rising probability for each {each}, with spaces between them."
    return [[kind], [FormField(place, f"{size} rising values", tip, "numbers")]]


def skeleton_parameters(
    place: Place, firsts: tuple[float, ...], spacings: tuple[float, ...], factor: int | None = None
) -> dict[str, Parameter]:
    """Return the two values of an equally spaced skeleton that calibration may vary.

    Parameters
    ----------
    place
        Where the skeleton is in the design.
    firsts, spacings
        The values to try in the paper's trial, which has a target of 0.3 on a 3 x 3 grid.
    factor
        The index of the factor whose levels the skeleton covers. None means all the combinations.
    """

    def scaled_first(first: float, grid: Grid, trial: Trial) -> float:
        return to_two_digits(first * (trial.target / _PAPER_TARGET))

    def scaled_spacing(spacing: float, grid: Grid, trial: Trial) -> float:
        # A longer skeleton takes smaller steps over the same range. A shorter one is left as it is.
        if factor is None:
            steps = grid.size - 1
            paper_steps = _PAPER_COMBINATIONS - 1
        else:
            steps = grid.shape[factor] - 1
            paper_steps = _PAPER_LEVELS - 1
        return to_two_digits(spacing * (paper_steps / max(steps, paper_steps)))

    first = Parameter(
        (*place, "first"), "first", _FIRST_TIP, firsts, scaled_first, sets_toxicities=True
    )
    spacing = Parameter(
        (*place, "spacing"), "spacing", _SPACING_TIP, spacings, scaled_spacing, sets_toxicities=True
    )
    return {"first": first, "spacing": spacing}


def stretched(skeleton: Skeleton, old: int, new: int) -> Skeleton:
    """Return a skeleton of `new` values, over the same range as this one of `old` values.

    A typed skeleton keeps its shape, by interpolation, if that gives a valid one. Any other
    becomes equally spaced. The values belong to ranks, so none follows a particular dose.
    """
    values = skeleton_values(skeleton, old)
    if not isinstance(skeleton, Spacing) and old > 1:
        interpolated = np.interp(np.linspace(0, old - 1, new), range(old), values)
        # Take the fewest decimals that keep the first value, and keep the others apart.
        for decimals in (3, 4, 6):
            typed = tuple(interpolated.round(decimals).tolist())
            if typed[0] == values[0] and not skeleton_fault(typed, new):
                return typed
    # A single value has no range, so go half of the way to 1.
    top = values[-1] if old > 1 else (1 + values[0]) / 2
    spacing = round_down((top - values[0]) / max(new - 1, 1), digits=3)
    return Spacing.parse({"first": values[0], "spacing": spacing})
