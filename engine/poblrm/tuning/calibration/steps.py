"""What passes in and out of a calibration's search: the objective, and the steps it reports.

A search does not simulate. It asks an *objective* for the outcomes of points, where a point is one
value for each parameter of the prior. As it goes, it yields *steps*, which the window draws.

The *cyclic* search varies one parameter at a time. The *grid* search scores every point in full,
and the *race* scores them in rounds and drops the poor ones. PCS is the probability of correct
selection.

A point's *outcome* is its score from simulated trials, or the reason why it is *infeasible*: it
makes no valid design. The *best* point has the highest geometric mean PCS among those within any
*cap* on the share of patients treated at an overdose. If none is within it, it is the closest.
"""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from typing import NamedTuple

from poblrm.tuning.calibration.score import Infeasible, Outcome, Point, Score

Objective = Callable[[Sequence[Point], int], Generator[object, None, None]]
"""Given points and a number of trials, it yields each point's `Outcome`, in order. Any other events
among them, such as progress, are passed on."""


class LineSearch(NamedTuple):
    """A step of the cyclic search: one parameter's grid has been tried, with the others held."""

    cycle: int
    """The number of the cycle, from 1. A cycle tries each parameter once."""
    axis: int
    """The index, in a point, of the parameter that was varied."""
    outcomes: dict[float, Outcome]
    """The score of each value tried, or why it makes no valid design. The values rise."""
    incumbent: Point
    """The best point before this step."""
    challenger: float
    """The parameter's value with the best score, which may be the incumbent's own."""
    best: Point
    """The best point after this step."""
    score: Score
    """The score of `best`."""

    @property
    def accepted(self) -> bool:
        """Whether the search moved to the challenger."""
        return self.best != self.incumbent


class Standing(NamedTuple):
    """A step of a grid search or a race: how the points that have been scored so far stand."""

    round: int
    """The round of the race, from 1. A grid search has only one."""
    pcs: tuple[float, ...]
    """The geometric mean PCS of each point."""
    kept: tuple[bool, ...]
    """Whether each is still in the race or, in a grid search, within the cap on overdosing."""
    best: Point
    """The best point so far."""
    score: Score
    """The score of `best`."""
    partial: bool = False
    """The round is not over, and the next standing replaces this one."""


Step = LineSearch | Standing


def extended(steps: Sequence[Step], step: Step) -> list[Step]:
    """Return the history of a search with a new step, less any standing that it replaces."""

    def is_replaced(earlier: Step) -> bool:
        # A grid that ends in infeasible points reports its last standing twice.
        return isinstance(earlier, Standing) and (earlier.partial or earlier == step)

    return [earlier for earlier in steps if not is_replaced(earlier)] + [step]


def ask(
    objective: Objective,
    points: Sequence[Point],
    trials: int,
    interim_step: Callable[[dict[Point, Outcome]], Step | None] = lambda so_far: None,
) -> Generator[object, None, dict[Point, Outcome]]:
    """Return each point's outcome on so many trials, and pass on the objective's other events.

    After each outcome, `interim_step` is shown those so far, and may give a step to yield.
    """
    outcomes: dict[Point, Outcome] = {}
    with closing(objective(points, trials)) as events:
        for event in events:
            if not isinstance(event, Score | Infeasible):
                yield event
                continue
            point = points[len(outcomes)]
            outcomes[point] = event
            step = interim_step(outcomes)
            if step is not None:
                yield step
    return outcomes
