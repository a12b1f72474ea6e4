"""Reads the trial's log for its warnings, its amendments and its fingerprint.

Each entry of the log holds a hash of itself and of the entry before it, and together the entries
give the design and the cohorts. So three things can be noticed:

- *Damage*: entries were altered, removed or moved, which breaks the chain of hashes.
- An *outside edit*: the project's design or cohorts are not those that its log gives.
- A *changed answer*: the same data now give another recommendation than the logged one.

The last two are warned of until the user logs an explanation. Damage is warned of for good.
Messages count the entries from 1.

The first cohort *locks* the design. An *amendment* is a later change to it, or a correction of a
cohort. The *fingerprint* is a short code that changes with every entry. An *answer* is a
recommendation, which an entry holds as `shown`.

An entry's `event` is its kind, and its `changes` say in sentences what happened. It is `intact` if
its content still gives its hash. The log is `sealed` if it still ends with the entry that the
program wrote last: the chain alone would not show that entries were cut from the end. A *state* is
the design and the cohorts. `state_of` takes it from the project, and `logged_state` rebuilds it
from the entries.

`last_shown` gives the newest entry with a recommendation, or None if the data or the design have
changed since. `disagreement` says in words how two answers differ, or gives None. The *running*
design is the one that the trial is conducted under.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from poblrm.conduct import Recommendation, recommend
from poblrm.project import Entry, Project, Shown
from poblrm.record.shown import comparable_with, disagreement, last_shown
from poblrm.record.state import entries_of, logged_state, state_of
from poblrm.record.wording import changes
from poblrm.values import listed

_MOST_CHANGES_NAMED = 3
"""A warning names this many changes, and counts the rest. It affects only its length."""
_FINGERPRINT_DIGITS = 16
"""How many hexadecimal digits of the hash are shown. The length is a choice, for printing."""
_EDITED_OUTSIDE = "The file was edited outside POBLRM."


class Amendment(NamedTuple):
    """A change to a trial under way, as a report lists it. `str` gives it in words."""

    time: str
    user: str
    changes: tuple[str, ...]
    """What changed, in sentences."""
    reason: str

    def __str__(self) -> str:
        return f"{self.time}, {self.user}: {' '.join(self.changes)} Reason: {self.reason}"


def record_warnings(project: Project, today: Recommendation | None = None) -> list[str]:
    """Return every warning about the log, as sentences, without running the model.

    `today` is the running design's answer to the project's cohorts. If it is given, it is compared
    with the logged answer.
    """
    return [*damage(project), *unexplained(project, today)]


def recomputed_warnings(project: Project) -> list[str]:
    """Return the `record_warnings`, running the model if the log has an answer to compare with."""
    if not last_shown(entries_of(project)):
        return record_warnings(project)
    return record_warnings(project, recommend(project))


def damage(project: Project) -> list[str]:
    """Return sentences on where the chain of hashes is broken, or none if it is whole.

    Nothing mends that but an earlier copy of the file.
    """
    altered: list[int] = []
    after_a_gap: list[int] = []
    previous_hash = ""
    for number, entry in enumerate(entries_of(project), 1):
        if not entry.intact:
            altered.append(number)
        if entry.previous != previous_hash:
            after_a_gap.append(number)
        previous_hash = entry.hash

    warnings = []
    if altered:
        warnings.append(f"The log was altered outside POBLRM, in {_entry_numbers(altered)}.")
    if after_a_gap:
        where = _entry_numbers(after_a_gap)
        warnings.append(f"Log entries were removed or moved outside POBLRM, before {where}.")
    return warnings


def unexplained(project: Project, today: Recommendation | None = None) -> list[str]:
    """Return the warnings of outside edits and changed answers since the last explanation.

    Those that the log already holds come first, and then any that it does not hold yet. `today` is
    the running design's answer now. It is compared with the log's only if no outside edit is
    unlogged.
    """
    entries = entries_of(project)
    warnings = list(_logged_warnings(entries))
    unlogged_changes = outside_changes(project)
    if unlogged_changes:
        warnings.append(_outside_edit_warning(unlogged_changes))
    elif today:
        last = last_shown(entries)
        if last and last.shown:
            shown_today = comparable_with(last.shown, project.grid, today)
            warnings.extend(_changed_answer_warning(last, shown_today, "Today's answer"))
    return warnings


def outside_changes(project: Project) -> list[str]:
    """Return sentences on how the project differs from what its log says."""
    if project.log is None:
        return ["It has cohorts, but no log of their entry."] if project.conduct.cohorts else []
    sentences = []
    if not project.log.sealed:
        sentences.append("The end of the log was removed or altered.")
    logged = logged_state(project.log.entries)
    actual = state_of(project)
    if logged is None:
        sentences.append("The log no longer holds the locked design.")
    elif logged != actual and (logged.cohorts or actual.cohorts):
        # Without a cohort nothing is locked, and the design may change freely.
        sentences.extend(changes(logged, actual))
    return sentences


def amendments(project: Project) -> list[Amendment]:
    """Return the trial's amendments, oldest first, with the logged outside edits among them."""
    entries = entries_of(project)
    amended = []
    for index, entry in enumerate(entries):
        if entry.event == "amendment" or _locks_again(entries, index):
            reason = entry.reason or "none needed, as every cohort had been withdrawn"
            amended.append(Amendment(time_text(entry), entry.user, entry.changes, reason))
        elif entry.event == "outside-edit":
            explanations = [each for each in entries[index:] if each.event == "explanation"]
            reason = explanations[0].reason if explanations else "none given"
            sentences = (_EDITED_OUTSIDE, *entry.changes)
            amended.append(Amendment(time_text(entry), entry.user, sentences, reason))
    return amended


