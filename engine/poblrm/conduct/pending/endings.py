"""Every way in which the pending outcomes could end, taken down the decision path.

A pending patient ends with a DLT, without one, or not evaluable. Endings are counted, not listed
patient by patient, and those that leave the trial in the same state are decided once.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from poblrm.conduct.replay import choices
from poblrm.decision import Policy, top_orderings
from poblrm.grid import CONTROL
from poblrm.trial import Cohort, Outcomes, Setup, States, Stop

MOST_ENDINGS = 50_000
"""Distinct states. More would keep a meeting waiting."""
_MOST_SLOW_ENDINGS = 150
_MANY_ORDERINGS = 20
_MOST_BRANCHES = 500_000
_BLOCK = 128


class Answer(NamedTuple):
    """What `recommend` says in one state."""

    combination: int | None
    stop: Stop | None
    tied: frozenset[int | None]
    closed: frozenset[int]


class Agreement(NamedTuple):
    """What can be said before it is known which of some answers will hold."""

    decided: bool
    """One answer is among the best in every ending."""
    combination: int | None
    """That answer. Without one, what is safe to give in every ending, if anything is."""
    stop: Stop | None
    tied: frozenset[int | None]


def most_endings(policy: Policy) -> int:
    """Each state is fitted under every ordering."""
    if policy.built.slow:
        return _MOST_SLOW_ENDINGS
    orderings = len(policy.setup.orderings) * policy.design.has_orderings
    return MOST_ENDINGS * _MANY_ORDERINGS // max(orderings, _MANY_ORDERINGS)


def ending_states(
    policy: Policy, cohorts: Sequence[Cohort], *, all_evaluable: bool = False
) -> States | None:
    """The distinct states that the trial could be in. None if they are too many.

    Unless all are evaluable, the first is that of the known outcomes alone.
    """
    states = policy.start()
    for cohort in cohorts:
        shares = [_ways(each, all_evaluable) for each in (cohort.pending, cohort.control_pending)]
        count = len(states.enrolled)
        if count * len(shares[0]) * len(shares[1]) > _MOST_BRANCHES:
            return None
        known = (cohort.patients, cohort.dlts, cohort.control_patients, cohort.control_dlts)
        ways = np.array([own + control for own, control in product(*shares)], np.int64) + known
        at = np.repeat(np.arange(count), len(ways))
        arms = np.full(len(at), policy.project.arms.index(cohort.combination))
        counts = np.tile(ways, (count, 1)).T.copy()
        states, _ = policy.advance(states, at, Outcomes._make((arms, *counts, cohort.backfill)))
        if len(states.enrolled) > most_endings(policy):
            return None
    return states


def _ways(pending: int, all_evaluable: bool) -> list[tuple[int, int]]:
    """Evaluable patients, and DLTs."""
    return [(n, y) for n in range(pending * all_evaluable, pending + 1) for y in range(n + 1)]


def answers_in(policy: Policy, states: States) -> Iterator[list[Answer]]:
    """The answer in each state, a block of states at a time."""
    arms, judge = policy.setup.arms, policy.judge
    thresholds = np.array([each.probability for each in judge.questions])

    @cache
    def named(flags: bytes) -> frozenset[int]:
        return frozenset(arm for arm, flag in zip(arms, flags, strict=True) if flag)

    size = 1 if policy.built.slow else _BLOCK
    for start in range(0, len(states.enrolled), size):
        block = States._make(field[start : start + size] for field in states)
        fit = policy.fit(block)
        chosen = choices(policy, block, fit, fine=False)
        rows, orderings = (each.copy() for each in np.nonzero(top_orderings(fit)))
        verdicts = judge.verdicts(block, fit, rows, orderings, fine=False)
        drawn = np.array([choice.ordering for choice in chosen])
        closed = verdicts.exclusions[orderings == drawn[rows]] != 0
        if len(thresholds):
            # Quick sums are sure of the best arms, but not of every arm that is closed.
            tails = judge.exceedance(fit, np.arange(len(drawn)), drawn, fine=False)
            gaps = np.abs(tails[:, : len(thresholds)] - thresholds).min(axis=1)
            if len(near := np.flatnonzero(gaps < policy.model.screening.tail)):
                again = judge.verdicts(block, fit, near, drawn[near], fine=True)
                closed[near] = again.exclusions != 0
        firsts = np.searchsorted(rows, np.arange(len(drawn)))
        best = np.logical_or.reduceat(verdicts.best, firsts) & ~closed
        may_stop = np.logical_or.reduceat(~verdicts.best.any(axis=1), firsts)
        found = []
        for (combination, stop, _), own, shut, stops in zip(
            chosen, best, closed, may_stop, strict=True
        ):
            tied = named(own.tobytes()) | {combination, *[None] * int(stops)}
            barred = frozenset(arms) if combination is None else named(shut.tobytes())
            found.append(Answer(combination, stop, tied, barred))
        yield found


def agreement(setup: Setup, answers: Sequence[Answer]) -> Agreement:
    """The first answer is that of the known outcomes. A tie's lot makes no disagreement."""
    known, distinct = answers[0], set(answers)
    if len(distinct) == 1:
        return Agreement(True, known.combination, known.stop, known.tied)
    courses = {
        (each.stop and each.stop.for_toxicity, each.combination is None) for each in distinct
    }
    if len(courses) == 1 and known.combination is None:
        return Agreement(True, None, known.stop, frozenset([None]))
    common = {arm for arm in setup.arms if all(arm in each.tied for each in distinct)}
    if len(courses) == 1 and common:
        best = known.combination if known.combination in common else min(common)
        return Agreement(True, best, known.stop, frozenset(common))
    # Where the trial might be over, nobody more is to be treated.
    safe = None if any(each.stop for each in distinct) else _highest_safe(setup, distinct)
    return Agreement(False, safe, None, frozenset([] if safe is None else [safe]))


def _highest_safe(setup: Setup, answers: set[Answer]) -> int | None:
    """Open in every ending, and in no drug above what that ending would give."""
    above = setup.above
    advised = {arm for each in answers for arm in each.tied}

    def under(arm: int, other: int | None) -> bool:
        if other is None:
            return False
        return arm == other or bool(above[arm - setup.arms[0], other - setup.arms[0]])

    ceilings = {each.tied for each in answers}
    closed = frozenset[int]().union(*(each.closed for each in answers))
    safe = [
        arm
        for arm in setup.arms
        if arm not in closed
        and (arm != CONTROL or arm in advised)
        and all(any(under(arm, other) for other in tied) for tied in ceilings)
    ]
    highest = [arm for arm in safe if not any(under(arm, other) for other in {*safe} - {arm})]
    drawn = {each.combination for each in answers}
    return min(highest, key=lambda arm: (arm not in drawn, arm), default=None)
