"""The committee's decisions: what may be recorded, and how it reads."""

import datetime
from typing import NamedTuple

from poblrm.conduct import Recommendation, standing_decision
from poblrm.errors import InputError, Problem
from poblrm.grid import CONTROL, Grid
from poblrm.project import Decision, Project


class Resolution(NamedTuple):
    """A decision as it is entered."""

    date: datetime.date
    combination: int | None
    stop: bool = False
    reason: str = ""


def check_decision(project: Project, decision: Decision, reason: str) -> None:
    problems = []
    if decision.date > datetime.date.today():
        problems.append(Problem(("date",), f"{decision.date} is in the future"))
    if decision.combination is None and not decision.stop:
        problems.append(Problem(("combination",), "needs a choice"))
    elif decision.combination is not None and (fault := project.arm_fault(decision.combination)):
        problems.append(Problem(("combination",), fault))
    elif not (decision.followed or reason.strip()):
        problems.append(Problem(("reason",), "overruling the advice needs a reason"))
    if problems:
        raise InputError(problems)


def logged_words(grid: Grid, decision: Decision) -> str:
    words = f"Decision of {decision.date}: {course(grid, decision.combination, decision.stop)}"
    if decision.followed:
        return f"{words}, as advised."
    return f'{words}. The advice was "{decision.advice.headline}"'


def course(grid: Grid, combination: int | None, stop: bool) -> str:
    """Such as "stop the trial, and select no combination"."""
    if combination is None:
        return "stop the trial, and select no combination"
    name = "the control" if combination == CONTROL else grid.label(combination)
    return f"end the trial, and select {name}" if stop else f"give {name}"


def decision_words(project: Project) -> str:
    """The standing decision, if there is one."""
    if not (decided := standing_decision(project)):
        return ""
    what = course(project.grid, decided.combination, decided.stop)
    how = "as advised" if decided.followed else "against the advice of that day"
    reason = f" Reason: {' '.join(decided.reason.split())}" * bool(decided.reason)
    return f"On {decided.date} the committee decided to {what}, {how}.{reason}"


def overtaken(project: Project, today: Recommendation) -> str:
    """A warning, if the standing decision rests on advice that no longer holds."""
    decided = standing_decision(project)
    if not decided or decided.current or decided.combination is None:
        return ""
    since = f"The data or the design have changed since the decision of {decided.date}"
    arm = today.arm(decided.combination)
    if arm.exclusions:
        return f"{since}, and its combination is closed. {arm.exclusions[0].reason}"
    same = today.combination in (decided.combination, *decided.advice.combinations)
    if same and today.stop == decided.advice.stop:
        return ""
    return f"{since}, and so has the advice."
