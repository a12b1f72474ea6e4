"""Logs the committee's decision."""

from poblrm.conduct import Recommendation
from poblrm.project import Decision, Project
from poblrm.record.decisions import Resolution, check_decision, logged_words
from poblrm.record.state import as_shown, state_of, step
from poblrm.record.writing import _add, _caught_up, with_shown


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
