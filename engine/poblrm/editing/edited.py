"""What an edit returns, and the parts that edits of the grid and of the trial share."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from poblrm.editing.starter import MODEL_NAMES, new_design
from poblrm.errors import InputError
from poblrm.grid.grid import Grid
from poblrm.methods.design import Blrm2Design, Design, design_problems
from poblrm.project.project import Project
from poblrm.trial.plan import Trial
from poblrm.trial.scenario import Scenario
from poblrm.values.names import listed, unique_name, uniquely_named

FILLED_IN = "(filled in)"
"""Ends the name of a scenario that holds a toxicity which the program had to make up."""


class Edited(NamedTuple):
    project: Project
    notes: tuple[str, ...] = ()
    """Sentences on whatever was replaced, dropped or filled in. Show them to the user."""


def quoted(names: Iterable[str]) -> str:
    return listed(f'"{name}"' for name in names)


def marked_filled_in(scenarios: Iterable[Scenario]) -> tuple[Scenario, ...]:
    return uniquely_named(
        (each.name if FILLED_IN in each.name else f"{each.name[:170]} {FILLED_IN}", each)
        for each in scenarios
    )


def restarted(design: Design, project: Project, grid: Grid, trial: Trial) -> Design | None:
    """The starter design for the new grid and trial, if `design` still was that for the old.

    None if the user has set its model or prior, or if the trial is under way.
    """
    return _starter_like(design, grid, trial) if untouched(design, project) else None


def untouched(design: Design, project: Project) -> bool:
    """Whether the design still has the prior that the program gave it, before any patient."""
    return not project.conduct.cohorts and design == _starter_like(
        design, project.grid, project.trial
    )


def _starter_like(design: Design, grid: Grid, trial: Trial) -> Design:
    return new_design(design.model, grid, trial, design.name).edit(rules=design.rules)


def runnable_designs(project: Project, grid: Grid, trial: Trial) -> tuple[Project, list[str]]:
    """The project without the 2BLRM designs, if that model cannot run the new grid and trial."""
    lost = [design for design in project.designs if isinstance(design, Blrm2Design)]
    faults = design_problems(lost[0], grid, trial) if lost else ()
    cause = next((fault.cause for fault in faults if fault.place == ("model",)), None)
    if cause is None:
        return project, []
    notes = [f"Deleted {quoted(design.name for design in lost)}: {cause}."]
    kept = [design for design in project.designs if design not in lost]
    if not kept:
        name = unique_name(MODEL_NAMES["poblrm"], [design.name for design in lost])
        kept = [new_design("poblrm", project.grid, project.trial, name)]
        notes.append(f'Added the design "{name}" instead.')
    return with_designs(project, kept, because=cause), notes


def with_designs(project: Project, designs: list[Design], because: str = "") -> Project:
    """The project with these designs. A trial that is under way keeps the one it runs under."""
    running = project.design(project.conduct.design).name
    changes: dict[str, Any] = {}
    if running not in (design.name for design in designs):
        if project.conduct.cohorts:
            cause = because or "it cannot be deleted"
            raise InputError(f'the trial is under way with the design "{running}", and {cause}')
        changes["design"] = None
    elif project.conduct.cohorts and running != designs[0].name:
        changes["design"] = running
    return project.edit(designs=designs, conduct=project.conduct.edit(**changes))
