"""The grid search, which scores every point of the grids in full.

A *point* is one value for each parameter of the prior. It is judged by its geometric mean
probability of correct selection (PCS), and is *infeasible* if it makes no valid design. A
*standing* reports how the points scored so far compare.

The *race*, a search that drops poor points after each round of trials, scores its rounds with the
same `score_all`.
"""

import math
from collections.abc import Generator, Sequence
from itertools import product

from poblrm.errors import InputError, Problem
from poblrm.tuning.calibration.score import Outcome, Point, Score, best_of, feasible
from poblrm.tuning.calibration.steps import Objective, Standing, ask

_STANDINGS_PER_ROUND = 20
"""The most standings in a grid search, or in one round of a race. They are only for display."""


def grid_search(
    objective: Objective, grids: Sequence[Sequence[float]], trials: int, cap: float | None = None
) -> Generator[object, None, Point]:
    """Score every way of taking one value from each grid, and return the best point.

    Parameters
    ----------
    objective : Objective
        Gives each point's score, or says that it is infeasible.
    grids : sequence of sequences of float
        The values to try for each parameter.
    trials : int
        The simulated trials of each point in each scenario.
    cap : float, optional
        The largest share of patients who may be treated at an overdose.

    Yields
    ------
    Standing
        Up to twenty in all, among the objective's own events.

    Returns
    -------
    Point
        Of those within the cap, the one with the highest geometric mean PCS. If none is within
        it, the one that comes closest.

    Raises
    ------
    InputError
        If every point is infeasible.
    """
    scores = yield from score_all(objective, list(product(*grids)), trials, cap)
    yield standing(1, scores, cap)
    return best_of(scores, cap)


def score_all(
    objective: Objective,
    points: list[Point],
    trials: int,
    cap: float | None,
    race_round: int | None = None,
) -> Generator[object, None, dict[Point, Score]]:
    """Return the scores of the feasible points, and yield the standing now and then on the way.

    In a grid search each standing is a step of its own. Those of a `race_round` are partial.

    Raises `InputError` if every point is infeasible.
    """
    points_apart = math.ceil(len(points) / _STANDINGS_PER_ROUND)

    def interim_standing(so_far: dict[Point, Outcome]) -> Standing | None:
        is_due = len(so_far) % points_apart == 0 and len(so_far) < len(points)
        if not is_due:
            return None
        newest = list(so_far.values())[-points_apart:]
        if not any(isinstance(outcome, Score) for outcome in newest):
            return None
        if race_round is None:
            return standing(1, feasible(so_far), cap)
        return standing(race_round, feasible(so_far), cap)._replace(partial=True)

    outcomes = yield from ask(objective, points, trials, interim_standing)
    scores = feasible(outcomes)
    if not scores:
        raise InputError([Problem(("calibration", "grids"), "every point on them is infeasible")])
    return scores


def standing(round_number: int, scores: dict[Point, Score], cap: float | None) -> Standing:
    """Return how the scored points stand, with those within the cap marked as kept."""
    best = best_of(scores, cap)
    return Standing(
        round=round_number,
        pcs=tuple(score.pcs.value for score in scores.values()),
        kept=tuple(score.within(cap) for score in scores.values()),
        best=best,
        score=scores[best],
    )
