"""The best of the open arms. Arrays are by case, and then by arm.

Each kernel gives the arms that tie for best, and by case whether an `error` in each figure could
change them.
"""

import math

import numpy as np

from poblrm.arrays import Flags, Floats, Ints
from poblrm.numerics.compile import inline, kernel

_ROUNDING = 1e-9


@kernel
def greatest(merits: Floats, is_open: Flags, error: float) -> tuple[Flags, Flags]:
    cases, arms = merits.shape
    found, doubtful = np.zeros((cases, arms), np.bool_), np.zeros(cases, np.bool_)
    for case in range(cases):
        best = runner_up = -math.inf
        for arm in range(arms):
            if is_open[case, arm]:
                best = max(best, merits[case, arm])
        for arm in range(arms):
            if is_open[case, arm]:
                found[case, arm] = merits[case, arm] >= best - _ROUNDING
                if not found[case, arm]:
                    runner_up = max(runner_up, merits[case, arm])
        doubtful[case] = best - runner_up < 2 * error
    return found, doubtful


@kernel
def closest_in_order(
    over: Floats, is_open: Flags, positions: Ints, orderings: Ints, error: float
) -> tuple[Flags, Flags]:
    """The last arm below the target, or the first that is not. `over` is the gap to the target.

    Going by position also settles a flat curve, and one that has reached 0 or 1.
    """
    cases, arms = over.shape
    found, doubtful = np.zeros((cases, arms), np.bool_), np.zeros(cases, np.bool_)
    for case in range(cases):
        low = high = 0
        last, first = -1, arms
        for arm in range(arms):
            position, below = positions[orderings[case], arm], over[case, arm] < -_ROUNDING
            later = is_open[case, arm] & below & (position > last)
            sooner = is_open[case, arm] & (not below) & (position < first)
            low, last = (arm, position) if later else (low, last)
            high, first = (arm, position) if sooner else (high, first)
        under_by = -over[case, low] if last >= 0 else math.inf
        over_by = abs(over[case, high]) if first < arms else math.inf
        distance, runner_up = min(under_by, over_by), max(under_by, over_by)
        if distance < math.inf:
            found[case, low] |= under_by <= over_by + _ROUNDING
            found[case, high] |= over_by <= under_by + _ROUNDING
        if distance < error:
            # The closest arm may lie on the target's other side, so any arm can be its rival.
            runner_up = _second_closest(over, is_open, case)
        doubtful[case] = runner_up - distance < 2 * error
    return found, doubtful


@inline
def _second_closest(over: Floats, is_open: Flags, case: int) -> float:
    distance = runner_up = math.inf
    for arm in range(over.shape[1]):
        if is_open[case, arm]:
            runner_up = min(runner_up, max(distance, abs(over[case, arm])))
            distance = min(distance, abs(over[case, arm]))
    return runner_up
