"""The trial as it stood at an earlier meeting, from its log."""

from dataclasses import replace
from typing import NamedTuple

from poblrm.conduct import (
    UNKNOWN,
    Advice,
    Arm,
    Bands,
    Exclusion,
    Interval,
    Recommendation,
    recommend,
)
from poblrm.errors import InputError
from poblrm.project import Project, Shown, ShownArm
from poblrm.record.checks import damage
from poblrm.record.state import as_shown, disagreement, entries_of, logged_state
from poblrm.values import listed


class PastMeeting(NamedTuple):
    project: Project
    """With the design, the cohorts and the log of that day."""
    found: Recommendation
    """In the logged words and figures."""
    date: str
    since: tuple[str, ...]
    """The amendments and corrections that came later."""
    doubts: tuple[str, ...]
    """Where the log is broken, or this release would answer otherwise."""
    reproduced: bool
    """If not, `found` can be relied on only for what the log holds."""


def past_meeting(project: Project, number: int) -> PastMeeting:
    """`number` counts the log's entries from 1, and is that of a recommendation or a decision."""
    entries = entries_of(project)
    offered = [n for n, entry in enumerate(entries, 1) if entry.advice]
    if number not in offered or project.log is None:
        there = f"these are: {listed(list(map(str, offered)), 60)}" if offered else "none is logged"
        raise InputError(f"log entry {number} is not a recommendation or a decision; {there}")
    end = number
    while entries[number - 1].shown and end < len(entries) and entries[end].decision:
        end += 1
    entry, state = entries[end - 1], logged_state(entries[:end])
    if state is None or (shown := entry.advice) is None:
        raise InputError("the log no longer holds the design of that day")
    then = project.edit(
        **{part: value for part, value in state.locked.items() if part != "design"},
        designs=[state.design],
        scenarios=(),
        calibration=None,
        results=None,
        conduct={"design": state.design.name, "cohorts": state.cohorts},
        log=project.log.until(end),
    )
    found = recommend(then)
    if [arm.combination for arm in shown.arms] != list(then.arms) or not (
        {shown.combination, *shown.tied} <= {None, *then.arms}
    ):
        raise InputError(f"the advice in log entry {end} does not fit the grid of its day")
    doubts = damage(project)
    if how := disagreement(shown, as_shown(then.grid, found, averaged=shown.averaged)):
        doubts.append(
            f"This release answers those data differently: {how}. The advice and the figures "
            "here are the logged ones."
        )
    since = [
        line
        for later in entries[end:]
        if later.event in ("amendment", "outside-edit")
        for line in later.changes
    ]
    date = str(entry.decision.date) if entry.decision else entry.time[:10]
    return PastMeeting(then, _as_logged(found, shown), date, tuple(since), tuple(doubts), not how)


def _as_logged(found: Recommendation, shown: Shown) -> Recommendation:
    advice = Advice.of(shown)
    if (shown.combination, advice.stop) != (found.combination, found.stop):
        others = tuple(each for each in advice.combinations if each != shown.combination)
        found = replace(found, stop=advice.stop, reasonable=others, warnings=shown.warnings)
    return replace(
        found,
        combination=shown.combination,
        tied=shown.tied,
        headline=shown.headline,
        reasons=shown.reasons,
        close_calls=shown.close_calls,
        arms=tuple(map(_arm, found.arms, shown.arms)),
        overdose_limit=shown.overdose_limit,
        band=shown.band,
        averaged=shown.averaged,
    )


def _arm(now: Arm, then: ShownArm) -> Arm:
    worded = {each.rule: each for each in now.exclusions}
    return replace(
        now,
        toxicity=Interval(*then.toxicity) if then.toxicity else UNKNOWN.toxicity,
        excess=Interval(*then.excess) if then.excess else None,
        p_overdose=UNKNOWN.p_overdose if then.p_overdose is None else then.p_overdose,
        bands=Bands(*then.bands) if then.bands else UNKNOWN.bands,
        exclusions=tuple(worded.get(rule) or _named(rule) for rule in then.excluded_by),
    )


def _named(rule: str) -> Exclusion:
    name = rule.replace("_", " ")
    return Exclusion(rule, name.capitalize(), f'The log names the rule "{name}".', False)
