"""Moves a project to a new dose grid, with everything following its doses.

Every edit of the grid ends here. Combinations are numbered in the order of the grid's cells, so the
cohorts, the start, the orderings, the scenarios and the designs may all need new numbers. A *cell*
is a zero-based level of each factor. Stored results hold their own grid, and are left alone.

A *factor* is a drug or a schedule, and its *levels* are its doses. A cell that is *left out* is not
studied, and the others are the combinations. A *lowest* combination has none below it.
"""

from poblrm.editing.design_upkeep import (
    remade_if_untouched,
    without_slow_designs,
    without_unfit_designs,
)
from poblrm.editing.edited import Edited
from poblrm.editing.grid_change import GridChange, grid_change
from poblrm.editing.regrid_orderings import regridded_orderings
from poblrm.editing.regrid_scenarios import regridded_scenarios
from poblrm.errors import InputError
from poblrm.grid import CONTROL, Grid, has_no_drug
from poblrm.methods import Design, Relevel
from poblrm.project import Project
from poblrm.trial import Cohort, Trial
from poblrm.values import value_at


def regrid(project: Project, grid: Grid, move: Relevel) -> Edited:
    """Return the project on a new grid, with notes on whatever else had to change.

    Parameters
    ----------
    project
        The project on its old grid.
    grid
        The new grid. A cell of it that holds no drug at all will be left out.
    move
        Gives the place in the new grid of each old cell, or None if its dose is gone.

    Raises
    ------
    InputError
        If a combination that a cohort was given is gone, if fewer than two combinations are left,
        or if a design that must be kept cannot run on the new grid.
    """
    without_drug = _cells_without_drug(project, grid, move)
    grid = grid.edit(left_out=[*_still_left_out(project.grid, grid, move), *without_drug])
    if grid.size < 2 and project.grid.size >= 2:
        raise InputError("the grid needs at least two combinations")
    # Designs are deleted if their method cannot run on the new grid, or if they are still as the
    # program made them and would now be slow to simulate.
    project, unfit_notes = without_unfit_designs(project, grid, project.trial)
    project, slow_notes = without_slow_designs(project, grid)
    notes = [*unfit_notes, *slow_notes]
    if without_drug:
        notes.append("A combination of no drug at all is left out.")

    change = grid_change(project.grid, grid, move)
    conduct = project.conduct.edit(cohorts=_renumbered_cohorts(project.conduct.cohorts, change))
    trial = project.trial.edit(start=_renumbered_start(project.trial.start, change, notes))
    orderings = regridded_orderings(project.orderings, change, notes)
    scenarios = regridded_scenarios(project.scenarios, change, notes)
    own_orderings = {
        design.name: regridded_orderings(design.own_orderings, change, notes)
        for design in project.designs
        if design.own_orderings
    }
    # Several lists of orderings may have given the same note.
    notes = list(dict.fromkeys(notes))

    designs = []
    for old_design in project.designs:
        design = _regridded_design(old_design, project, grid, trial, move, notes)
        if old_design.name in own_orderings:
            design = design.edit(orderings=own_orderings[old_design.name])
        designs.append(design)

    if conduct.cohorts and change.alters_combinations:
        notes.append(
            "The trial is under way: its cohorts keep their doses, but the estimates and the "
            "next recommendation may change."
        )
    moved = project.edit(
        grid=grid,
        trial=trial,
        orderings=orderings,
        designs=designs,
        scenarios=scenarios,
        conduct=conduct,
    )
    return Edited(moved, tuple(notes))


def _cells_without_drug(project: Project, grid: Grid, move: Relevel) -> list[tuple[str, ...]]:
    """Return the levels of the new grid's cells that hold no drug, and that no cohort was given."""
    given = {
        move(project.grid.cells[cohort.combination - 1])
        for cohort in project.conduct.cohorts
        if cohort.combination != CONTROL
    }
    return [
        grid.levels_at(cell) for cell in grid.cells if has_no_drug(grid, cell) and cell not in given
    ]


def _still_left_out(old: Grid, new: Grid, move: Relevel) -> list[tuple[str, ...]]:
    """Return the levels of the new grid's left-out cells, but for any that has gained a drug.

    Such a cell was out only because it held none, so it comes back.
    """
    gained_a_drug = []
    for levels in old.left_out:
        old_cell = old.cell_at(levels)
        new_cell = move(old_cell)
        if new_cell is not None and has_no_drug(old, old_cell) and not has_no_drug(new, new_cell):
            gained_a_drug.append(new.levels_at(new_cell))
    return [levels for levels in new.left_out if levels not in gained_a_drug]


def _renumbered_cohorts(cohorts: tuple[Cohort, ...], change: GridChange) -> list[Cohort]:
    """Return the cohorts with their combinations' new numbers. None of those may be gone."""
    for number, cohort in enumerate(cohorts, 1):
        if cohort.combination not in change.new_numbers:
            dose = change.old.label(cohort.combination)
            raise InputError(f"cohort {number} was given {dose}, so it must stay in the grid")
    return [cohort.edit(combination=change.new_numbers[cohort.combination]) for cohort in cohorts]


def _renumbered_start(old_start: int, change: GridChange, notes: list[str]) -> int:
    """Return the start's new number or, if it is gone, that of a lowest combination."""
    start = change.new_numbers.get(old_start, change.new.lowest[0])
    label = change.new.label(start)
    if old_start not in change.new_numbers:
        notes.append(f"The start is gone from the grid, so the trial now starts at {label}.")
    elif old_start in change.old.lowest and start not in change.new.lowest:
        notes.append(f"The start is still {label}, which is no longer a lowest combination.")
    return start


def _regridded_design(
    design: Design, project: Project, grid: Grid, trial: Trial, move: Relevel, notes: list[str]
) -> Design:
    """Return the design for the new grid: remade if it has the default prior, or else adapted.

    It is remade only if no cohort has been entered. Otherwise its own method adapts it, as by
    stretching its skeleton (the list of prior toxicities) over the new combinations.
    """
    remade = remade_if_untouched(design, project, grid, trial)
    if remade is None:
        return design.regridded(project.grid, grid, move, notes)
    if remade != design:
        remade_part = "skeleton" if value_at(design, ("skeleton",)) else "settings"
        notes.append(f'"{design.name}" has the default {remade_part} for the new grid.')
    return remade
