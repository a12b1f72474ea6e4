"""The committee's decisions: what may be logged, and how it is put into words.

The design gives *advice*, and the committee decides. It may overrule the advice, if it gives a
reason. The *standing* decision is the last one logged, until a cohort other than a backfill has
followed it.

A *backfill* cohort is an extra one at a lower dose. A combination is *closed* if a rule of the
design forbids it. Such a rule gives an *objection*, unless it only steers the trial to another
combination and has nothing against this one. The control has the number 0.

A decision is `followed` if it is what the design advised, and its `advice` is that day's
recommendation. The standing decision is `current` if the outcomes and the design are still as they
were when it was made. An arm is `admissible` if no rule closes it.
"""

import datetime
from typing import NamedTuple

from poblrm.conduct import Recommendation, standing_decision
from poblrm.errors import InputError, Problem
from poblrm.grid import CONTROL, Grid
from poblrm.project import Decision, Project


class Resolution(NamedTuple):
    """A decision as the user enters it, before it is checked and joined to the advice."""

    date: datetime.date
    combination: int | None
    """The combination for the next cohort or, with `stop`, the one selected. None for none."""
    stop: bool = False
    reason: str = ""


def check_decision(project: Project, decision: Decision, reason: str) -> None:
    """Raise `InputError` if the decision may not be logged, with each field that is at fault."""
    problems = []
    if decision.date > datetime.date.today():
        problems.append(Problem(("date",), f"{decision.date} is in the future"))
    if decision.combination is None:
        combination_fault = None if decision.stop else "needs a choice"
    else:
        combination_fault = project.arm_fault(decision.combination)
    if combination_fault:
        problems.append(Problem(("combination",), combination_fault))
    elif not decision.followed and not reason.strip():
        problems.append(Problem(("reason",), "overruling the advice needs a reason"))
    if problems:
        raise InputError(problems)


def logged_words(grid: Grid, decision: Decision) -> str:
    """Return the decision as its log entry words it, with the advice if that was overruled."""
    words = f"Decision of {decision.date}: {course_text(grid, decision.combination, decision.stop)}"
    if decision.followed:
        return f"{words}, as advised."
    return f'{words}. The advice was "{decision.advice.headline}"'


def course_text(grid: Grid, combination: int | None, stop: bool) -> str:
    """Return a course of action in words that follow "decided to", such as "give the control"."""
    if combination is None:
        return "stop the trial, and select no combination"
    name = "the control" if combination == CONTROL else grid.label(combination)
    return f"end the trial, and select {name}" if stop else f"give {name}"


def decision_words(project: Project) -> str:
    """Return the standing decision and its reason in sentences, or "" if there is none."""
    decided = standing_decision(project)
    if not decided:
        return ""
    what = course_text(project.grid, decided.combination, decided.stop)
    how = "as advised" if decided.followed else "against the advice of that day"
    words = f"On {decided.date} the committee decided to {what}, {how}."
    if decided.reason:
        on_one_line = " ".join(decided.reason.split())
        words += f" Reason: {on_one_line}"
    return words


def outdated_decision_warning(project: Project, today: Recommendation) -> str:
    """Return a warning if the standing decision rests on advice that no longer holds, or else "".

    The decision must name a combination, and the data or the design must have changed since. Then
    any of these gives a warning:

    - A rule now objects to the decided combination.
    - `today`'s combination is neither what was decided nor what was advised then.
    - `today`'s advice differs from that day's on whether or why to stop.
    - The decision followed the advice, and its combination may no longer be given next.
    """
    decided = standing_decision(project)
    if not decided or decided.current or decided.combination is None:
        return ""
    since = f"The data or the design have changed since the decision of {decided.date}"
    arm = today.arm(decided.combination)
    if arm.objections:
        return f"{since}, and its combination is closed. {arm.objections[0].reason}"
    decided_or_advised = (decided.combination, *decided.advice.combinations)
    same_advice = today.combination in decided_or_advised and today.stop == decided.advice.stop
    no_longer_next = decided.followed and not arm.admissible
    return f"{since}, and so has the advice." if no_longer_next or not same_advice else ""
