"""The part of a project that the record follows: the locked design and the cohorts."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from poblrm.grid.grid import Grid
from poblrm.grid.ordering import Ordering
from poblrm.methods.design import Design
from poblrm.project.log import Entry
from poblrm.project.project import Project
from poblrm.trial.cohorts import Cohort
from poblrm.trial.plan import Trial

LOCKED = ("seed", "grid", "trial", "orderings", "design")


class State(NamedTuple):
    """Everything that a recommendation depends on."""

    seed: int
    grid: Grid
    trial: Trial
    orderings: tuple[Ordering, ...]
    design: Design
    cohorts: tuple[Cohort, ...]

    @property
    def locked(self) -> dict[str, object]:
        return {part: getattr(self, part) for part in LOCKED}


def state_of(project: Project) -> State:
    return State(
        project.seed,
        project.grid,
        project.trial,
        project.orderings,
        project.running_design,
        project.conduct.cohorts,
    )


def entries_of(project: Project) -> tuple[Entry, ...]:
    return project.log.entries if project.log else ()


def logged_state(entries: Iterable[Entry]) -> State | None:
    """The trial as these entries leave it. None if they do not hold a whole design."""
    parts: dict[str, Any] = {}
    cohorts: tuple[Cohort, ...] = ()
    for data in (entry.data for entry in entries if entry.data):
        parts |= {part: value for part in LOCKED if (value := getattr(data, part)) is not None}
        cohorts = cohorts[: data.cohorts_kept] + data.cohorts
    return State(**parts, cohorts=cohorts) if len(parts) == len(LOCKED) else None


def step(old: State | None, new: State) -> dict[str, object]:
    """An entry's `data`, which leads from one state to the other."""
    before = old.locked if old else {}
    kept = shared_start(old.cohorts if old else (), new.cohorts)
    changed = {part: value for part, value in new.locked.items() if before.get(part) != value}
    return changed | {"cohorts_kept": kept, "cohorts": new.cohorts[kept:]}


def shared_start(old: tuple[Cohort, ...], new: tuple[Cohort, ...]) -> int:
    differing = (index for index, (a, b) in enumerate(zip(old, new, strict=False)) if a != b)
    return next(differing, min(len(old), len(new)))
