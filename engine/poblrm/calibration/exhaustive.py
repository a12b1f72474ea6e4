"""Grid search: every point, on all the trials."""

import math
from collections.abc import Generator, Sequence
from itertools import product

from poblrm.calibration.score import Outcome, Point, Score
from poblrm.calibration.steps import Objective, Standing, ask, best_of, feasible
from poblrm.errors import InputError, Problem

_REPORTS = 20


def grid_search(
    objective: Objective, grids: Sequence[Sequence[float]], trials: int, cap: float | None = None
) -> Generator[object, None, Point]:
    scores = yield from score_all(objective, list(product(*grids)), trials, cap)
    yield standing(1, scores, cap)
    return best_of(scores, cap)


def score_all(
    objective: Objective, points: list[Point], trials: int, cap: float | None, round: int = 0
) -> Generator[object, None, dict[Point, Score]]:
    """Reports the standing now and then: as a step of its own, or as part of a race's `round`."""
    every = math.ceil(len(points) / _REPORTS)

    def watch(so_far: dict[Point, Outcome]) -> Standing | None:
        due = len(so_far) % every == 0 and len(so_far) < len(points)
        if not due or not feasible(dict(list(so_far.items())[-every:])):
            return None
        return standing(round or 1, feasible(so_far), cap)._replace(partial=bool(round))

    scores = feasible((yield from ask(objective, points, trials, watch)))
    if not scores:
        raise InputError([Problem(("calibration", "grids"), "every point on them is infeasible")])
    return scores


def standing(round: int, scores: dict[Point, Score], cap: float | None) -> Standing:
    best = best_of(scores, cap)
    pcs = tuple(score.pcs.value for score in scores.values())
    kept = tuple(score.within(cap) for score in scores.values())
    return Standing(round, pcs, kept, best, scores[best])
