"""Breaks ties by a draw that depends only on a trial's seed and its data."""

import numpy as np

from poblrm.arrays import Flags, Floats, Ints, Seeds
from poblrm.decision.kernels.states import NOBODY, scramble
from poblrm.models.kernels.compile import inline, kernel

SCORE_TIE = 1e-7


@inline
def _draw(seed: np.uint64, digest: np.uint64, purpose: int, options: int) -> int:
    word = scramble(scramble(seed + np.uint64(purpose)) ^ digest)
    return int(((word >> np.uint64(32)) * np.uint64(options)) >> np.uint64(32))


@kernel
def draw_orderings(
    scores: Floats, digests: Seeds, at: Ints, seeds: Seeds
) -> tuple[Ints, Ints, Ints]:
    """Draw a top-scoring ordering for each trial.

    Returns the distinct cases, as their states and orderings, and each trial's index among them.
    """
    count = scores.shape[1]
    case_of = np.full(scores.shape, NOBODY, np.int32)
    rows, orderings = np.empty(len(at), np.int64), np.empty(len(at), np.int64)
    cases, tied = np.empty(len(at), np.int64), np.empty(count + 1, np.int64)
    found = 0
    for trial in range(len(at)):
        state = at[trial]
        best, ties, check = scores[state, 0], 0, 0.0
        for ordering in range(count):
            best = max(best, scores[state, ordering])
            check += scores[state, ordering]
        if not np.isfinite(check):
            raise ArithmeticError("an ordering's score is not a number")
        for ordering in range(count):
            tied[ties] = ordering
            ties += int(scores[state, ordering] >= best - SCORE_TIE)
        ordering = tied[_draw(seeds[trial], digests[state], 1, ties)]
        if case_of[state, ordering] == NOBODY:
            case_of[state, ordering], rows[found], orderings[found] = found, state, ordering
            found += 1
        cases[trial] = case_of[state, ordering]
    return rows[:found], orderings[:found], cases


@kernel
def draw_arms(closest: Flags, cases: Ints, digests: Seeds, at: Ints, seeds: Seeds) -> Ints:
    """Draw one of the closest arms for each trial, or `NOBODY` where there is none."""
    arms, tied = np.empty(len(at), np.int64), np.empty(closest.shape[1] + 1, np.int64)
    for trial in range(len(at)):
        ties = 0
        for arm in range(closest.shape[1]):
            tied[ties] = arm
            ties += int(closest[cases[trial], arm])
        arms[trial] = tied[_draw(seeds[trial], digests[at[trial]], 2, ties)] if ties else NOBODY
    return arms
