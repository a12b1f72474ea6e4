"""Searches of the whole grid: every point in full, or a race that drops those clearly behind."""

import math
from collections.abc import Generator, Sequence
from itertools import chain, pairwise, product

from poblrm.errors import InputError, Problem
from poblrm.tuning.calibration.score import Outcome, Point, Score
from poblrm.tuning.calibration.steps import Objective, Standing, ask, best_of, feasible

_FEWEST_TRIALS = 100
_GROWTH = 3
_FEWEST_PLACES = 20
_FULL_RUNS = 1_000
"""A round may always cost as much as so many runs of one design on one scenario."""
_REPORTS = 20


def round_trials(trials: int) -> list[int]:
    """The trials for each scenario that a point has had by the end of each round."""
    rounds = [trials]
    while rounds[0] // _GROWTH >= _FEWEST_TRIALS:
        rounds.insert(0, rounds[0] // _GROWTH)
    return rounds


def places(points: int, scenarios: int, rounds_left: int, rounds_run: int) -> int:
    """At most so many of a race's points run in a round, so that a flat grid stays affordable.

    This limit can drop a point that is not clearly behind. So it spares rounds that are cheap,
    which are those on few scenarios, and those are also the noisiest.
    """
    always = max(_FEWEST_PLACES, _FULL_RUNS // scenarios) * _GROWTH**rounds_left
    return int(min(points, max(always, math.ceil(points / _GROWTH**rounds_run))))


def most_trials(points: int, scenarios: int, trials: int) -> int:
    """For each scenario, over all points, if every place is taken."""
    rounds = round_trials(trials)
    return sum(
        places(points, scenarios, len(rounds) - at - 1, at) * (end - had)
        for at, (had, end) in enumerate(pairwise([0, *rounds]))
    )


def race(
    objective: Objective,
    grids: Sequence[Sequence[float]],
    trials: int,
    alpha: float,
    cap: float | None = None,
) -> Generator[object, None, Point]:
    """`alpha` is shared out over the rounds."""
    points, rounds = list(product(*grids)), round_trials(trials)
    starters = 0
    for number, so_many in enumerate(rounds, 1):
        scores = yield from score_all(objective, points, so_many, cap, number)
        starters = starters or len(scores)
        kept = {best_of(scores, cap)}
        if so_many < trials:
            close = kept | _contenders(scores, alpha / len(rounds), cap)
            ranked = _ranked({at: score for at, score in scores.items() if at in close}, cap)
            scenarios = len(scores[ranked[0]].correct)
            kept = set(ranked[: places(starters, scenarios, len(rounds) - number - 1, number)])
        yield standing(number, scores, cap)._replace(kept=tuple(each in kept for each in scores))
        points = [point for point in scores if point in kept]
        if len(points) == 1:
            break
    return points[0]


def _ranked(scores: dict[Point, Score], cap: float | None) -> list[Point]:
    """By turns with the cap and without: the best point is often at it, and over it by chance."""

    def order(limit: float | None) -> list[Point]:
        return sorted(scores, key=lambda point: scores[point].rank(limit), reverse=True)

    return list(dict.fromkeys(chain(*zip(order(cap), order(None), strict=True))))


def _contenders(scores: dict[Point, Score], alpha: float, cap: float | None) -> set[Point]:
    leaders = list(scores.values())
    if cap is not None:
        # Only a point that is surely within the cap may put others out, and when none is, those
        # closest to the cap stay in.
        leaders = [score for score in leaders if _overdose(score, alpha)[1] <= cap]
        limit = max(cap, min(_overdose(score, alpha)[1] for score in scores.values()))
        scores = {at: score for at, score in scores.items() if _overdose(score, alpha)[0] <= limit}
    if not leaders:
        return set(scores)
    leader = max(leaders, key=lambda score: score.log_pcs)
    leads = {point: leader.lead(score) for point, score in scores.items()}
    return {point for point, lead in leads.items() if lead.value <= lead.margin(alpha)}


def _overdose(score: Score, alpha: float) -> tuple[float, float]:
    share = score.overdose
    return share.value - share.margin(alpha), share.value + share.margin(alpha)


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
