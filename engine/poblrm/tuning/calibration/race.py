"""The race: a search of the whole grid that stops simulating the points which are clearly behind.

A *point* is one value for each parameter of the prior. All points start on a few trials, and each
round gives those that are still in three times as many in all. A *cap*, if there is one, limits the
share of patients who are treated at an overdose.

Points are compared by their probability of correct selection (PCS), and the *leader* has the
highest mean of its logarithm over the scenarios. A round's *places* are the most points that it may
run. The constants below trade time against the risk of dropping the best point.

The *best* point is the one of highest *rank*. Any point within the cap ranks above any point over
it. Within the cap, the higher geometric mean PCS ranks higher, and over it the smaller share at an
overdose does. A point is *infeasible* if it makes no valid design. A *standing* reports how the
points compare. Paired errors come from the spread between *blocks*, which are groups of trials.
"""

import math
from collections.abc import Generator, Sequence
from itertools import product

from poblrm.tuning.calibration.full_grid import score_all, standing
from poblrm.tuning.calibration.score import Point, Score, best_of
from poblrm.tuning.calibration.steps import Objective

_FEWEST_TRIALS = 100
"""The fewest trials in each scenario in the first round, unless the whole race has fewer."""
_GROWTH = 3
"""From one round to the next, the trials grow by this factor and the places shrink by it."""
_FEWEST_PLACES = 20
"""The last round has at least this many places, if so many points entered."""
_FULL_RUNS = 1_000
"""A round may always cost as much as so many full runs of one design on one scenario."""


def race(
    objective: Objective,
    grids: Sequence[Sequence[float]],
    trials: int,
    alpha: float,
    cap: float | None = None,
) -> Generator[object, None, Point]:
    """Race every point of the grids in rounds, and return the winner.

    Parameters
    ----------
    objective : Objective
        Gives each point's score, with its sums by block, or says that it is infeasible.
    grids : sequence of sequences of float
        The values to try for each parameter.
    trials : int
        The simulated trials in each scenario of a point that lasts to the end.
    alpha : float
        The significance level for dropping a point. Each of R rounds uses alpha / R.
    cap : float, optional
        The largest share of patients who may be treated at an overdose.

    Yields
    ------
    Standing
        One at the end of each round and partial ones during it, among the objective's own events.

    Returns
    -------
    Point
        The best point of the last round, or the only one that is left before that.

    Raises
    ------
    InputError
        If every point is infeasible.

    Notes
    -----
    All points meet the same patients. After each round but the last, a point is dropped if

    - the leader's lead over it in mean log PCS is more than z(1 - alpha / 2R) paired standard
      errors;
    - it is clearly over the cap, and clearly further from it than some other point; or
    - the next round has too few `places`, which go to the best.

    The best point of a round is never dropped.
    """
    points = list(product(*grids))
    schedule = round_trials(trials)
    entrants = 0
    for number, trials_so_far in enumerate(schedule, 1):
        scores = yield from score_all(objective, points, trials_so_far, cap, race_round=number)
        if number == 1:
            entrants = len(scores)
        best = best_of(scores, cap)
        kept = {best}
        if number < len(schedule):
            contenders = {best} | _contenders(scores, alpha / len(schedule), cap)
            ranked = _ranked({point: scores[point] for point in scores if point in contenders}, cap)
            room = places(
                entrants,
                # `correct` has a count of correct trials for each scenario.
                scenarios=len(scores[best].correct),
                rounds_before=number,
                rounds_after=len(schedule) - number - 1,
            )
            kept = set(ranked[:room])
        still_in = tuple(point in kept for point in scores)
        yield standing(number, scores, cap)._replace(kept=still_in)
        points = [point for point in scores if point in kept]
        if len(points) == 1:
            break
    return points[0]


def round_trials(trials: int) -> list[int]:
    """Return the trials in each scenario that a point has had by the end of each round."""
    schedule = [trials]
    while schedule[0] // _GROWTH >= _FEWEST_TRIALS:
        schedule.insert(0, schedule[0] // _GROWTH)
    return schedule


def places(entrants: int, scenarios: int, rounds_before: int, rounds_after: int) -> int:
    """Return the most points that may run in a round, so that a race of near equals stays
    affordable.

    Each round has places for a third as many as the one before. That can drop a point which is not
    clearly behind, so the limit spares rounds that are cheap. Those are the rounds on few
    scenarios, which are also the noisiest.

    `entrants` is the number of feasible points in the first round. The last two arguments count the
    rounds on either side of this one.
    """
    affordable = max(_FEWEST_PLACES, _FULL_RUNS // scenarios) * _GROWTH**rounds_after
    thinned = math.ceil(entrants / _GROWTH**rounds_before)
    return int(min(entrants, max(affordable, thinned)))


def most_trials(entrants: int, scenarios: int, trials: int) -> int:
    """Return a race's trials in each scenario, summed over its points, if every place is taken."""
    schedule = round_trials(trials)
    total = trials_before = 0
    for rounds_before, trials_so_far in enumerate(schedule):
        rounds_after = len(schedule) - rounds_before - 1
        runners = places(entrants, scenarios, rounds_before, rounds_after)
        total += runners * (trials_so_far - trials_before)
        trials_before = trials_so_far
    return total


def _contenders(scores: dict[Point, Score], alpha: float, cap: float | None) -> set[Point]:
    """Return the points that are neither clearly behind the leader nor clearly over the cap."""
    possible_leaders = list(scores.values())
    if cap is not None:
        # Only a point that is surely within the cap may put others out.
        possible_leaders = [each for each in scores.values() if _most_overdose(each, alpha) <= cap]
        # When none is, those closest to the cap stay in.
        limit = max(cap, min(_most_overdose(each, alpha) for each in scores.values()))
        scores = {
            point: score
            for point, score in scores.items()
            if _least_overdose(score, alpha) <= limit
        }
    if not possible_leaders:
        return set(scores)
    leader = max(possible_leaders, key=lambda score: score.log_pcs)
    leads = {point: leader.lead(score) for point, score in scores.items()}
    return {point for point, lead in leads.items() if lead.value <= lead.margin(alpha)}


def _ranked(scores: dict[Point, Score], cap: float | None) -> list[Point]:
    """Return the points, best first, taken by turns from the ranking with the cap and without.

    The truly best point is often right at the cap, and so may be over it by chance.
    """
    with_cap = sorted(scores, key=lambda point: scores[point].rank(cap), reverse=True)
    without_cap = sorted(scores, key=lambda point: scores[point].rank(None), reverse=True)
    by_turns = [point for pair in zip(with_cap, without_cap, strict=True) for point in pair]
    return list(dict.fromkeys(by_turns))


def _least_overdose(score: Score, alpha: float) -> float:
    """Return the lower end of the interval for the share of patients treated at an overdose."""
    return score.overdose.value - score.overdose.margin(alpha)


def _most_overdose(score: Score, alpha: float) -> float:
    """Return the upper end of the interval for the share of patients treated at an overdose."""
    return score.overdose.value + score.overdose.margin(alpha)
