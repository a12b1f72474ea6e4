"""From estimates to admissible arms, a stop for toxicity, or the arms closest to the target."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from poblrm.arrays import Flags, Floats, Ints
from poblrm.decision.kernels.states import NOBODY, States
from poblrm.methods.model import Screening
from poblrm.numerics.compile import inline, kernel

SKIPS, INCOHERENT, OVERDOSE, ELIMINATED, UNTRIED = 1, 2, 4, 8, 16
_ROUNDING = 1e-9


class Settings(NamedTuple):
    """The trial and its rules, by arm index."""

    target: float
    excess: bool
    sample_size: int
    start: int
    first_combination: int
    above: Flags
    no_skipping: bool
    within_a_step: Flags
    """`within_a_step[i, j]`: having tried arm i opens arm j."""
    select_tried_only: bool
    overdose_probability: float
    overdose_tails: int
    """The first tails are the overdose rule's, by combination. The rest are `stop_lowest`'s."""
    stop_probability: float
    positions: Ints
    """By ordering and arm. Empty for a model without orderings."""


class Verdicts(NamedTuple):
    """By case, which is a state under an ordering, and then by arm."""

    exclusions: NDArray[np.uint8]
    closest: Flags
    """All false after a stop for toxicity."""
    lowest_too_toxic: Flags
    doubtful: Flags
    """Errors as large as the screening's could change the answer."""


@kernel
def judge(
    states: States,
    rows: Ints,
    orderings: Ints,
    estimates: Floats,
    tails: Floats,
    settings: Settings,
    screening: Screening,
) -> Verdicts:
    cases = len(rows)
    found = Verdicts(
        np.zeros(estimates.shape, np.uint8),
        np.zeros(estimates.shape, np.bool_),
        np.zeros(cases, np.bool_),
        np.zeros(cases, np.bool_),
    )
    over = np.empty(estimates.shape[1])
    if not np.isfinite(estimates.sum() + tails.sum()):
        raise ArithmeticError("an estimate is not a number")
    _judge_each(states, rows, orderings, estimates, tails, settings, screening, over, found)
    return found


@inline
def _judge_each(
    states: States,
    rows: Ints,
    orderings: Ints,
    estimates: Floats,
    tails: Floats,
    settings: Settings,
    screening: Screening,
    over: Floats,
    found: Verdicts,
) -> None:
    for case in range(len(rows)):
        for arm in range(len(over)):
            over[arm] = (
                estimates[case, arm] - settings.excess * estimates[case, 0] - settings.target
            )
        _exclude(states, rows[case], tails, settings, found, case)
        if states.enrolled[rows[case]] == 0:
            found.exclusions[case, settings.start] = 0
            found.closest[case, settings.start] = True
        else:
            at_control = settings.first_combination > 0 and states.held_at[rows[case]] == 0
            _choose(over, orderings[case], at_control, tails, settings, screening, found, case)


@inline
def _exclude(
    states: States, state: int, tails: Floats, settings: Settings, found: Verdicts, case: int
) -> None:
    """The control is standard care: no safety rule excludes it."""
    first, arms = settings.first_combination, states.patients.shape[1]
    held_at = states.held_at[state]
    if settings.no_skipping:
        tried_any = False
        for arm in range(first, arms):
            found.exclusions[case, arm] = SKIPS
        for tried in range(first, arms):
            if states.patients[state, tried] > 0:
                tried_any = True
                for arm in range(first, arms):
                    found.exclusions[case, arm] &= SKIPS * (not settings.within_a_step[tried, arm])
        for arm in range(first, arms):
            if not tried_any and (arm == settings.start or settings.above[arm, settings.start]):
                found.exclusions[case, arm] = 0
    for arm in range(first, arms):
        reasons = ELIMINATED * states.eliminated[state, arm]
        if held_at != NOBODY:
            reasons |= INCOHERENT * settings.above[held_at, arm]
        if settings.overdose_tails:
            reasons |= OVERDOSE * (tails[case, arm - first] > settings.overdose_probability)
        found.exclusions[case, arm] |= reasons
    if settings.select_tried_only and states.enrolled[state] >= settings.sample_size:
        for arm in range(arms):
            found.exclusions[case, arm] |= UNTRIED * (states.patients[state, arm] == 0)


