"""What a search asks of its objective, and the steps that it reports."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from typing import NamedTuple

from poblrm.tuning.calibration.score import Infeasible, Outcome, Point, Score

Objective = Callable[[Sequence[Point], int], Generator[object, None, None]]
"""Given points and a number of trials, yields each point's `Outcome` in order. Any other events
among them are passed on."""


class Stage(NamedTuple):
    """What a calibration has turned to."""

    activity: str


class Line(NamedTuple):
    """A cyclic search has tried one parameter's grid, holding the others."""

    cycle: int
    axis: int
    outcomes: dict[float, Outcome]
    """By the parameter's value, in rising order."""
    incumbent: Point
    challenger: float
    best: Point
    score: Score

    @property
    def accepted(self) -> bool:
        return self.best != self.incumbent


class Standing(NamedTuple):
    """The points of a grid search, or of a race's round, that have been scored so far."""

    round: int
    pcs: tuple[float, ...]
    kept: tuple[bool, ...]
    """Whether each is still in the race or, in a grid search, within the cap."""
    best: Point
    score: Score
    partial: bool = False
    """The next standing replaces this one."""


Step = Line | Standing


def extended(steps: Sequence[Step], step: Step) -> list[Step]:
    """The history of a search, one step on."""
    # A grid that ends in infeasible points reports its last standing twice.
    kept = (each for each in steps if isinstance(each, Line) or not (each.partial or each == step))
    return [*kept, step]


def ask(
    objective: Objective,
    points: Sequence[Point],
    trials: int,
    watch: Callable[[dict[Point, Outcome]], Step | None] = lambda so_far: None,
) -> Generator[object, None, dict[Point, Outcome]]:
    """`watch` sees the outcomes as they grow, and may give a step to report."""
    found: dict[Point, Outcome] = {}
    with closing(objective(points, trials)) as events:
        for event in events:
            if not isinstance(event, Score | Infeasible):
                yield event
                continue
            found[points[len(found)]] = event
            if step := watch(found):
                yield step
    return found


def feasible(outcomes: dict[Point, Outcome]) -> dict[Point, Score]:
    return {point: each for point, each in outcomes.items() if isinstance(each, Score)}


def best_of(scores: dict[Point, Score], cap: float | None) -> Point:
    """The first of the best."""
    return max(scores, key=lambda point: scores[point].rank(cap))
