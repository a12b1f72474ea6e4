"""What one version of a trial's record holds and another lacks."""

from collections.abc import Iterator, Sequence

from poblrm.project import Entry, Project
from poblrm.record.checks import outside_changes
from poblrm.record.state import entries_of, state_of
from poblrm.record.wording import changes


def lacking(project: Project, other: Project | None) -> list[str]:
    """Sentences for all that was entered in `project` and would be lost if only `other` stayed."""
    ours, theirs = entries_of(project), entries_of(other) if other else ()
    known = {entry.hash for entry in theirs}
    if found := [
        line for entry in _entered(ours) if entry.hash not in known for line in _words(entry)
    ]:
        return found
    # Entries that were added since account for any difference in the data.
    hashes = {entry.hash for entry in ours}
    overtaken = any(entry.hash not in hashes for entry in _entered(theirs))
    if overtaken and hashes & known and not outside_changes(project):
        return []
    if not _data(project) or (other and _data(other) == _data(project)):
        return []
    state = state_of(project)
    before = state._replace(cohorts=other.conduct.cohorts if other else ())
    return changes(before, state) or ["The trial's data were changed."]


def same_trial(one: Project, other: Project) -> bool:
    """Whether their logs began with the same entry, whatever became of them since."""
    first, second = entries_of(one), entries_of(other)
    return bool(first and second) and first[0].hash == second[0].hash


def _entered(entries: Sequence[Entry]) -> Iterator[Entry]:
    """Without those that merely opening the project writes, and would write again."""
    for index, entry in enumerate(entries):
        catches_up = any(each.event == "outside-edit" for each in entries[index : index + 2])
        automatic = catches_up and entry.event in ("lock", "outside-edit")
        if entry.event != "recommendation" and not automatic:
            yield entry


def _words(entry: Entry) -> tuple[str, ...]:
    return entry.changes or (f"{entry.event.capitalize()}: {entry.reason or entry.time[:10]}",)


def _data(project: Project) -> dict[str, object]:
    return {key: part for key, part in project.conduct if part and key != "design"}
