"""What a design is run on."""

from typing import NamedTuple

import numpy as np

from poblrm.arrays import Flags
from poblrm.grid import CONTROL, Grid, Ordering
from poblrm.trial.plan import Trial


class Setup(NamedTuple):
    grid: Grid
    trial: Trial
    orderings: tuple[Ordering, ...] = ()

    @property
    def arms(self) -> range:
        """The combination number of each arm, control first. Arrays by arm follow this."""
        return range(CONTROL if self.trial.control else 1, self.grid.size + 1)

    @property
    def first(self) -> int:
        """The index among the arms of combination 1."""
        return 0 if self.trial.control is None else 1

    @property
    def above(self) -> Flags:
        """`above[i, j]`: arm j is strictly above arm i. Every combination is above the control."""
        return self.by_arm(self.grid.below, from_control=True)

    def by_arm(self, pairs: Flags, *, from_control: bool = False) -> Flags:
        """A relation between combinations, as one between arms."""
        padded = np.pad(pairs, (self.first, 0))
        padded[: self.first, self.first :] = from_control
        return np.ascontiguousarray(padded)
