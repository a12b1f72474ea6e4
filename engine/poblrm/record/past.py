"""Rebuilds the trial as it stood at an earlier meeting, so that its report can be made again.

The log gives the design, the cohorts and the advice of that day. But a report needs more than the
log keeps, such as each rule's reasons. So the recommendation is computed again from that day's
data, and then the logged words and figures are put in place of the new ones.

A *meeting* is a logged recommendation, with the committee's decisions on it. `Shown` is advice as
the log keeps it, and a `State` is the trial's design and cohorts at some entry. An *arm* is a
combination or the control.

A rule *closes*, or excludes, an arm to bar it from one decision. An *ordering* lists the
combinations from least to most toxic. `disagreement` says in words how two pieces of advice differ,
or gives None if they agree.
"""

from collections.abc import Sequence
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
    also_on_target,
    recommend,
)
from poblrm.errors import InputError
from poblrm.project import Entry, Log, Project, Shown, ShownArm
from poblrm.record.checks import damage, day_of
from poblrm.record.shown import comparable_with, disagreement
from poblrm.record.state import State, entries_of, logged_state
from poblrm.values import listed

_MOST_ENTRIES_NAMED = 60
"""The most entries that an error message lists."""


class PastMeeting(NamedTuple):
    """An earlier meeting, with all that its report needs."""

    project: Project
    """The project with the design, the cohorts and the log of that day."""
    recommendation: Recommendation
    """The recommendation of that day, in the logged words and figures."""
    date: str
    since: tuple[str, ...]
    """The amendments and corrections that came later."""
    doubts: tuple[str, ...]
    """Where the log is broken, or this release would answer otherwise."""
    reproduced: bool
    """Whether this release gives the logged answer. If not, rely only on what the log holds."""


def past_meeting(project: Project, number: int) -> PastMeeting:
    """Return the meeting at which an entry of the log was written.

    `number` counts the entries from 1, and must be that of a recommendation or a decision.
    `InputError` is raised if it is not, or if the log is too damaged to give that day's trial.
    """
    entries = entries_of(project)
    with_advice = [place for place, entry in enumerate(entries, 1) if entry.advice]
    if number not in with_advice or project.log is None:
        raise InputError(_not_a_meeting(number, with_advice))

    last_number = _last_entry_of_meeting(entries, number)
    last_entry = entries[last_number - 1]
    shown = last_entry.advice
    state = logged_state(entries[:last_number])
    if state is None or shown is None:
        raise InputError("the log no longer holds the design of that day")
    then = _project_in_state(project, state, project.log.until(last_number))
    recomputed = recommend(then)
    if not _fits_the_arms(shown, then.arms):
        raise InputError(f"the advice in log entry {last_number} does not fit the grid of its day")

    doubts = damage(project)
    difference = disagreement(shown, comparable_with(shown, then.grid, recomputed))
    if difference:
        doubts.append(
            f"This release answers those data differently: {difference}. The advice and the "
            "figures here are the logged ones."
        )
    return PastMeeting(
        then,
        _as_logged(recomputed, shown),
        date=str(last_entry.decision.date) if last_entry.decision else day_of(last_entry),
        since=_corrections_in(entries[last_number:]),
        doubts=tuple(doubts),
        reproduced=not difference,
    )


def _not_a_meeting(number: int, with_advice: list[int]) -> str:
    """Return the message for an entry that holds no advice, with the numbers of those that do."""
    if with_advice:
        choices = f"these are: {listed(map(str, with_advice), _MOST_ENTRIES_NAMED)}"
    else:
        choices = "none is logged"
    return f"log entry {number} is not a recommendation or a decision; {choices}"


def _last_entry_of_meeting(entries: Sequence[Entry], number: int) -> int:
    """Return the number of the meeting's last entry.

    A recommendation's meeting includes the decisions that were logged straight after it.
    """
    if not entries[number - 1].shown:
        return number
    last_number = number
    for later in entries[number:]:
        if not later.decision:
            break
        last_number += 1
    return last_number


