"""The part of a project that the trial's log follows, and how the log's entries rebuild it.

That part is a `State`: the cohorts, and the settings that the first cohort *locks*, so that any
later change to them is an amendment and needs a reason. An entry of the log holds only what changed
in the state. Replaying the entries in order gives the state of any earlier day.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

from poblrm.grid import Grid, Ordering
from poblrm.methods import Design
from poblrm.project import Entry, Project
from poblrm.trial import Cohort, Trial

LOCKED = ("seed", "grid", "trial", "orderings", "design")
"""The fields of a `State` that the first cohort locks. An entry's `data` has the same names."""


class State(NamedTuple):
    """Everything in a project that a recommendation depends on."""

    seed: int
    grid: Grid
    trial: Trial
    orderings: tuple[Ordering, ...]
    """The lists of the combinations from least to most toxic, among which a design may choose."""
    design: Design
    """The design that the trial runs under."""
    cohorts: tuple[Cohort, ...]

    @property
    def locked(self) -> dict[str, object]:
        """Every field but the cohorts, by name."""
        return {part: getattr(self, part) for part in LOCKED}


def state_of(project: Project) -> State:
    """Return the state as the project holds it now, whatever its log says."""
    return State(
        project.seed,
        project.grid,
        project.trial,
        project.orderings,
        project.running_design,
        project.conduct.cohorts,
    )


def entries_of(project: Project) -> tuple[Entry, ...]:
    """Return the entries of the project's log, oldest first. There are none without a log."""
    return project.log.entries if project.log else ()


def logged_state(entries: Iterable[Entry]) -> State | None:
    """Return the state that these entries lead to, or None if they lack a locked part."""
    locked: dict[str, Any] = {}
    cohorts: tuple[Cohort, ...] = ()
    for entry in entries:
        if entry.data is None:
            continue
        for part in LOCKED:
            value = getattr(entry.data, part)
            if value is not None:
                locked[part] = value
        # An entry keeps the first `cohorts_kept` cohorts, and replaces all the others with its own.
        cohorts = cohorts[: entry.data.cohorts_kept] + entry.data.cohorts
    if len(locked) < len(LOCKED):
        return None
    return State(**locked, cohorts=cohorts)


def entry_data(old: State | None, new: State) -> dict[str, object]:
    """Return the `data` of an entry that leads from the old state to the new one.

    It has the locked parts that changed, and the cohorts from the first that changed. With no old
    state, it has the whole of the new one.
    """
    old_locked = old.locked if old else {}
    old_cohorts = old.cohorts if old else ()
    changed = {part: value for part, value in new.locked.items() if old_locked.get(part) != value}
    kept = _count_unchanged(old_cohorts, new.cohorts)
    return changed | {"cohorts_kept": kept, "cohorts": new.cohorts[kept:]}


def _count_unchanged(old: tuple[Cohort, ...], new: tuple[Cohort, ...]) -> int:
    """Return how many cohorts are the same in both, counting from the first until one differs."""
    count = 0
    for old_cohort, new_cohort in zip(old, new, strict=False):
        if old_cohort != new_cohort:
            break
        count += 1
    return count
