"""What is pending, and the advice under each ending, for the Conduct page and for reports.

A patient is *pending* while their outcome is not yet known. An *ending* is one way for all of those
outcomes to turn out, and a `Course` is what the design would then advise.

An *arm* is a combination, numbered from 1, or the control.
"""

from functools import partial

from poblrm.conduct import Course, Pending
from poblrm.grid import CONTROL
from poblrm.project import Project
from poblrm.values import listed
from poblrm_gui.figures.recommendation import wording
from poblrm_gui.widgets.table import Sheet

_MOST_ARMS_NAMED = 4
"""The heading names at most so many arms, to stay short."""


def pending_heading(pending: Pending) -> str:
    """Return such words as "Pending: 1 on the control and 2 on combination 5"."""
    places = []
    for arm, count in pending.by_arm.items():
        name = "the control" if arm == CONTROL else f"combination {arm}"
        places.append(f"{count} on {name}")
    return f"Pending: {listed(places, _MOST_ARMS_NAMED)}"


def ending_table(project: Project, pending: Pending) -> Sheet:
    """Return the table of what may happen to the pending patients, and the advice after it.

    Every ending is in one of its few rows. It has none if the endings were too many to work out.
    """
    rows = [(outcomes, _advice_cell(project, courses)) for outcomes, courses in pending.rows()]
    return Sheet(("If the pending have", "The advice would be"), rows)


def _advice_cell(project: Project, courses: list[Course]) -> str:
    """Return a row's advice, such as "Stop for toxicity; or combination 1 or 2".

    Several courses are given by their numbers on the grid, so that the row stays one line.
    """
    if len(courses) == 1:
        return courses[0].words(partial(wording.brief, project))
    parts = []
    given_next = []
    selected = []
    for course in courses:
        if course.combination is None:
            parts.append(course.words(named=str).lower())
        elif course.ends:
            selected.append(course.combination)
        else:
            given_next.append(course.combination)
    if given_next:
        parts.append(_alternatives(given_next))
    if selected:
        parts.append(f"end, and select {_alternatives(selected)}")
    text = "; or ".join(parts)
    return text[0].upper() + text[1:]


def _alternatives(arms: list[int]) -> str:
    """Return such words as "the control, or combination 2 or 4 to 6"."""
    names = ["the control"] if CONTROL in arms else []
    combinations = [arm for arm in arms if arm != CONTROL]
    if combinations:
        numbers = wording.spans(combinations).replace(" and ", " or ")
        names.append(f"combination {numbers}")
    return ", or ".join(names)