def _project_in_state(project: Project, state: State, log: Log) -> Project:
    """Return the project with an earlier design, cohorts and log.

    Its scenarios, searches and simulation are dropped, since they may be for another grid.
    """
    return project.edit(
        seed=state.seed,
        grid=state.grid,
        trial=state.trial,
        orderings=state.orderings,
        designs=[state.design],
        scenarios=(),
        calibration=None,
        results=None,
        conduct={"design": state.design.name, "cohorts": state.cohorts},
        log=log,
    )


def _fits_the_arms(shown: Shown, arms: range) -> bool:
    """Return whether the logged advice has a row for just these arms, and advises no other."""
    rows = [arm.combination for arm in shown.arms]
    advised = [arm for arm in (shown.combination, *shown.tied) if arm is not None]
    return rows == list(arms) and all(arm in arms for arm in advised)


def _corrections_in(entries: Sequence[Entry]) -> tuple[str, ...]:
    """Return the sentences of the amendments and outside edits among these entries."""
    corrections = [entry for entry in entries if entry.event in ("amendment", "outside-edit")]
    return tuple(sentence for entry in corrections for sentence in entry.changes)


def _as_logged(recomputed: Recommendation, shown: Shown) -> Recommendation:
    """Return the recomputed recommendation, with all that the log holds in place of its own.

    The log lacks two fields, which must not contradict it. `reasonable` lists the other arms that
    are as good as the advised one, and `offer` is a sentence that offers them for the next cohort.
    Where the recomputed ones may not fit the logged advice, the first is worked out from the log
    and the second is dropped.
    """
    advice = Advice.of(shown)
    logged = replace(
        recomputed,
        combination=shown.combination,
        tied=shown.tied,
        stop=advice.stop,
        headline=shown.headline,
        reasons=shown.reasons,
        close_calls=shown.close_calls,
        warnings=shown.warnings,
        arms=tuple(map(_arm_as_logged, recomputed.arms, shown.arms)),
        overdose_limit=shown.overdose_limit,
        band=shown.band,
        averaged=bool(shown.averaged),
    )
    if _fits_the_orderings(shown, len(recomputed.orderings)):
        logged = replace(
            logged, ordering=shown.ordering, ordering_probabilities=shown.ordering_probabilities
        )
    if shown.combination != recomputed.combination or advice.stop != recomputed.stop:
        # The new alternatives belong to another decision than the logged one.
        others = tuple(each for each in advice.combinations if each != shown.combination)
        return replace(logged, reasonable=others, offer="")
    # The trial ended with a selection. Its rivals depend on the figures, so use the logged ones.
    if advice.stop and shown.combination is not None:
        rivals = also_on_target(logged.arms, logged.arm(shown.combination))
        return replace(logged, reasonable=tuple(rivals))
    return logged if shown.tied == recomputed.tied else replace(logged, offer="")


def _fits_the_orderings(shown: Shown, count: int) -> bool:
    """Return whether the logged advice weighs just so many orderings, and selects no other."""
    # `shown.ordering` counts from 1, and is None if the design selected none.
    return len(shown.ordering_probabilities) == count and (shown.ordering or 0) <= count


def _arm_as_logged(now: Arm, then: ShownArm) -> Arm:
    """Return the recomputed arm, with the logged figures and the logged rules that closed it.

    A method may give no estimate for an arm. The log then has None, and the arm gets the figures of
    `UNKNOWN`, which are NaN.
    """
    exclusions_now = {each.rule: each for each in now.exclusions}
    return replace(
        now,
        toxicity=Interval(*then.toxicity) if then.toxicity else UNKNOWN.toxicity,
        excess=Interval(*then.excess) if then.excess else None,
        p_overdose=UNKNOWN.p_overdose if then.p_overdose is None else then.p_overdose,
        bands=Bands(*then.bands) if then.bands else UNKNOWN.bands,
        exclusions=tuple(
            exclusions_now.get(rule) or _bare_exclusion(rule) for rule in then.excluded_by
        ),
    )


def _bare_exclusion(rule: str) -> Exclusion:
    """Return an exclusion that only names its rule, which does not close the arm today."""
    name = rule.replace("_", " ")
    return Exclusion(
        rule, name.capitalize(), f'The log names the rule "{name}".', for_toxicity=False
    )
