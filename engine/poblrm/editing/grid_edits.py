"""Edits of the dose grid: its factors, their levels, and the cells that are left out.

A factor is a drug or a schedule, and its levels run from least to most toxic. Both are given here
by their zero-based index, and a *cell* is one such level of each factor.

Each edit builds the new grid, and a function that says where each old cell goes in it. `regrid`
then moves the rest of the project across. An edit returns the new project with notes for the user,
or raises `InputError` and changes nothing.
"""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from poblrm.editing.edited import Edited
from poblrm.editing.regrid import regrid
from poblrm.errors import InputError
from poblrm.grid import Cell, Factor, Grid, has_no_drug, index_for_level, without_unit
from poblrm.methods import Relevel
from poblrm.project import Project

_Item = TypeVar("_Item")


def add_level(project: Project, factor: int, label: str, at: int | None = None) -> Edited:
    """Insert a level before the one at `at`, or else where its number belongs.

    For example, "150" goes between "100" and "200". If the levels are not numbers in order, it goes
    last. The factor's unit is dropped from the label, so that "150 mg" becomes "150".
    """
    old = project.grid.factors[factor]
    label = without_unit(old, label)
    if at is None:
        at = index_for_level(old, label)
    levels = (*old.levels[:at], label, *old.levels[at:])
    new_places = [level if level < at else level + 1 for level in range(len(old.levels))]
    return _with_levels(project, factor, levels, new_places)


def remove_level(project: Project, factor: int, level: int) -> Edited:
    """Remove a level, and with it every combination that has it."""
    old = project.grid.factors[factor]
    if len(old.levels) == 1:
        raise InputError(f"{old.name} needs at least one level: remove the factor instead")
    return _with_levels_by_label(project, factor, _without(old.levels, level))


def rename_level(project: Project, factor: int, level: int, label: str) -> Edited:
    """Give a level another label. It is the same dose, so its cohorts and toxicities stay."""
    old = project.grid.factors[factor]
    levels = _replaced(old.levels, level, without_unit(old, label))
    renamed, notes = _with_levels(project, factor, levels, range(len(levels)))
    carried = []
    if project.conduct.cohorts:
        carried.append("patients")
    if project.scenarios:
        carried.append("scenario toxicities")
    if renamed == project or not carried:
        return Edited(renamed, notes)
    note = (
        f"{old.name} {renamed.grid.factors[factor].label(level)} keeps the "
        f"{' and '.join(carried)} of {old.label(level)}. "
        "If it is another dose, undo this and add a level instead."
    )
    return Edited(renamed, (note, *notes))


def move_level(project: Project, factor: int, level: int, to: int) -> Edited:
    """Move a level to the index `to`, which changes what the grid takes to be more toxic."""
    levels = list(project.grid.factors[factor].levels)
    levels.insert(to, levels.pop(level))
    return _with_levels_by_label(project, factor, levels)


def add_factor(
    project: Project, name: str, levels: Sequence[str], unit: str = "", existing: int = 0
) -> Edited:
    """Add a last factor. What the project holds so far is taken to be at its level `existing`."""
    old = project.grid
    factor = Factor.parse({"name": name, "levels": tuple(levels), "unit": unit})
    # A cell that was left out stays out at every level of the new factor.
    left_out = [(*labels, level) for level in factor.levels for labels in old.left_out]
    grid = old.edit(factors=(*old.factors, factor), left_out=left_out)
    note = f"The earlier combinations are now those with {name} {factor.label(existing)}."
    moved, notes = regrid(project, grid, lambda cell: (*cell, existing))
    return Edited(moved, (note, *notes))


def remove_factor(project: Project, factor: int, keep: int = 0) -> Edited:
    """Remove a factor. Only the combinations at its level `keep` remain."""
    old = project.grid.factors[factor]
    if len(project.grid.factors) == 1:
        raise InputError("the grid needs at least one factor")

    def move(cell: Cell) -> Cell | None:
        return _without(cell, factor) if cell[factor] == keep else None

    moved, notes = _with_factors(project, _without(project.grid.factors, factor), move)
    note = f"Kept the combinations with {old.name} {old.label(keep)}."
    return Edited(moved, (note, *notes))


def rename_factor(project: Project, factor: int, name: str, unit: str | None = None) -> Edited:
    """Set a factor's name, and its unit if one is given."""
    old = project.grid.factors[factor]
    renamed = old.edit(name=name, unit=old.unit if unit is None else unit)
    return _with_factors(project, _replaced(project.grid.factors, factor, renamed), _same_cell)


def set_left_out(project: Project, cell: Cell, left_out: bool) -> Edited:
    """Leave a cell out of the study, or put it back."""
    old = project.grid
    labels = old.levels_at(cell)
    was_left_out = labels in old.left_out
    if left_out == was_left_out:
        return Edited(project)
    if left_out:
        cells = [*old.left_out, labels]
    elif has_no_drug(old, cell):
        raise InputError("no drug at all is not a combination, so that cell stays out")
    else:
        cells = [other for other in old.left_out if other != labels]
    return regrid(project, old.edit(left_out=cells), _same_cell)


def _with_levels_by_label(project: Project, factor: int, levels: Sequence[str]) -> Edited:
    """Give a factor new levels. Each old one goes to the level with its label, or is gone."""
    old_levels = project.grid.factors[factor].levels
    new_places = [levels.index(label) if label in levels else None for label in old_levels]
    return _with_levels(project, factor, levels, new_places)


def _with_levels(
    project: Project, factor: int, levels: Iterable[str], new_places: Sequence[int | None]
) -> Edited:
    """Give a factor new levels. `new_places` has each old one's index among them, or None."""

    def move(cell: Cell) -> Cell | None:
        place = new_places[cell[factor]]
        return None if place is None else _replaced(cell, factor, place)

    factors = project.grid.factors
    changed = factors[factor].edit(levels=tuple(levels))
    return _with_factors(project, _replaced(factors, factor, changed), move)


def _with_factors(project: Project, factors: tuple[Factor, ...], move: Relevel) -> Edited:
    """Move the project to a grid of these factors, in which its left-out cells stay out.

    `move` gives the new place of each old cell, or None if its dose is gone.
    """
    left_out = []
    for old_labels in project.grid.left_out:
        cell = move(project.grid.cell_at(old_labels))
        if cell is not None:
            pairs = zip(factors, cell, strict=True)
            left_out.append(tuple(factor.levels[level] for factor, level in pairs))
    return regrid(project, Grid.parse({"factors": factors, "left_out": left_out}), move)


def _same_cell(cell: Cell) -> Cell:
    return cell


def _without(items: tuple[_Item, ...], index: int) -> tuple[_Item, ...]:
    return (*items[:index], *items[index + 1 :])


def _replaced(items: tuple[_Item, ...], index: int, item: _Item) -> tuple[_Item, ...]:
    return (*items[:index], item, *items[index + 1 :])
