"""A scenario of true toxicities, and what counts as right or too toxic under it."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from poblrm import limits
from poblrm.grid import Grid
from poblrm.trial.plan import Trial
from poblrm.values import Count, Name, Proportion, Value

_ROUNDING = 1e-9
_CLEARLY_TOXIC = 0.05


class Answer(NamedTuple):
    """The outcomes of a trial that count as correct."""

    arms: tuple[int, ...]
    stop: bool


class Scenario(Value):
    name: Name
    toxicity: Annotated[tuple[Proportion, ...], Field(max_length=limits.COMBINATIONS)]
    control: Proportion | None = None
    correct: tuple[Count, ...] | None = None
    """Hand-set correct arms; empty when only stopping is correct. None means the closest."""

    @property
    def arms(self) -> range:
        return range(0 if self.control is not None else 1, len(self.toxicity) + 1)

    @property
    def truth(self) -> NDArray[np.float64]:
        """The true toxicity of each arm, control first."""
        return np.array(self.toxicity if self.control is None else (self.control, *self.toxicity))

    def over_target(self, trial: Trial) -> NDArray[np.float64]:
        """How far each arm is above the target, on the target's scale."""
        return self.truth - (self.truth[0] if trial.excess else 0.0) - trial.target

    def overdoses(self, trial: Trial) -> NDArray[np.bool_]:
        """Which arms are overdoses. The control is standard care, and never is one."""
        return (self.over_target(trial) > _ROUNDING) & (np.array(self.arms) > 0)

    def answer(self, trial: Trial, can_stop: bool) -> Answer:
        if self.correct is not None:
            return Answer(tuple(sorted(self.correct)), stop=not self.correct)
        over, arms = self.over_target(trial), np.array(self.arms)
        closest = np.abs(over) <= np.abs(over).min() + _ROUNDING
        stop = can_stop and bool((over[arms > 0] > _CLEARLY_TOXIC + _ROUNDING).all())
        return Answer(tuple(int(arm) for arm in arms[closest] if not (stop and arm)), stop)

    def inversion(self, grid: Grid) -> tuple[int, int] | None:
        """A lower and a higher arm whose toxicities are the wrong way round, if any."""
        toxicity = np.array(self.toxicity)
        for low, high in np.argwhere(grid.below & (toxicity[:, None] > toxicity)):
            return int(low) + 1, int(high) + 1
        if self.control is not None and self.control > toxicity.min():
            return 0, int(toxicity.argmin()) + 1
        return None
