"""Finds what can be advised before it is known which of several answers will hold.

An *ending* is one way in which the pending outcomes, those not yet known, could turn out. It leaves
the trial in some *state*. The design's *answer* there is its choice, any stop, the choices that tie
with it, and the arms that its rules close. An *arm* is a combination or the control.
"""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Flags
from poblrm.decision import Answer, Policy
from poblrm.grid import CONTROL
from poblrm.rules import Boundaries
from poblrm.trial import Setup, States, Stop


class Agreement(NamedTuple):
    """What the answers have in common."""

    decided: bool
    """Whether one answer is among the best in every ending, so that nobody need wait."""
    combination: int | None
    """That answer, which is None if it selects nothing. Without such an answer, it is what is safe
    to give in every ending, or None if nothing is."""
    stop: Stop | None
    """The stop on the known outcomes, if the answer is decided. Otherwise None."""
    tied: frozenset[int | None]
    """Every answer that is as good as `combination`."""
    cleared: bool = False
    """Whether what is safe to give is one of the `cleared_arms` in every ending."""


UNDECIDED = Agreement(decided=False, combination=None, stop=None, tied=frozenset())
"""The committee must wait, and nothing is offered meanwhile."""


def cleared_arms(policy: Policy, states: States) -> Flags:
    """Return, by state and arm, the combinations that a waiting cohort need not go below.

    Such a combination has enough patients to clear it, and a rate of DLTs that allows a step up.
    Only a design with the rule `no_retreat` has any: the others may retreat from a clean dose.
    """
    setup = policy.setup
    if not any(rule.key == "no_retreat" for rule in policy.rules):
        return np.zeros(states.patients.shape, np.bool_)
    clearance = policy.design.rules.cleared
    enough = clearance.patients if clearance else setup.trial.cohort_size
    most_dlts = Boundaries.usual(setup.trial.target).most_to_escalate(states.patients)
    cleared: Flags = (states.patients >= enough) & (states.dlts <= most_dlts)
    cleared[:, : setup.first] = False
    return cleared


def agreement(setup: Setup, answers: Sequence[Answer], cleared: Flags) -> Agreement:
    """Return what the answers agree on. The first is that of the known outcomes alone.

    Answers that differ only in the draw among their ties do not disagree. `cleared` is from
    `cleared_arms`, with a row for each answer.
    """
    known = answers[0]
    distinct = set(answers)
    if len(distinct) == 1:
        return Agreement(True, known.combination, known.stop, known.tied)
    same_course = len({_course(answer) for answer in distinct}) == 1
    if same_course and known.combination is None:
        return Agreement(True, None, known.stop, frozenset([None]))
    always_best = {arm for arm in setup.arms if all(arm in answer.tied for answer in distinct)}
    if same_course and always_best:
        chosen = known.combination if known.combination in always_best else min(always_best)
        return Agreement(True, chosen, known.stop, frozenset(always_best))
    # Where the trial might be over, nobody more is to be treated.
    if any(answer.stop for answer in distinct):
        return UNDECIDED
    always_cleared = {setup.arms[index] for index in np.flatnonzero(cleared.all(axis=0))}
    safe = _highest_safe(setup, distinct, always_cleared)
    if safe is None:
        return UNDECIDED
    return Agreement(False, safe, None, frozenset([safe]), cleared=safe in always_cleared)


def _course(answer: Answer) -> str:
    """Return which of four things the trial does."""
    if answer.stop is None:
        return "goes on"
    if answer.stop.for_toxicity:
        return "stops for toxicity"
    return "ends with no selection" if answer.combination is None else "ends with a selection"


def _highest_safe(setup: Setup, answers: Collection[Answer], cleared: set[int]) -> int | None:
    """Return a highest arm that is open in every ending, and is low enough.

    An arm is low enough if every ending would advise it, or something above it. A `cleared` arm
    has its own patients to speak for it, so it needs only one such ending.

    Of several highest arms, a cleared one comes first, then one that some ending advises, and then
    the lowest number. Returns None if no arm will do.
    """
    at_or_below = order_of(setup)
    ties = {answer.tied for answer in answers}
    ever_closed = {arm for answer in answers for arm in answer.closed}
    safe = []
    for arm in setup.arms:
        reached = [any(at_or_below(arm, best) for best in tied) for tied in ties]
        low_enough = any(reached) if arm in cleared else all(reached)
        # The control is below everything, but is offered only if some ending would advise it.
        on_offer = arm != CONTROL or any(CONTROL in tied for tied in ties)
        if low_enough and on_offer and arm not in ever_closed:
            safe.append(arm)
    highest = [
        arm for arm in safe if not any(at_or_below(arm, other) for other in safe if other != arm)
    ]
    advised = {answer.combination for answer in answers}
    return min(highest, key=lambda arm: (arm not in cleared, arm not in advised, arm), default=None)


def order_of(setup: Setup) -> Callable[[int, int | None], bool]:
    """Return a test of whether an arm is at or below an answer. None is above no arm."""
    above = setup.above

    def at_or_below(arm: int, other: int | None) -> bool:
        if other is None:
            return False
        return arm == other or bool(above[setup.arms.index(arm), setup.arms.index(other)])

    return at_or_below
