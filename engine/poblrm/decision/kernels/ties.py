"""Breaks ties by a draw that depends only on a trial's seed and its data.

So a real trial gets the same answer whenever it is reopened, and a simulated one gets the same
answer on any number of workers. Trials under way depend on the exact draw: it must never change.
"""

import numpy as np

from poblrm.arrays import Flags, Floats, Ints, Seeds
from poblrm.numerics.compile import inline, kernel
from poblrm.numerics.repeats import scramble
from poblrm.trial.states import NOBODY

# These keep a trial's two draws independent of each other.
_FOR_ORDERING, _FOR_ARM = 1, 2


@inline
def _draw(seed: np.uint64, digest: np.uint64, purpose: int, options: int) -> int:
    """Return a number from 0 to `options` - 1, by scaling the top 32 bits of a hash."""
    word = scramble(scramble(seed + np.uint64(purpose)) ^ digest)
    return int(np.int64(((word >> np.uint64(32)) * np.uint64(options)) >> np.uint64(32)))


@kernel
def draw_orderings(
    scores: Floats, tolerance: float, digests: Seeds, at: Ints, seeds: Seeds
) -> tuple[Ints, Ints, Ints]:
    """Draw one of the top-scoring orderings for each trial.

    A state under one ordering is a *case*. Trials that draw the same case share its verdict.

    Parameters
    ----------
    scores : (states, orderings) array
        The log of each ordering's probability, up to a constant.
    tolerance : float
        Scores that are this close to the best tie with it.
    digests : (states,) array
        The hash of each state's data.
    at, seeds : (trials,) arrays
        Each trial's state, and its seed.

    Returns
    -------
    rows, orderings : (cases,) arrays
        The state and the ordering of each distinct case.
    cases : (trials,) array
        Each trial's case.
    """
    states, count = scores.shape
    # Each state's leaders are packed at the start of its `count` places. The loop writes before it
    # tests, which spares a branch and needs one place to spare.
    leaders = np.empty(states * count + 1, np.int16)
    leader_counts = np.empty(states, np.int16)
    total = 0.0
    for state in range(states):
        best = scores[state, 0]
        for ordering in range(count):
            best = max(best, scores[state, ordering])
            total += scores[state, ordering]
        packed = 0
        for ordering in range(count):
            leaders[state * count + packed] = ordering
            packed += int(scores[state, ordering] >= best - tolerance)
        leader_counts[state] = packed
    if not np.isfinite(total):
        raise ArithmeticError("an ordering's score is not a number")

    case_of_place = np.full(states * count, NOBODY, np.int32)
    rows = np.empty(len(at), np.int64)
    orderings = np.empty(len(at), np.int64)
    cases = np.empty(len(at), np.int64)
    case_count = 0
    for trial in range(len(at)):
        state = at[trial]
        place = state * count
        if count > 1:
            place += _draw(seeds[trial], digests[state], _FOR_ORDERING, leader_counts[state])
        if case_of_place[place] == NOBODY:
            case_of_place[place] = case_count
            rows[case_count] = state
            orderings[case_count] = leaders[place]
            case_count += 1
        cases[trial] = case_of_place[place]
    return rows[:case_count], orderings[:case_count], cases


@kernel
def draw_arms(best: Flags, cases: Ints, digests: Seeds, at: Ints, seeds: Seeds) -> Ints:
    """Return one of the best arms for each trial, or `NOBODY` where there is none.

    `best` is by case and arm, and `cases` gives each trial's case. The other arguments are those
    of `draw_orderings`.
    """
    count = best.shape[1]
    leaders = np.empty(best.size + 1, np.int16)
    leader_counts = np.empty(len(best), np.int16)
    for case in range(len(best)):
        packed = 0
        for arm in range(count):
            leaders[case * count + packed] = arm
            packed += int(best[case, arm])
        leader_counts[case] = packed

    arms = np.empty(len(at), np.int64)
    for trial in range(len(at)):
        case = cases[trial]
        options = leader_counts[case]
        drawn = _draw(seeds[trial], digests[at[trial]], _FOR_ARM, options) if options > 1 else 0
        arms[trial] = leaders[case * count + drawn] if options else NOBODY
    return arms
