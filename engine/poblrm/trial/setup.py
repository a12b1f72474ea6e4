"""The setting that a design is run in, and the numbering of its arms."""

from typing import NamedTuple

import numpy as np

from poblrm.arrays import Flags
from poblrm.grid import CONTROL, Grid, Ordering
from poblrm.trial.plan import Trial


class Setup(NamedTuple):
    """The dose grid, the trial's plan, and the orderings that the design uses, if it lists any.

    An *arm* is a dose combination or the control. People and files name an arm by its *combination
    number*: from 1, with 0 for the control. Arrays name it by its *index* in `arms`. The two are
    equal only in a trial with a control.
    """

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
        """`above[i, j]`: arm j is strictly above arm i. Every combination is above the control.

        One combination is above a different one if it has at least as high a level of every drug or
        schedule.
        """
        return self.by_arm(self.grid.below, from_control=True)

    def by_arm(self, pairs: Flags, *, from_control: bool = False) -> Flags:
        """Turn a (combinations, combinations) relation into an (arms, arms) one.

        The control is related to nothing, unless `from_control` relates it to every combination.
        """
        padded = np.pad(pairs, (self.first, 0))
        padded[: self.first, self.first :] = from_control
        return np.ascontiguousarray(padded)

    def name_of(self, combination: int) -> str:
        """Return an arm's doses, or "the control", for the middle of a sentence."""
        return "the control" if combination == CONTROL else self.grid.label(combination)
