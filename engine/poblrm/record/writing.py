"""Writes the trial's log. Each function that writes returns the project with its new log.

The first cohort *locks* the design. After that, adding cohorts and filling in pending outcomes is
ordinary data entry. Any other change to the design or the cohorts is an *amendment*, and needs a
reason. Edits before the first cohort are not logged, though decisions are. No entry is ever changed
or removed.

A *state* is the part of a project that the log follows: the design, its other locked settings, and
the cohorts. An *outside edit* is a change to those that the program did not make. A *changed
answer* is a recommendation that differs from the one logged for the same data.

An entry's `changes` say in sentences what happened, and its `data` holds the parts of the state
that changed, from which `logged_state` rebuilds it. `settles(old, new)` says whether a cohort had
pending patients, and its new version only adds to what the old one said.
"""

import getpass
from datetime import datetime

from poblrm import __version__
from poblrm.conduct import Recommendation
from poblrm.errors import InputError
from poblrm.project import Decision, Event, Project, appended
from poblrm.record.checks import outside_changes
from poblrm.record.decisions import Resolution, check_decision, logged_words
from poblrm.record.shown import as_shown, comparable_with, disagreement, last_shown
from poblrm.record.state import entries_of, entry_data, logged_state, state_of
from poblrm.record.wording import changes
from poblrm.trial import settles


def is_amendment(before: Project, after: Project) -> bool:
    """Return whether an edit does more to a trial under way than add cohorts and outcomes."""
    old = state_of(before)
    new = state_of(after)
    if not old.cohorts:
        return False
    if old.locked != new.locked or len(new.cohorts) < len(old.cohorts):
        return True
    return any(
        old_cohort != new_cohort and not settles(old_cohort, new_cohort)
        for old_cohort, new_cohort in zip(old.cohorts, new.cohorts, strict=False)
    )


def recorded(before: Project, after: Project, reason: str = "") -> Project:
    """Return `after`, with the log of `before` and whatever the edit between them adds to it.

    Every edit that will be saved goes through here. An amendment without a reason raises
    `InputError`.
    """
    old = state_of(before)
    new = state_of(after)
    amends = is_amendment(before, after)
    if amends and not reason.strip():
        raise InputError(
            "the trial is under way, so this change is an amendment and needs a reason"
        )
    log = _with_outside_edits_logged(before).log
    project = after if after.log is log else after.edit(log=log)

    under_way = bool(old.cohorts or new.cohorts)
    if old == new or not under_way:
        return project
    if not old.cohorts:
        opening = f'The first cohort locked the design "{new.design.name}".'
        return _with_lock(project, opening, reason)
    event: Event = "amendment" if amends else "cohort"
    return _with_entry(project, event, reason, changes=changes(old, new), data=entry_data(old, new))


def with_shown(project: Project, recommendation: Recommendation) -> Project:
    """Log that a recommendation was shown, unless the log already has this answer for these data.

    Nothing is logged before the first cohort, or for a design that the trial does not run under.
    """
    if not project.conduct.cohorts or recommendation.design != project.running_design.name:
        return project
    project = _with_outside_edits_logged(project)
    last_entry = last_shown(entries_of(project))
    logged = last_entry.shown if last_entry else None
    if logged and not disagreement(logged, comparable_with(logged, project.grid, recommendation)):
        return project
    return _with_entry(project, "recommendation", shown=as_shown(project.grid, recommendation))


def with_decision(
    project: Project, recommendation: Recommendation, resolution: Resolution
) -> Project:
    """Log what the committee decided on this recommendation, which is the running design's.

    Raise `InputError` if it may not be logged, as when it overrules the advice with no reason.
    """
    decision = Decision(
        date=resolution.date,
        combination=resolution.combination,
        stop=resolution.stop,
        advice=as_shown(project.grid, recommendation),
    )
    check_decision(project, decision, resolution.reason)
    project = _with_outside_edits_logged(with_shown(project, recommendation))
    content: dict[str, object] = {"changes": [logged_words(project.grid, decision)]}
    if not project.conduct.cohorts:
        # Nothing is locked yet, so no earlier entry holds the design of this day.
        content["data"] = entry_data(None, state_of(project))
    content["decision"] = decision
    return _with_entry(project, "decision", resolution.reason, **content)


def with_explanation(project: Project, reason: str) -> Project:
    """Log an account of the outside edits and changed answers so far, which ends their warnings."""
    if not reason.strip():
        raise InputError("an explanation must not be blank")
    return _with_entry(_with_outside_edits_logged(project), "explanation", reason)


def _with_outside_edits_logged(project: Project) -> Project:
    """Log whatever was changed without the program, so that no new entry can hide it."""
    unlogged_changes = outside_changes(project)
    if not unlogged_changes:
        return project
    state = state_of(project)
    if project.log is None:
        opening = f'The log began in mid-trial, and locked the design "{state.design.name}".'
        project = _with_lock(project, opening, reason="")
    data = entry_data(logged_state(entries_of(project)), state)
    return _with_entry(project, "outside-edit", changes=unlogged_changes, data=data)


def _with_lock(project: Project, opening: str, reason: str) -> Project:
    """Log the whole design and the cohorts. `opening` is the entry's first sentence."""
    state = state_of(project)
    # After every cohort was withdrawn, the design may have changed unlogged.
    sentences = [opening, *changes(logged_state(entries_of(project)), state)]
    return _with_entry(project, "lock", reason, changes=sentences, data=entry_data(None, state))


def _with_entry(project: Project, event: Event, reason: str = "", **content: object) -> Project:
    """Add one entry: its time, user, release, event and any reason, and then the `content`."""
    fields: dict[str, object] = {
        "time": _now(),
        "user": _user(),
        "version": __version__,
        "event": event,
    }
    if reason.strip():
        fields["reason"] = _encodable(reason.strip())
    fields.update(content)
    return project.edit(log=appended(project.log, **fields))


def _now() -> str:
    """Return the local time with its offset, such as "2026-03-23T14:05:59+01:00"."""
    return datetime.now().astimezone().isoformat(timespec="seconds")


def _user() -> str:
    """Return the name that the user is logged in under, or "unknown"."""
    try:
        return _encodable(getpass.getuser())
    except (OSError, KeyError, ImportError):
        return "unknown"


def _encodable(text: str) -> str:
    """Return the text with "?" for any character that UTF-8, and so the file, cannot hold."""
    return text.encode(errors="replace").decode()
