"""The data that a model is fitted to."""

from typing import NamedTuple, Self

import numpy as np

from poblrm.arrays import Ints


class TrialData(NamedTuple):
    """The outcomes so far, in a batch of trial states.

    A *state* is one trial's data so far, and an *arm* is a dose combination or the control. A model
    sees this and nothing else of a trial. In particular, it does not see the order in which the
    cohorts came.

    Attributes
    ----------
    patients : (states, arms) array
        The patients who count in the likelihood. The control is the first arm, if there is one.
    dlts : (states, arms) array
        Those of them who had a DLT.
    """

    patients: Ints
    dlts: Ints

    @classmethod
    def empty(cls, arms: int) -> Self:
        """Return one state with no patients, whose posterior is the prior."""
        nobody = np.zeros((1, arms), np.int64)
        return cls(nobody, nobody)
