"""Trials as arrays, many at once. Arms are indices into `Setup.arms`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Flags, Ints, Seeds
from poblrm.trial.data import TrialData

NOBODY = -1


class States(NamedTuple):
    """Everything that a decision depends on, by state and then by arm."""

    patients: Ints
    dlts: Ints
    eliminated: Flags
    held_at: Ints
    """The last cohort's arm if its DLTs reached the target, else `NOBODY`."""
    current: Ints
    """The last combination given, or `NOBODY`."""
    current_held: Flags
    """Whether the DLTs of that combination's last cohort reached the target."""
    enrolled: Ints
    """Evaluated patients who count toward the sample size."""
    digests: Seeds
    """For drawing among ties: of patients and DLTs alone. Different counts can share one."""

    @property
    def data(self) -> TrialData:
        return TrialData(self.patients, self.dlts)

    def at(self, rows: Ints) -> "States":
        return States._make(field.take(rows, axis=0) for field in self)


def joined(states: Sequence[States]) -> States:
    return States(*map(np.concatenate, zip(*states, strict=True)))


class Outcomes(NamedTuple):
    """A cohort for each trial."""

    arms: Ints
    patients: Ints
    dlts: Ints
    control_patients: Ints
    control_dlts: Ints
    backfill: bool = False
    """Such cohorts add to the counts and can eliminate, but are not the last cohort."""


class Memory(NamedTuple):
    """What of the history the states keep. The less that is, the more trials share a state."""

    target: float
    excess: bool
    first_combination: int
    above: Flags
    eliminating_dlts: Ints
    """By patients: the fewest DLTs that eliminate a combination. Empty if none do."""
    keeps_held: bool = False
    keeps_current: bool = False
