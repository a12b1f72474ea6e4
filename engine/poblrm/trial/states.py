"""Trials as arrays, so that a design can decide for thousands at once.

A *state* is all that a decision depends on. Trials whose histories differ often reach the same
state, and then share one row here and one fit of the model. An *arm* is a dose combination or the
control. Arms are held as indices into `Setup.arms`, from 0 and with any control first.

A DLT is a dose-limiting toxicity, and a patient is *evaluable* once it is known whether they had
one. *Backfill* is an extra cohort, treated beside those of the dose escalation.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Flags, Ints, Seeds
from poblrm.trial.data import TrialData

NOBODY = -1
"""Stands for "no arm" in an array of arms. As an index, it picks a table's last row."""


class States(NamedTuple):
    """A batch of trial states.

    The fields on the last cohort keep their initial values unless `Memory` asks for them.

    Attributes
    ----------
    patients, dlts : (states, arms) arrays
        The evaluable patients so far, and those of them who had a DLT.
    eliminated : (states, arms) array
        The combinations that are out for good, because they or a lower one had too many DLTs.
    toxic_arm : (states,) array
        The last cohort's arm if that cohort was toxic, and otherwise `NOBODY`. A cohort is toxic
        if its proportion of DLTs reaches the target.
    current : (states,) array
        The last combination that was given, or `NOBODY`. A cohort on the control leaves it as it
        was.
    current_toxic : (states,) array
        Whether the last cohort on the current combination was toxic.
    current_clean : (states,) array
        Whether that cohort had no DLT.
    short_cohort : (states,) array
        The last cohort's arm and counts, packed into one number, if it has fewer evaluable patients
        than were planned. Replacements are then added to it. Otherwise it is 0.
    enrolled : (states,) array
        The evaluable patients who count toward the planned size. Backfill, and the control's
        randomised share, do not.
    digests : (states,) array
        A hash of the patients and DLTs, which seeds the draw among ties. Different counts can
        share a digest, so it must never be used to tell states apart.
    """

    patients: Ints
    dlts: Ints
    eliminated: Flags
    toxic_arm: Ints
    current: Ints
    current_toxic: Flags
    current_clean: Flags
    short_cohort: Ints
    enrolled: Ints
    digests: Seeds

    @classmethod
    def initial(cls, arms: int) -> "States":
        """Return the one state of a trial that has no patients yet."""
        return cls(
            patients=np.zeros((1, arms), np.int64),
            dlts=np.zeros((1, arms), np.int64),
            eliminated=np.zeros((1, arms), np.bool_),
            toxic_arm=np.full(1, NOBODY, np.int64),
            current=np.full(1, NOBODY, np.int64),
            current_toxic=np.zeros(1, np.bool_),
            current_clean=np.zeros(1, np.bool_),
            short_cohort=np.zeros(1, np.int64),
            enrolled=np.zeros(1, np.int64),
            digests=np.zeros(1, np.uint64),
        )

    @property
    def size(self) -> int:
        """The number of states."""
        return len(self.enrolled)

    @property
    def data(self) -> TrialData:
        """The part of these states that a model is fitted to."""
        return TrialData(self.patients, self.dlts)

    def at(self, rows: Ints) -> "States":
        """Return the states in these rows. A row may be named more than once."""
        return States._make(field.take(rows, axis=0) for field in self)

    def view(self, rows: Ints) -> "States":
        """Return the states in these rows, to be read only. Consecutive rows are not copied."""
        is_a_run = len(rows) and rows[-1] - rows[0] == len(rows) - 1 and (np.diff(rows) == 1).all()
        if not is_a_run:
            return self.at(rows)
        return States._make(field[rows[0] : rows[-1] + 1] for field in self)


def joined(batches: Sequence[States]) -> States:
    """Return one batch that holds the states of all these batches, in order."""
    return States._make(np.concatenate(fields) for fields in zip(*batches, strict=True))


class Outcomes(NamedTuple):
    """One cohort for each trial of a batch. Every array is by trial."""

    arms: Ints
    patients: Ints
    dlts: Ints
    control_patients: Ints
    """The patients who are randomised to the control beside the cohort, or 0 without a control."""
    control_dlts: Ints
    backfill: bool = False
    """Whether these are extra cohorts beside the escalation.

    They add to the counts and can eliminate, but are never the last cohort.
    """


class Memory(NamedTuple):
    """What a design's states remember of the history, beyond the counts.

    Each rule switches on what it needs. The less is remembered, the more trials share a state.
    """

    target: float
    """A cohort is toxic if its proportion of DLTs reaches this."""
    excess: bool
    """Whether the proportion among the cohort's controls is subtracted first."""
    cohort_size: int
    """The number of evaluable patients in a whole cohort."""
    first_combination: int
    """The index among the arms of combination 1."""
    above: Flags
    """`above[i, j]`: arm j is strictly above arm i, and so is eliminated with it."""
    eliminating_dlts: Ints
    """Entry n is the fewest DLTs in n patients that put a combination out for good.

    It is empty if the design never eliminates.
    """
    keeps_toxic: bool = False
    """Whether `States.toxic_arm` is kept up to date."""
    keeps_current: bool = False
    """Whether `States.current` is kept up to date."""
    keeps_clean: bool = False
    """Whether `States.current_clean` is kept up to date."""
