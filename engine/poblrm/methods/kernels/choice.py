"""Finds the best of the open arms, in each case of a batch.

A *case* is one trial's data (its *state*) under one ordering of the doses by toxicity. An *arm* is
a dose combination or the control. It is *open* if no rule excludes it.

Each kernel returns two arrays. The first is by case and arm, and marks the arms that tie for
best. The second is by case, and says whether an `error` in each figure could change them. Arms that
tie are taken to tie exactly, and raise no such doubt. A case with no open arm has no best one, and
no doubt.
"""

import math

import numpy as np

from poblrm.arrays import Flags, Floats, Ints
from poblrm.numerics.compile import inline, kernel

_ROUNDING = 1e-9
"""Figures that differ by no more than this are tied."""


@kernel
def greatest(merits: Floats, is_open: Flags, error: float) -> tuple[Flags, Flags]:
    """Find the open arms with the greatest merit, which is the design's score for an arm.

    `merits` and `is_open` are (cases, arms) arrays.
    """
    cases, arms = merits.shape
    is_best = np.zeros((cases, arms), np.bool_)
    doubtful = np.zeros(cases, np.bool_)
    for case in range(cases):
        best = runner_up = -math.inf
        for arm in range(arms):
            if is_open[case, arm]:
                best = max(best, merits[case, arm])
        for arm in range(arms):
            if is_open[case, arm]:
                is_best[case, arm] = merits[case, arm] >= best - _ROUNDING
                if not is_best[case, arm]:
                    runner_up = max(runner_up, merits[case, arm])
        doubtful[case] = best - runner_up < 2 * error
    return is_best, doubtful


@kernel
def closest_in_order(
    estimates: Floats,
    target: float,
    is_open: Flags,
    positions: Ints,
    orderings: Ints,
    error: float,
) -> tuple[Flags, Flags]:
    """Find the open arm closest to the target, where the estimates rise along an ordering.

    It is the last arm below the target, or the first that is not. Going by position also settles
    a flat curve, and one that has reached 0 or 1.

    Parameters
    ----------
    estimates, is_open : (cases, arms) arrays
    positions : (orderings, arms) array
        Each arm's place in each ordering.
    orderings : (cases,) array
        Each case's ordering.
    """
    cases, arms = estimates.shape
    is_best = np.zeros((cases, arms), np.bool_)
    doubtful = np.zeros(cases, np.bool_)
    for case in range(cases):
        # The nearest open arm on each side of the target, and its position.
        under, under_position = 0, -1
        over, over_position = 0, arms
        for arm in range(arms):
            position = positions[orderings[case], arm]
            below = estimates[case, arm] - target < -_ROUNDING
            # Conditional expressions compile without branches, which the data would mispredict.
            later = is_open[case, arm] & below & (position > under_position)
            sooner = is_open[case, arm] & (not below) & (position < over_position)
            under, under_position = (arm, position) if later else (under, under_position)
            over, over_position = (arm, position) if sooner else (over, over_position)
        under_by = target - estimates[case, under] if under_position >= 0 else math.inf
        over_by = abs(estimates[case, over] - target) if over_position < arms else math.inf
        distance = min(under_by, over_by)
        runner_up = max(under_by, over_by)
        if distance < math.inf:
            is_best[case, under] |= under_by <= over_by + _ROUNDING
            is_best[case, over] |= over_by <= under_by + _ROUNDING
        if distance < error:
            # The closest arm may lie on the target's other side, so any arm can be its rival.
            runner_up = _second_closest(estimates, target, is_open, case)
        doubtful[case] = runner_up - distance < 2 * error
    return is_best, doubtful


@inline
def _second_closest(estimates: Floats, target: float, is_open: Flags, case: int) -> float:
    """Return the second smallest distance of an open arm from the target, or else infinity."""
    closest = runner_up = math.inf
    for arm in range(estimates.shape[1]):
        if is_open[case, arm]:
            distance = abs(estimates[case, arm] - target)
            runner_up = min(runner_up, max(closest, distance))
            closest = min(closest, distance)
    return runner_up
