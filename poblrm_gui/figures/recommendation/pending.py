"""What is pending, and the advice under each ending, for the page and for reports."""

from functools import partial

from poblrm.conduct import Course, Pending
from poblrm.grid import CONTROL
from poblrm.project import Project
from poblrm.values import listed
from poblrm_gui.figures.recommendation import wording
from poblrm_gui.widgets.table import Sheet

_MOST_PLACES = 4


def whereabouts(pending: Pending) -> str:
    """Such as "Pending: 1 on the control and 2 on combination 5"."""
    places = [
        f"{count} on {f'combination {arm}' if arm else 'the control'}"
        for arm, count in pending.by_arm.items()
    ]
    return f"Pending: {listed(places, _MOST_PLACES)}"


def ending_table(project: Project, pending: Pending) -> Sheet:
    """Every ending is in one of its few rows. It has none if the endings are too many."""
    rows = [(what, _advice(project, courses)) for what, courses in pending.rows()]
    return Sheet(("If the pending have", "The advice would be"), rows)


def _advice(project: Project, courses: list[Course]) -> str:
    """Several are given by their numbers on the grid, so that a row stays one line."""
    if len(courses) == 1:
        return courses[0].words(partial(wording.brief, project))
    parts = [each.words(str).lower() for each in courses if each.combination is None]
    for ends in (False, True):
        arms = [c.combination for c in courses if c.ends == ends and c.combination is not None]
        names = ["the control"] * (CONTROL in arms)
        if numbers := [arm for arm in arms if arm != CONTROL]:
            names.append(f"combination {wording.spans(numbers).replace(' and ', ' or ')}")
        if names:
            parts.append("end, and select " * ends + ", or ".join(names))
    text = "; or ".join(parts)
    return text[0].upper() + text[1:]
