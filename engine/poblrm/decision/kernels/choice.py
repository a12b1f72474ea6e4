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
    figures: Floats, target: float, is_open: Flags, positions: Ints, orderings: Ints, error: float
) -> tuple[Flags, Flags]:
    """The last arm below the target, or the first that is not.

    Going by position also settles a flat curve, and one that has reached 0 or 1.
    """
    cases, arms = figures.shape
    found, doubtful = np.zeros((cases, arms), np.bool_), np.zeros(cases, np.bool_)
    for case in range(cases):
        low = high = 0
        last, first = -1, arms
        for arm in range(arms):
            position, below = (
                positions[orderings[case], arm],
                figures[case, arm] - target < -_ROUNDING,
            )
            later = is_open[case, arm] & below & (position > last)
            sooner = is_open[case, arm] & (not below) & (position < first)
            low, last = (arm, position) if later else (low, last)
            high, first = (arm, position) if sooner else (high, first)
        under_by = target - figures[case, low] if last >= 0 else math.inf
        over_by = abs(figures[case, high] - target) if first < arms else math.inf
        distance, runner_up = min(under_by, over_by), max(under_by, over_by)
        if distance < math.inf:
            found[case, low] |= under_by <= over_by + _ROUNDING
            found[case, high] |= over_by <= under_by + _ROUNDING
        if distance < error:
            # The closest arm may lie on the target's other side, so any arm can be its rival.
            runner_up = _second_closest(figures, target, is_open, case)
        doubtful[case] = runner_up - distance < 2 * error
    return found, doubtful


@inline
def _second_closest(figures: Floats, target: float, is_open: Flags, case: int) -> float:
    distance = runner_up = math.inf
    for arm in range(figures.shape[1]):
        if is_open[case, arm]:
            runner_up = min(runner_up, max(distance, abs(figures[case, arm] - target)))
            distance = min(distance, abs(figures[case, arm] - target))
    return runner_up
