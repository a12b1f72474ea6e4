"""A scenario of true toxicities, and what counts as correct or as an overdose under it.

Simulated trials draw their patients' outcomes from a scenario, and are scored against it. An *arm*
is a combination, numbered from 1, or the control, numbered 0. Arrays by arm start with the
control, if there is one.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from poblrm import limits
from poblrm.grid import CONTROL, Grid
from poblrm.trial.plan import Trial
from poblrm.values import Count, Name, Proportion, Value

_ROUNDING = 1e-9
"""Toxicities that differ by no more than this are equal, but for floating-point error."""
_CLEARLY_TOXIC = 0.05
"""Stopping is correct when every combination is more than this above the target.

The margin is this program's own convention. It affects how trials are scored, and no dosing.
"""


class Answer(NamedTuple):
    """The outcomes of a trial that count as correct."""

    arms: tuple[int, ...]
    """The arms that it is correct to select."""
    stop: bool
    """Whether it is correct to stop and select nothing."""


class Scenario(Value):
    """A supposed true toxicity for every arm."""

    name: Name
    toxicity: Annotated[tuple[Proportion, ...], Field(max_length=limits.COMBINATIONS)]
    """The probability of a dose-limiting toxicity at each combination, in order of number."""
    control: Proportion | None = None
    """The control's true toxicity, or None in a trial without a control."""
    correct: tuple[Count, ...] | None = None
    """The arms that the user has set as correct, or None for those closest to the target.

    It is empty when only stopping is correct.
    """

    @property
    def arms(self) -> range:
        """The number of each arm, control first."""
        first = 1 if self.control is None else CONTROL
        return range(first, len(self.toxicity) + 1)

    @property
    def truth(self) -> NDArray[np.float64]:
        """The true toxicity of each arm, control first."""
        return np.array(self.toxicity if self.control is None else (self.control, *self.toxicity))

    def over_target(self, trial: Trial) -> NDArray[np.float64]:
        """Return how far each arm is above the target.

        For an excess, the control's toxicity is subtracted first.
        """
        baseline = self.truth[0] if trial.excess else 0.0
        return self.truth - baseline - trial.target

    def overdoses(self, trial: Trial) -> NDArray[np.bool_]:
        """Return whether each arm is an overdose, which is any combination above the target.

        The control is standard care, and never is one.
        """
        is_combination = np.array(self.arms) > CONTROL
        return (self.over_target(trial) > _ROUNDING) & is_combination

    def answer(self, trial: Trial, can_stop: bool) -> Answer:
        """Return the outcomes of a trial that count as correct under this scenario.

        Unless they were set by hand, they are the arms closest to the target. But if every
        combination is clearly too toxic, and the design `can_stop` for toxicity, then stopping is
        correct and no combination is. The control stays correct if it is the closest.
        """
        if self.correct is not None:
            return Answer(tuple(sorted(self.correct)), stop=not self.correct)
        arms = np.array(self.arms)
        over_target = self.over_target(trial)
        distance = np.abs(over_target)
        closest = arms[distance <= distance.min() + _ROUNDING].tolist()
        all_too_toxic = (over_target[arms > CONTROL] > _CLEARLY_TOXIC + _ROUNDING).all()
        if can_stop and all_too_toxic:
            return Answer(tuple(arm for arm in closest if arm == CONTROL), stop=True)
        return Answer(tuple(closest), stop=False)

    def inversion(self, grid: Grid) -> tuple[int, int] | None:
        """Return a lower arm and a higher arm whose toxicities are the wrong way round, if any.

        The control counts as lower than every combination.
        """
        toxicity = np.array(self.toxicity)
        # Both are indexed [i, j]: combination i + 1 is below, or more toxic than, j + 1.
        more_toxic = toxicity[:, None] > toxicity
        inverted = np.argwhere(grid.below & more_toxic)
        if len(inverted):
            low, high = inverted[0]
            return int(low) + 1, int(high) + 1
        if self.control is not None and self.control > toxicity.min():
            return CONTROL, int(toxicity.argmin()) + 1
        return None
