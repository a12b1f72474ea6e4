"""Writes the trial's log. Each function gives the project with a log that is no shorter."""

import getpass
from datetime import datetime

from poblrm import __version__
from poblrm.conduct import Recommendation
from poblrm.errors import InputError
from poblrm.project import Decision, Event, Project, appended
from poblrm.record.checks import last_shown, outside_changes
from poblrm.record.decisions import Resolution, check_decision, logged_words
from poblrm.record.state import as_shown, disagreement, entries_of, logged_state, state_of, step
from poblrm.record.wording import changes
from poblrm.trial import settles


def is_amendment(before: Project, after: Project) -> bool:
    """Whether the edit does more to a trial under way than add cohorts and settle outcomes."""
    old, new = state_of(before), state_of(after)
    if not old.cohorts:
        return False
    if old.locked != new.locked or len(new.cohorts) < len(old.cohorts):
        return True
    return not all(a == b or settles(a, b) for a, b in zip(old.cohorts, new.cohorts, strict=False))


def recorded(before: Project, after: Project, reason: str = "") -> Project:
    """`after`, with the log of `before` and whatever the edit adds to it.

    Every edit that will be saved goes through here. An amendment without a reason is refused.
    """
    old, new = state_of(before), state_of(after)
    amends = is_amendment(before, after)
    if amends and not reason.strip():
        raise InputError(
            "the trial is under way, so this change is an amendment and needs a reason"
        )
    log = _caught_up(before).log
    project = after if after.log is log else after.edit(log=log)
    if old == new or not (old.cohorts or new.cohorts):
        return project
    if not old.cohorts:
        return _locked(project, f'The first cohort locked the design "{new.design.name}".', reason)
    event: Event = "amendment" if amends else "cohort"
    return _add(project, event, reason, changes=changes(old, new), data=step(old, new))


def with_shown(project: Project, found: Recommendation) -> Project:
    """Log the running design's recommendation, unless the log has this answer for these data."""
    if not project.conduct.cohorts or found.design != project.running_design.name:
        return project
    project = _caught_up(project)
    last = last_shown(entries_of(project))
    then = last.shown if last else None
    # A changed answer is logged on the old one's basis, so that the two can still be compared.
    shown = as_shown(project.grid, found, averaged=then.averaged if then else True)
    if then and not disagreement(then, shown):
        return project
    return _add(project, "recommendation", shown=shown)


def with_decision(project: Project, found: Recommendation, resolution: Resolution) -> Project:
    """Log what the committee decided on this advice, which is the running design's."""
    date, combination, stop, reason = resolution
    shown = as_shown(project.grid, found)
    decision = Decision(date=date, combination=combination, stop=stop, advice=shown)
    check_decision(project, decision, reason)
    project = _caught_up(with_shown(project, found))
    content: dict[str, object] = {"changes": [logged_words(project.grid, decision)]}
    if not project.conduct.cohorts:
        # Nothing is locked yet, so no earlier entry holds the design of this day.
        content["data"] = step(None, state_of(project))
    return _add(project, "decision", reason, **content, decision=decision)


def with_explanation(project: Project, reason: str) -> Project:
    """Account for the outside edits and the changed answers so far, which ends their warnings."""
    if not reason.strip():
        raise InputError("an explanation must not be blank")
    return _add(_caught_up(project), "explanation", reason)


def _caught_up(project: Project) -> Project:
    """Log what happened without the program, so that no new entry can hide it."""
    found, state = outside_changes(project), state_of(project)
    if not found:
        return project
    if project.log is None:
        words = f'The log began in mid-trial, and locked the design "{state.design.name}".'
        project = _locked(project, words, "")
    data = step(logged_state(entries_of(project)), state)
    return _add(project, "outside-edit", changes=found, data=data)


def _locked(project: Project, words: str, reason: str) -> Project:
    state = state_of(project)
    # After every cohort was withdrawn, the design may have changed unlogged.
    found = changes(logged_state(entries_of(project)), state)
    return _add(project, "lock", reason, changes=[words, *found], data=step(None, state))


def _add(project: Project, event: Event, reason: str = "", **content: object) -> Project:
    head = {"time": _now(), "user": _user(), "version": __version__, "event": event}
    why = {"reason": _encodable(reason.strip())} if reason.strip() else {}
    return project.edit(log=appended(project.log, **head, **why, **content))


def _now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


def _user() -> str:
    try:
        return _encodable(getpass.getuser())
    except (OSError, KeyError, ImportError):
        return "unknown"


def _encodable(text: str) -> str:
    return text.encode(errors="replace").decode()
