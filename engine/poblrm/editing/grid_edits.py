"""Edits of the grid. Factors and levels are given by their zero-based index.

Each returns the new project with notes, or raises `InputError` and changes nothing.
"""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from poblrm.editing.edited import Edited
from poblrm.editing.regrid import regrid
from poblrm.errors import InputError
from poblrm.grid import Cell, Factor, Grid, has_no_drug, place_of, without_unit
from poblrm.methods import Relevel
from poblrm.project import Project

_Item = TypeVar("_Item")


def add_level(project: Project, factor: int, label: str, at: int | None = None) -> Edited:
    """Insert a level before the one at `at`, or else where its number belongs."""
    old = project.grid.factors[factor]
    levels, label = old.levels, without_unit(old, label)
    at = place_of(old, label) if at is None else at
    places = [level + (level >= at) for level in range(len(levels))]
    return _relevel(project, factor, (*levels[:at], label, *levels[at:]), places)


def remove_level(project: Project, factor: int, level: int) -> Edited:
    old = project.grid.factors[factor]
    if len(old.levels) == 1:
        raise InputError(f"{old.name} needs at least one level: remove the factor instead")
    return _rearrange(project, factor, _splice(old.levels, level))


def rename_level(project: Project, factor: int, level: int, label: str) -> Edited:
    """The same dose under another label: its cohorts and toxicities stay with it."""
    old = project.grid.factors[factor]
    levels = _splice(old.levels, level, without_unit(old, label))
    renamed, notes = _relevel(project, factor, levels, range(len(levels)))
    holds = {"patients": project.conduct.cohorts, "scenario toxicities": project.scenarios}
    if renamed == project or not any(holds.values()):
        return Edited(renamed, notes)
    note = (
        f"{old.name} {renamed.grid.factors[factor].label(level)} keeps the "
        f"{' and '.join(what for what, any_ in holds.items() if any_)} of {old.label(level)}. "
        "If it is another dose, undo this and add a level instead."
    )
    return Edited(renamed, (note, *notes))


def move_level(project: Project, factor: int, level: int, to: int) -> Edited:
    levels = list(project.grid.factors[factor].levels)
    levels.insert(to, levels.pop(level))
    return _rearrange(project, factor, levels)


def add_factor(
    project: Project, name: str, levels: Sequence[str], unit: str = "", existing: int = 0
) -> Edited:
    """Add a last factor. What the project holds so far is at its level `existing`."""
    old = project.grid
    factor = Factor.parse({"name": name, "levels": tuple(levels), "unit": unit})
    left_out = [(*cell, level) for level in factor.levels for cell in old.left_out]
    grid = old.edit(factors=(*old.factors, factor), left_out=left_out)
    note = f"The earlier combinations are now those with {name} {factor.label(existing)}."
    moved, notes = regrid(project, grid, lambda cell: (*cell, existing))
    return Edited(moved, (note, *notes))


def remove_factor(project: Project, factor: int, keep: int = 0) -> Edited:
    """Only the combinations at the factor's level `keep` remain."""
    old = project.grid.factors[factor]
    if len(project.grid.factors) == 1:
        raise InputError("the grid needs at least one factor")
    moved, notes = _moved(
        project,
        _splice(project.grid.factors, factor),
        lambda cell: _splice(cell, factor) if cell[factor] == keep else None,
    )
    return Edited(moved, (f"Kept the combinations with {old.name} {old.label(keep)}.", *notes))


def rename_factor(project: Project, factor: int, name: str, unit: str | None = None) -> Edited:
    """Also sets the unit, if one is given."""
    old = project.grid.factors[factor]
    new = old.edit(name=name, unit=old.unit if unit is None else unit)
    return _moved(project, _splice(project.grid.factors, factor, new), lambda cell: cell)


def set_left_out(project: Project, cell: Cell, left_out: bool) -> Edited:
    """Leave a cell out of the study, or put it back."""
    old, labels = project.grid, project.grid.levels_at(cell)
    if (labels in old.left_out) == left_out:
        return Edited(project)
    if not left_out and has_no_drug(old, cell):
        raise InputError("no drug at all is not a combination, so that cell stays out")
    cells = [*old.left_out, labels] if left_out else [c for c in old.left_out if c != labels]
    return regrid(project, old.edit(left_out=cells), lambda same: same)


def _rearrange(project: Project, factor: int, levels: Sequence[str]) -> Edited:
    old = project.grid.factors[factor].levels
    places = [levels.index(label) if label in levels else None for label in old]
    return _relevel(project, factor, levels, places)


def _relevel(
    project: Project, factor: int, levels: Iterable[str], places: Sequence[int | None]
) -> Edited:
    """`places` gives the index among `levels` of each old level."""

    def move(cell: Cell) -> Cell | None:
        place = places[cell[factor]]
        return None if place is None else _splice(cell, factor, place)

    factors = project.grid.factors
    return _moved(
        project, _splice(factors, factor, factors[factor].edit(levels=tuple(levels))), move
    )


def _moved(project: Project, factors: tuple[Factor, ...], move: Relevel) -> Edited:
    old = project.grid
    cells = (move(old.cell_at(levels)) for levels in old.left_out)
    left_out = [
        tuple(f.levels[level] for f, level in zip(factors, cell, strict=True))
        for cell in cells
        if cell is not None
    ]
    return regrid(project, Grid.parse({"factors": factors, "left_out": left_out}), move)


def _splice(items: tuple[_Item, ...], index: int, *instead: _Item) -> tuple[_Item, ...]:
    return (*items[:index], *instead, *items[index + 1 :])
