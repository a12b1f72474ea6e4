"""Breaks ties by a draw that depends only on a trial's seed and its data.

So a real trial gets the same answer whenever it is reopened, and a simulated one gets the same
answer on any number of workers. Trials under way depend on the exact draw: it must never change.

A trial has up to two draws for each decision. The first is among the *orderings* (lists of the
combinations from least to most toxic) that fit its data equally well. The second is among the
*arms* (dose combinations or the control) that are equally good under that ordering.

A *state* is one trial's data so far, and many trials may share one. A *case* is a state together
with one ordering. Between the two draws, the caller finds the best arms of each distinct case, once
for all the trials that drew it. The *leaders* are the orderings, or the arms, that tie for best.
"""

import numpy as np

from poblrm.arrays import Flags, Floats, Ints, Seeds
from poblrm.numerics.compile import inline, kernel
from poblrm.numerics.repeats import scramble
from poblrm.trial.states import NOBODY

# These keep a trial's two draws independent of each other.
_FOR_ORDERING, _FOR_ARM = 1, 2

_NO_CASE = -1
"""Marks a state and ordering that no trial has drawn yet."""


@inline
def _draw(seed: np.uint64, digest: np.uint64, purpose: int, options: int) -> int:
    """Return a number from 0 to `options` - 1, by scaling the top 32 bits of a hash."""
    word = scramble(scramble(seed + np.uint64(purpose)) ^ digest)
    return int(np.int64(((word >> np.uint64(32)) * np.uint64(options)) >> np.uint64(32)))


@kernel
def draw_orderings(
    scores: Floats, tolerance: float, digests: Seeds, at: Ints, seeds: Seeds
) -> tuple[Ints, Ints, Ints]:
    """Draw one of the top-scoring orderings for each trial, and list the distinct cases.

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
        Each trial's case, as an index into those.

    Raises
    ------
    ArithmeticError
        If any score is NaN or infinite.
    """
    states, count = scores.shape
    # Each state has `count` places in `leaders`, and its leaders are packed at their start. The
    # loop writes every ordering to the next free place, and moves on only if it leads. That avoids
    # a branch.
    leaders = np.empty(states * count + 1, np.int16)
    leader_counts = np.empty(states, np.int16)
    # One NaN or infinite score makes this sum so too, which lets a single test check them all.
    score_sum = 0.0
    for state in range(states):
        best = scores[state, 0]
        for ordering in range(count):
            best = max(best, scores[state, ordering])
            score_sum += scores[state, ordering]
        packed = 0
        for ordering in range(count):
            leaders[state * count + packed] = ordering
            packed += int(scores[state, ordering] >= best - tolerance)
        leader_counts[state] = packed
    if not np.isfinite(score_sum):
        raise ArithmeticError("an ordering's score is not a number")

    case_of_place = np.full(states * count, _NO_CASE, np.int32)
    rows = np.empty(len(at), np.int64)
    orderings = np.empty(len(at), np.int64)
    cases = np.empty(len(at), np.int64)
    case_count = 0
    for trial in range(len(at)):
        state = at[trial]
        place = state * count
        if count > 1:
            place += _draw(seeds[trial], digests[state], _FOR_ORDERING, leader_counts[state])
        if case_of_place[place] == _NO_CASE:
            case_of_place[place] = case_count
            rows[case_count] = state
            orderings[case_count] = leaders[place]
            case_count += 1
        cases[trial] = case_of_place[place]
    return rows[:case_count], orderings[:case_count], cases


@kernel
def draw_arms(best: Flags, cases: Ints, digests: Seeds, at: Ints, seeds: Seeds) -> Ints:
    """Return one of the best arms for each trial, or `NOBODY` (-1) if its case has none.

    `best` is a (cases, arms) array that marks the leaders, and `cases` gives each trial's case. The
    other arguments are those of `draw_orderings`.
    """
    count = best.shape[1]
    # Each case's leaders are packed as in `draw_orderings`.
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
