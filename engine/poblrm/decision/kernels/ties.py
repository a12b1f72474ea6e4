"""Breaks ties by a draw that depends only on a trial's seed and its data."""

import numpy as np

from poblrm.arrays import Flags, Floats, Ints, Seeds
from poblrm.numerics.compile import inline, kernel
from poblrm.numerics.repeats import scramble
from poblrm.trial.states import NOBODY


@inline
def _draw(seed: np.uint64, digest: np.uint64, purpose: int, options: int) -> int:
    word = scramble(scramble(seed + np.uint64(purpose)) ^ digest)
    return int(np.int64(((word >> np.uint64(32)) * np.uint64(options)) >> np.uint64(32)))


@kernel
def draw_orderings(
    scores: Floats, tie: float, digests: Seeds, at: Ints, seeds: Seeds
) -> tuple[Ints, Ints, Ints]:
    """Draw a top-scoring ordering for each trial.

    Returns the distinct cases, as their states and orderings, and each trial's index among them.
    """
    states, count = scores.shape
    tied, ties = np.empty(states * count + 1, np.int16), np.empty(states, np.int16)
    check = 0.0
    for state in range(states):
        best, found = scores[state, 0], 0
        for ordering in range(count):
            best = max(best, scores[state, ordering])
            check += scores[state, ordering]
        for ordering in range(count):
            tied[state * count + found] = ordering
            found += int(scores[state, ordering] >= best - tie)
        ties[state] = found
    if not np.isfinite(check):
        raise ArithmeticError("an ordering's score is not a number")
    case_of = np.full(states * count, NOBODY, np.int32)
    rows, orderings = np.empty(len(at), np.int64), np.empty(len(at), np.int64)
    cases, found = np.empty(len(at), np.int64), 0
    for trial in range(len(at)):
        state = at[trial]
        place = state * count
        if count > 1:
            place += _draw(seeds[trial], digests[state], 1, ties[state])
        if case_of[place] == NOBODY:
            case_of[place], rows[found], orderings[found] = found, state, tied[place]
            found += 1
        cases[trial] = case_of[place]
    return rows[:found], orderings[:found], cases


@kernel
def draw_arms(best: Flags, cases: Ints, digests: Seeds, at: Ints, seeds: Seeds) -> Ints:
    """Draw one of the best arms for each trial, or `NOBODY` where there is none."""
    count = best.shape[1]
    tied, ties = np.empty(best.size + 1, np.int16), np.empty(len(best), np.int16)
    for case in range(len(best)):
        found = 0
        for arm in range(count):
            tied[case * count + found] = arm
            found += int(best[case, arm])
        ties[case] = found
    arms = np.empty(len(at), np.int64)
    for trial in range(len(at)):
        case = cases[trial]
        draw = _draw(seeds[trial], digests[at[trial]], 2, ties[case]) if ties[case] > 1 else 0
        arms[trial] = tied[case * count + draw] if ties[case] else NOBODY
    return arms
