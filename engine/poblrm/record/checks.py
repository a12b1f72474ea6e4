"""Reads the trial's log: its faults, its amendments and its fingerprint."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from poblrm.conduct import Recommendation, recommend
from poblrm.project import Entry, Project, Shown
from poblrm.record.decisions import overtaken
from poblrm.record.state import as_shown, disagreement, entries_of, logged_state, state_of
from poblrm.record.wording import changes
from poblrm.trial import Cohort
from poblrm.values import listed

_MOST_CHANGES = 3
_OUTSIDE = "The file was edited outside POBLRM."


class Amendment(NamedTuple):
    time: str
    user: str
    changes: tuple[str, ...]
    reason: str

    def __str__(self) -> str:
        return f"{self.time}, {self.user}: {' '.join(self.changes)} Reason: {self.reason}"


def record_warnings(project: Project, today: Recommendation | None = None) -> list[str]:
    """Sentences. `today` is the running design's answer to the project's cohorts, if at hand."""
    return [*damage(project), *unexplained(project, today)]


def recomputed_warnings(project: Project) -> list[str]:
    """As `record_warnings`, but runs the model if the log has an answer to compare with."""
    if not last_shown(entries_of(project)):
        return record_warnings(project)
    return record_warnings(project, recommend(project))


def damage(project: Project) -> list[str]:
    """Where the chain is broken. Nothing mends that but an earlier copy of the file."""
    entries, found = entries_of(project), []
    hashes = ["", *(entry.hash for entry in entries)]
    if altered := [str(n) for n, entry in enumerate(entries, 1) if not entry.intact]:
        found.append(f"The log was altered outside POBLRM, in {_entries(altered)}.")
    if cut := [str(n) for n, entry in enumerate(entries, 1) if entry.previous != hashes[n - 1]]:
        found.append(f"Log entries were removed or moved outside POBLRM, before {_entries(cut)}.")
    return found


def unexplained(project: Project, today: Recommendation | None = None) -> list[str]:
    """The warnings that an explanation in the log ends."""
    entries = entries_of(project)
    start = max((n for n, each in enumerate(entries, 1) if each.event == "explanation"), default=0)
    found = list(_logged_warnings(entries, start))
    if outside := outside_changes(project):
        found.append(_outside(outside))
    elif today and (last := last_shown(entries)) and last.shown:
        shown = as_shown(project.grid, today, averaged=last.shown.averaged)
        found.extend(_changed_answer(last, shown, "Today's answer"))
    return found


def outside_changes(project: Project) -> list[str]:
    """How the project differs from what its log says."""
    if project.log is None:
        return ["It has cohorts, but no log of their entry."] if project.conduct.cohorts else []
    found = [] if project.log.sealed else ["The end of the log was removed or altered."]
    logged, state = logged_state(project.log.entries), state_of(project)
    if logged is None:
        found.append("The log no longer holds the locked design.")
    elif logged != state and (logged.cohorts or state.cohorts):
        found.extend(changes(logged, state))
    return found


def last_shown(entries: Sequence[Entry]) -> Entry | None:
    """The newest recommendation, unless the data or the design have changed since."""
    last = next((entry for entry in reversed(entries) if entry.shown or entry.data), None)
    return last if last and last.shown else None


def amendments(project: Project) -> list[Amendment]:
    """Oldest first, with edits that were made outside the program. `str` gives one in words."""
    entries, found = entries_of(project), []
    for index, entry in enumerate(entries):
        again = entry.event == "lock" and any(each.event != "decision" for each in entries[:index])
        if entry.event == "amendment" or again:
            reason = entry.reason or "none needed, as every cohort had been withdrawn"
            found.append(Amendment(when(entry), entry.user, entry.changes, reason))
        elif entry.event == "outside-edit":
            later = (each.reason for each in entries[index:] if each.event == "explanation")
            words = (_OUTSIDE, *entry.changes)
            found.append(Amendment(when(entry), entry.user, words, next(later, "none given")))
    return found


def record_fingerprint(project: Project) -> str | None:
    """The start of the last hash, which depends on every entry. None without a log."""
    entries = entries_of(project)
    return entries[-1].hash[:16] if entries else None


def when(entry: Entry) -> str:
    """Such as "2026-03-23 14:05 +01:00"."""
    return f"{entry.time[:10]} {entry.time[11:16]} {entry.time[19:]}".strip()


def _logged_warnings(entries: Sequence[Entry], start: int) -> Iterator[str]:
    for index, entry in enumerate(entries[start:], start):
        if entry.event == "outside-edit":
            yield _outside(entry.changes)
        elif entry.shown and (earlier := last_shown(entries[:index])):
            name = f"The answer of {entry.time[:10]} (version {entry.version})"
            yield from _changed_answer(earlier, entry.shown, name)


def _changed_answer(earlier: Entry, shown: Shown, name: str) -> Iterator[str]:
    if earlier.shown and (how := disagreement(earlier.shown, shown)):
        yield (
            f"{name} differs from the one logged for the same data on {earlier.time[:10]} "
            f"(version {earlier.version}): {how}."
        )


def _outside(found: Sequence[str]) -> str:
    more = [f"And {len(found) - _MOST_CHANGES} more."] if len(found) > _MOST_CHANGES else []
    return " ".join([_OUTSIDE, *found[:_MOST_CHANGES], *more])


def _entries(numbers: list[str]) -> str:
    return f"{'entries' if numbers[1:] else 'entry'} {listed(numbers)}"


def advise(saved: Project, name: str | None, cohorts: Iterable[Cohort] | None) -> Recommendation:
    """Under the named design and after the given cohorts, or else the trial's own.

    The warnings include those about the saved record.
    """
    design = saved.running_design if name is None else saved.design(name)
    project = saved if cohorts is None else saved.with_cohorts(cohorts)
    found = recommend(project, design)
    comparable = project == saved and design == saved.running_design
    of_record = record_warnings(saved, found) if comparable else recomputed_warnings(saved)
    if comparable and (warning := overtaken(saved, found)):
        of_record.append(warning)
    return replace(found, warnings=(*found.warnings, *of_record))
