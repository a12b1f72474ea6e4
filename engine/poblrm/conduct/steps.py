"""The steps of a dose pathway, as plain values. `pathways` computes them."""

from collections.abc import Iterator, Sequence
from enum import StrEnum
from typing import NamedTuple

from poblrm.grid.grid import CONTROL, Grid
from poblrm.trial.cohorts import Cohort
from poblrm.trial.plan import Trial
from poblrm.trial.stops import Stop

MOST_COHORTS = 3
MOST_PATHWAYS = 10_000


class Move(StrEnum):
    ESCALATE = "escalate"
    STAY = "stay"
    DE_ESCALATE = "de-escalate"
    SIDEWAYS = "sideways"
    """One factor goes up and another down, so the grid does not say which is more toxic."""


class Step(NamedTuple):
    """One outcome of a future cohort, and the decision that would follow it."""

    cohort: Cohort
    combination: int | None
    stop: Stop | None
    tied: bool
    """The seeded draw chose among equally good answers."""
    following: tuple["Step", ...]
    """Every outcome of the cohort after this one. Empty after a stop, and at the horizon."""


def move(grid: Grid, start: int, end: int) -> Move:
    """In the grid's partial order, with the control below every combination."""
    if start == end:
        return Move.STAY
    if CONTROL in (start, end):
        return Move.ESCALATE if start == CONTROL else Move.DE_ESCALATE
    if not grid.rises[end - 1, start - 1]:
        return Move.ESCALATE
    return Move.SIDEWAYS if grid.rises[start - 1, end - 1] else Move.DE_ESCALATE


def horizon(trial: Trial, size: int) -> int:
    """How many cohorts of this size can be followed without too many pathways."""
    outcomes = (size + 1) * (trial.control_size + 1)
    return sum(outcomes**cohorts <= MOST_PATHWAYS for cohorts in range(1, MOST_COHORTS + 1))


def routes(steps: Sequence[Step]) -> Iterator[tuple[Step, ...]]:
    """Each pathway from its first step to its last."""
    for step in steps:
        for rest in routes(step.following) if step.following else [()]:
            yield (step, *rest)
