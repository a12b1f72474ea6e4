"""Cyclic calibration: Algorithm 2 of Chen and Mozgunov."""

from collections.abc import Generator, Sequence
from itertools import count

from poblrm.tuning.calibration.score import Point, Score
from poblrm.tuning.calibration.steps import Line, Objective, ask, best_of, feasible


def cyclic_search(
    objective: Objective,
    grids: Sequence[Sequence[float]],
    start: Point,
    trials: int,
    alpha: float,
    cap: float | None = None,
) -> Generator[object, None, Point]:
    """The start must be feasible. Every move raises the rank, so no point comes round again."""
    best = start
    for cycle in count(1):
        before = best
        for axis, grid in enumerate(grids):
            values = sorted({*grid, best[axis]})
            if len(values) == 1:
                continue
            line = [(*best[:axis], value, *best[axis + 1 :]) for value in values]
            outcomes = yield from ask(objective, line, trials)
            scores, incumbent = feasible(outcomes), best
            challenger = best_of({incumbent: scores[incumbent]} | scores, cap)
            if _beats(scores[challenger], scores[incumbent], alpha, cap):
                best = challenger
            by_value = dict(zip(values, outcomes.values(), strict=True))
            yield Line(cycle, axis, by_value, incumbent, challenger[axis], best, scores[best])
        if best == before:
            break
    return best


def _beats(challenger: Score, incumbent: Score, alpha: float, cap: float | None) -> bool:
    # A PCS of zero has no interval, and like a broken cap it is never worth holding on to.
    if not (incumbent.within(cap) and all(incumbent.correct)):
        return challenger.rank(cap) > incumbent.rank(cap)
    return incumbent.interval(alpha)[1] < challenger.interval(alpha)[0]
