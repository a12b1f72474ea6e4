"""Finds what can be advised before it is known which of several answers will hold.

Each answer is the design's in one ending of the pending outcomes.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from poblrm.decision import Answer
from poblrm.grid import CONTROL
from poblrm.trial import Setup, Stop


class Agreement(NamedTuple):
    """What the answers have in common."""

    decided: bool
    """Whether one answer is among the best in every ending, so that nobody need wait."""
    combination: int | None
    """That answer. Without one, what is safe to give in every ending, if anything is."""
    stop: Stop | None
    tied: frozenset[int | None]
    """Every answer that is as good as `combination`."""


UNDECIDED = Agreement(decided=False, combination=None, stop=None, tied=frozenset())


def agreement(setup: Setup, answers: Sequence[Answer]) -> Agreement:
    """Return what the answers agree on. The first is that of the known outcomes alone.

    Answers that differ only in the draw among their ties do not disagree.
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
    safe = _highest_safe(setup, distinct)
    return UNDECIDED if safe is None else Agreement(False, safe, None, frozenset([safe]))


def _course(answer: Answer) -> str:
    """Return which of four things the trial does."""
    if answer.stop is None:
        return "goes on"
    if answer.stop.for_toxicity:
        return "stops for toxicity"
    return "ends with no selection" if answer.combination is None else "ends with a selection"


def _highest_safe(setup: Setup, answers: Collection[Answer]) -> int | None:
    """Return a highest arm that is open in every ending, and no higher than any would advise."""
    above = setup.above

    def at_or_below(arm: int, other: int | None) -> bool:
        if other is None:
            return False
        return arm == other or bool(above[setup.arms.index(arm), setup.arms.index(other)])

    ties = {answer.tied for answer in answers}
    ever_closed = {arm for answer in answers for arm in answer.closed}
    safe = []
    for arm in setup.arms:
        low_enough = all(any(at_or_below(arm, best) for best in tied) for tied in ties)
        # The control is below everything, but is offered only if some ending would advise it.
        on_offer = arm != CONTROL or any(CONTROL in tied for tied in ties)
        if low_enough and on_offer and arm not in ever_closed:
            safe.append(arm)
    highest = [
        arm for arm in safe if not any(at_or_below(arm, other) for other in safe if other != arm)
    ]
    advised = {answer.combination for answer in answers}
    return min(highest, key=lambda arm: (arm not in advised, arm), default=None)