@inline
def _choose(
    over: Floats,
    ordering: int,
    at_control: bool,
    tails: Floats,
    settings: Settings,
    screening: Screening,
    found: Verdicts,
    case: int,
) -> None:
    first, arms = settings.first_combination, len(over)
    doubtful = False
    if tails.shape[1] > settings.overdose_tails:
        least = 1.0
        for tail in range(settings.overdose_tails, tails.shape[1]):
            least = min(least, tails[case, tail])
        doubtful = abs(least - settings.stop_probability) < screening.tail
        if least > settings.stop_probability:
            found.lowest_too_toxic[case], found.doubtful[case] = True, doubtful
            return

    # A toxic cohort on the control holds the next one there. It says nothing against the doses.
    bars = 255 - INCOHERENT * at_control
    any_open, surely_open, nearest_borderline = False, False, math.inf
    for arm in range(first, arms):
        reasons = found.exclusions[case, arm] & bars
        borderline = False
        if settings.overdose_tails and reasons | OVERDOSE == OVERDOSE:
            gap = tails[case, arm - first] - settings.overdose_probability
            borderline = abs(gap) < screening.tail
        if borderline:
            nearest_borderline = min(nearest_borderline, abs(over[arm]))
        any_open |= reasons == 0
        surely_open |= reasons == 0 and not borderline
    doubtful |= not surely_open and nearest_borderline < math.inf

    if any_open:
        if len(settings.positions):
            distance, runner_up = _closest_in_order(over, settings.positions, ordering, found, case)
            if distance < screening.estimate:
                # The closest arm may lie on the target's other side, so any arm can be its rival.
                runner_up = _second_closest(over, found, case)
        else:
            distance, runner_up = _closest(over, found, case)
        doubtful |= runner_up - distance < 2 * screening.estimate
        doubtful |= nearest_borderline <= distance + 2 * screening.estimate + _ROUNDING
    found.doubtful[case] = doubtful


@inline
def _closest_in_order(
    over: Floats, positions: Ints, ordering: int, found: Verdicts, case: int
) -> tuple[float, float]:
    """The last arm below the target, or the first that is not. Gives the distances of both.

    Going by position also settles a flat curve, and one that has reached 0 or 1.
    """
    arms = len(over)
    last, first = -1, arms * arms
    for arm in range(arms):
        key = positions[ordering, arm] * arms + arm
        admissible, below = found.exclusions[case, arm] == 0, over[arm] < -_ROUNDING
        last = max(last, key if admissible & below else -1)
        first = min(first, key if admissible & (not below) else arms * arms)
    under_by = -over[last % arms] if last >= 0 else math.inf
    over_by = abs(over[first % arms]) if first < arms * arms else math.inf
    found.closest[case, last % arms] |= under_by <= over_by + _ROUNDING
    found.closest[case, first % arms] |= over_by <= under_by + _ROUNDING
    return min(under_by, over_by), max(under_by, over_by)


@inline
def _second_closest(over: Floats, found: Verdicts, case: int) -> float:
    distance = runner_up = math.inf
    for arm in range(len(over)):
        if found.exclusions[case, arm] == 0:
            runner_up = min(runner_up, max(distance, abs(over[arm])))
            distance = min(distance, abs(over[arm]))
    return runner_up


@inline
def _closest(over: Floats, found: Verdicts, case: int) -> tuple[float, float]:
    distance = runner_up = math.inf
    for arm in range(len(over)):
        if found.exclusions[case, arm] == 0:
            distance = min(distance, abs(over[arm]))
    for arm in range(len(over)):
        if found.exclusions[case, arm] == 0:
            found.closest[case, arm] = abs(over[arm]) <= distance + _ROUNDING
            if not found.closest[case, arm]:
                runner_up = min(runner_up, abs(over[arm]))
    return distance, runner_up
