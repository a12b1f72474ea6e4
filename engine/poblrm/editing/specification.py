"""Builds a new project from what a user asks for. `poblrm new` and the API's `new` both end here.

A *factor* is a drug or a schedule, and its *levels* are its doses, as labels, from least to most
toxic. A cell of the grid is named by one level of each factor. The cells that are studied are the
*combinations*, numbered from 1 with the first factor running fastest.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from poblrm.editing.starter import numbered_levels, project_on, shape_in, without_drugless_cells
from poblrm.errors import InputError, Problem
from poblrm.grid import Grid
from poblrm.project import Project
from poblrm.scenario_sets import usual_set
from poblrm.trial import Trial

Doses = Sequence[str]
"""The labels of levels: all those of one factor, or one of each factor."""


class Specification(NamedTuple):
    """What a user asks of a new project. None of it has been checked yet."""

    levels: str | Sequence[tuple[str, Doses]]
    """Each factor's name with its levels, or only the numbers of levels, such as "4x3"."""
    unit: str | Mapping[str, str]
    """The unit of every factor, or the units of some by name."""
    left_out: Sequence[Doses]
    """The cells that are not to be studied."""
    target: float
    cohort_size: int
    cohorts: int
    start: int | Doses
    """The first cohort's combination, by its number or by its doses."""
    control: int | None
    """The number of control patients with each cohort, or None for no control arm."""
    target_scale: str
    model: str | None
    """The key of the design's method. For this, the title and the seed, None means the default."""
    title: str | None
    seed: int | None


def specified_project(specification: Specification) -> Project:
    """Return the project that is asked for, with the standard orderings, a design and scenarios.

    Raises
    ------
    InputError
        If it cannot be built. A problem's place starts with the name of the field at fault, or
        with "factors" for a fault in the factors' names or levels.
    """
    grid = _grid(specification)
    project = project_on(grid, _trial(specification, grid), specification.model)
    if specification.title is not None:
        project = project.edit(title=specification.title)
    if specification.seed is not None:
        project = project.edit(seed=specification.seed)
    # The scenarios come last, because those of a large grid are a sample drawn by the seed.
    return project.edit(scenarios=usual_set(project))


def _grid(specification: Specification) -> Grid:
    """Return the grid, without the cells that are to be left out or that hold no drug at all."""
    factors = specification.levels
    if isinstance(factors, str):
        factors = list(numbered_levels(shape_in(factors)).items())
    names = [name for name, _ in factors]

    units = specification.unit
    if isinstance(units, str):
        units = dict.fromkeys(names, units)
    for name in units:
        if name not in names:
            raise InputError([Problem(("unit",), f'there is no factor named "{name}"')])

    grid = Grid.parse(
        {
            "factors": [
                {"name": name, "levels": levels, "unit": units.get(name, "")}
                for name, levels in factors
            ],
            "left_out": specification.left_out,
        }
    )
    return without_drugless_cells(grid)


def _trial(specification: Specification, grid: Grid) -> Trial:
    """Return the trial's plan, whose start is a combination of the grid."""
    start = specification.start
    if isinstance(start, list | tuple):
        start = _combination_with(start, grid)
    control = None if specification.control is None else {"cohort_size": specification.control}
    trial = Trial.parse(
        {
            "target": specification.target,
            "cohort_size": specification.cohort_size,
            "cohorts": specification.cohorts,
            "start": start,
            "control": control,
            "target_scale": specification.target_scale,
        }
    )
    if trial.start > grid.size:
        raise _bad_start(f"there is no combination {trial.start}: they run from 1 to {grid.size}")
    return trial


def _combination_with(doses: Doses, grid: Grid) -> int:
    """Return the number of the starting combination, from its dose of each factor."""
    if len(doses) != len(grid.factors):
        names = ", ".join(factor.name for factor in grid.factors)
        raise _bad_start(f"needs one dose of each factor ({names}), and has {len(doses)}")
    for factor, dose in zip(grid.factors, doses, strict=True):
        if dose not in factor.levels:
            choices = ", ".join(factor.levels)
            raise _bad_start(f'{factor.name} has no level "{dose}": choose from {choices}')
    cell = grid.cell_at(doses)
    if cell not in grid.cells:
        pairs = zip(grid.factors, cell, strict=True)
        label = " + ".join(f"{factor.name} {factor.label(level)}" for factor, level in pairs)
        raise _bad_start(f"{label} is left out of the grid, so the trial cannot start there")
    return grid.cells.index(cell) + 1


def _bad_start(cause: str) -> InputError:
    return InputError([Problem(("start",), cause)])
