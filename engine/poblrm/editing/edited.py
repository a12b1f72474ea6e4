"""What an edit returns, and the parts that edits of the grid and of the trial share."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from poblrm.editing.starter import new_design
from poblrm.errors import InputError
from poblrm.grid import Grid
from poblrm.methods import Design
from poblrm.project import Project
from poblrm.trial import Scenario, Trial
from poblrm.values import listed, uniquely_named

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
    """The starter design for the new grid and trial, unless the old one has been touched."""
    return _starter_like(design, grid, trial) if untouched(design, project) else None


def untouched(design: Design, project: Project) -> bool:
    """Whether the design still has the prior that the program gave it, before any patient."""
    fresh = _starter_like(design, project.grid, project.trial)
    return design == fresh and not project.conduct.cohorts


def _starter_like(design: Design, grid: Grid, trial: Trial) -> Design:
    return design.starter(grid, trial).edit(name=design.name, rules=design.rules)


def runnable_designs(project: Project, grid: Grid, trial: Trial) -> tuple[Project, list[str]]:
    """The project without the designs whose method cannot run the new grid and trial."""
    lost: dict[str, list[str]] = {}
    for design in project.designs:
        if cause := design.refusal(grid, trial):
            if design.historical_patients:
                raise InputError(f'"{design.name}" holds historical data, and {cause}')
            lost.setdefault(cause, []).append(design.name)
    if not lost:
        return project, []
    notes = [f"Deleted {quoted(names)}: {cause}." for cause, names in lost.items()]
    kept = [design for design in project.designs if not design.refusal(grid, trial)]
    if not kept:
        taken = (design.name for design in project.designs)
        kept = [new_design(None, project.grid, project.trial, taken=taken)]
        notes.append(f'Added the design "{kept[0].name}" instead.')
    return with_designs(project, kept, because=project.running_design.refusal(grid, trial)), notes


def with_designs(project: Project, designs: list[Design], because: str | None = None) -> Project:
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