def _locks_again(entries: Sequence[Entry], index: int) -> bool:
    """Return whether this entry locks the design anew, after every cohort was withdrawn."""
    if entries[index].event != "lock":
        return False
    # Only the committee's decisions can come before the first lock.
    return any(earlier.event != "decision" for earlier in entries[:index])


def record_fingerprint(project: Project) -> str | None:
    """Return the start of the last hash, which depends on every entry. None without a log."""
    entries = entries_of(project)
    return entries[-1].hash[:_FINGERPRINT_DIGITS] if entries else None


def time_text(entry: Entry) -> str:
    """Return the entry's time for a reader, such as "2026-03-23 14:05 +01:00"."""
    # The entry has it as "2026-03-23T14:05:59+01:00".
    hour_and_minute = entry.time[11:16]
    offset = entry.time[19:]
    return f"{day_of(entry)} {hour_and_minute} {offset}".strip()


def day_of(entry: Entry) -> str:
    """Return the date on which the entry was written, such as "2026-03-23"."""
    return entry.time[: len("YYYY-MM-DD")]


def _logged_warnings(entries: Sequence[Entry]) -> Iterator[str]:
    """Yield the outside edits and changed answers that were logged after the last explanation."""
    explanations = [index for index, entry in enumerate(entries) if entry.event == "explanation"]
    first_unexplained = explanations[-1] + 1 if explanations else 0
    for index in range(first_unexplained, len(entries)):
        entry = entries[index]
        if entry.event == "outside-edit":
            yield _outside_edit_warning(entry.changes)
        elif entry.shown:
            earlier = last_shown(entries[:index])
            if earlier:
                subject = f"The answer of {day_of(entry)} (version {entry.version})"
                yield from _changed_answer_warning(earlier, entry.shown, subject)


def _changed_answer_warning(earlier: Entry, later: Shown, subject: str) -> Iterator[str]:
    """Yield one sentence if the later answer, which `subject` names, differs from the entry's."""
    difference = disagreement(earlier.shown, later) if earlier.shown else None
    if difference:
        yield (
            f"{subject} differs from the one logged for the same data on {day_of(earlier)} "
            f"(version {earlier.version}): {difference}."
        )


def _outside_edit_warning(sentences: Sequence[str]) -> str:
    """Return the warning of an outside edit, with the first few of its changes."""
    parts = [_EDITED_OUTSIDE, *sentences[:_MOST_CHANGES_NAMED]]
    unnamed = len(sentences) - _MOST_CHANGES_NAMED
    if unnamed > 0:
        parts.append(f"And {unnamed} more.")
    return " ".join(parts)


def _entry_numbers(numbers: list[int]) -> str:
    """Return words such as "entry 4" or "entries 4 and 7"."""
    noun = "entry" if len(numbers) == 1 else "entries"
    return f"{noun} {listed(map(str, numbers))}"
