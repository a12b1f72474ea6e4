"""Compares two versions of a trial, to tell what would be lost if one replaced the other.

This is asked before a file is overwritten, or unsaved work is thrown away. Where the versions have
logs, an entry is known by its hash. Data that no log accounts for are compared directly.

The *log* is the trial's record of events. Its *lock* entry fixes the design at the first cohort,
and an *outside edit* is a change to the file that the program did not make.

An entry's `changes` say in sentences what it records. `outside_changes` gives sentences on how a
project differs from what its own log says, and `changes` on how two versions of a trial differ.
"""

from collections.abc import Sequence

from poblrm.project import Entry, Project
from poblrm.record.checks import day_of, outside_changes
from poblrm.record.state import entries_of, state_of
from poblrm.record.wording import changes


def lost_if_replaced(project: Project, other: Project | None) -> list[str]:
    """Return sentences on all that was entered in `project`, and that `other` does not hold.

    With None for `other`, that is all that was entered.
    """
    ours = entries_of(project)
    theirs = entries_of(other) if other else ()
    our_hashes = {entry.hash for entry in ours}
    their_hashes = {entry.hash for entry in theirs}

    only_ours = [entry for entry in _made_by_a_user(ours) if entry.hash not in their_hashes]
    if only_ours:
        return [sentence for entry in only_ours for sentence in _sentences_of(entry)]

    # If the other is a later version of the same log, its further entries account for any
    # difference in the data, unless ours were changed without being logged.
    share_an_entry = not our_hashes.isdisjoint(their_hashes)
    other_has_more = any(entry.hash not in our_hashes for entry in _made_by_a_user(theirs))
    if share_an_entry and other_has_more and not outside_changes(project):
        return []
    return _lacking_data(project, other)


def same_trial(one: Project, other: Project) -> bool:
    """Return whether the two logs began with the same entry, whatever became of them since."""
    ours = entries_of(one)
    theirs = entries_of(other)
    return bool(ours and theirs) and ours[0].hash == theirs[0].hash


def _made_by_a_user(entries: Sequence[Entry]) -> list[Entry]:
    """Return the entries but those that merely opening the project writes, and would write again.

    Those are recommendations, outside edits, and the lock just before an outside edit, with which
    a log begins in mid-trial.
    """
    kept = []
    for index, entry in enumerate(entries):
        next_event = entries[index + 1].event if index + 1 < len(entries) else None
        begins_in_mid_trial = entry.event == "lock" and next_event == "outside-edit"
        if entry.event not in ("recommendation", "outside-edit") and not begins_in_mid_trial:
            kept.append(entry)
    return kept


def _sentences_of(entry: Entry) -> tuple[str, ...]:
    """Return the entry's changes or, if it has none, its kind with its reason or its date."""
    if entry.changes:
        return entry.changes
    return (f"{entry.event.capitalize()}: {entry.reason or day_of(entry)}",)


def _lacking_data(project: Project, other: Project | None) -> list[str]:
    """Return sentences on how the project's data differ from the other's, without the logs."""
    our_data = _entered_data(project)
    if not our_data or (other and _entered_data(other) == our_data):
        return []
    state = state_of(project)
    with_their_cohorts = state._replace(cohorts=other.conduct.cohorts if other else ())
    return changes(with_their_cohorts, state) or ["The trial's data were changed."]


def _entered_data(project: Project) -> dict[str, object]:
    """Return the trial's cohorts and its columns' meanings by name, leaving out what is empty.

    `project.conduct` holds these, and the name of the design that the trial runs under, which is
    left out. Iterating over it gives each field's name and value. The *meanings* are what the user
    has said of the headings of imported tables.
    """
    return {key: part for key, part in project.conduct if part and key != "design"}
