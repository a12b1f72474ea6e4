"""The BLRM's rules for a grid with a dose of zero, on which a drug can be given alone.

A *track* is the set of combinations that one decision chooses among. The window calls it an arm,
as protocols do. The BLRM has no control, so arm i is combination i + 1.

    The trial starts with    Its track is
    every drug               the combinations with the same drugs as the current one
    fewer drugs              those with at least the current one's drugs
    fewer, and may drop one  those with at least the drugs that the start has too

The BLRM is the Bayesian logistic regression model on real doses. The *current* combination is the
last cohort's. Before there is one it is `NOBODY` (-1), which as an index picks a table's last row.
A *case* is one trial's data. A rule *closes* a combination to bar it from one decision.
"""

from functools import cached_property

import numpy as np

from poblrm.arrays import Flags
from poblrm.methods.blrm.doses import regimens_of
from poblrm.rules import Evidence, PatientsBeforeStop, Rule
from poblrm.trial import NOBODY, Memory, Setup, States
from poblrm.values import Clause, listed


class Tracks:
    """The tracks of one trial. On a grid without a dose of zero there is one: the whole grid."""

    def __init__(self, setup: Setup, *, may_drop: bool) -> None:
        self._setup = setup
        self._may_drop = may_drop
        self._has_drug = np.array(regimens_of(setup.grid)) > 0
        self._start = setup.trial.start - 1
        self.has_zero = not self._has_drug.all()
        self.starts_with_every_drug = bool(self._has_drug[self._start].all())

    @cached_property
    def _by_current(self) -> Flags:
        """Entry [i, j] says whether arm j is in the track when arm i is the current one.

        The last row is for `NOBODY`, and is the start's track.
        """
        start_has = self._has_drug[self._start]
        current_has = np.vstack((self._has_drug, start_has))[:, None]
        if self.starts_with_every_drug:
            return np.asarray((self._has_drug == current_has).all(axis=2))
        kept = current_has & start_has if self._may_drop else current_has
        return np.asarray((self._has_drug >= kept).all(axis=2))

    def of(self, cases: States) -> Flags:
        """Return, by case and arm, the combinations that this decision chooses among.

        A trial that starts with every drug makes its final selection in the start's track.
        """
        current = cases.current
        if self.starts_with_every_drug:
            current = np.where(cases.enrolled >= self._setup.trial.sample_size, NOBODY, current)
        return np.asarray(self._by_current[current])

    def lowest_in(self, tracks: Flags) -> Flags:
        """Return the lowest combinations of each of these tracks, in the same shape."""
        return np.asarray(tracks & ~(tracks @ self._setup.grid.below))

    @cached_property
    def last_resorts(self) -> Flags:
        """By arm: whether it is at or below the start, with no lower dose in its track to turn to.

        If the trial starts with every drug, each track has its own. Otherwise only the start's
        track counts, since the trial reaches the others by escalating from it. A lowest
        combination on another branch does not count, since going there raises some drug.
        """
        if self.starts_with_every_drug:
            lowest = self.lowest_in(self._by_current).any(axis=0)
        else:
            lowest = self.lowest_in(self._by_current[NOBODY])
        at_or_below_start = self._setup.grid.rises[self._start] == 0
        return np.asarray(lowest & at_or_below_start)


class OwnTrack(Rule[bool]):
    """Closes the combinations of other tracks. It is in force on any grid with a dose of zero."""

    title = "Each arm chooses among its own doses"
    tip = "A drug alone and the combination are escalated separately."
    label = "Other arm"
    severity = 3

    tracks: Tracks
    """Given by `BlrmRules.in_force`."""

    def clause(self) -> Clause:
        text = (
            "The next cohort is chosen among the combinations with the same drugs as the last "
            "cohort’s, so each arm is escalated by itself. The committee decides when to turn to "
            "another arm. The final selection is among the combinations of all the drugs."
        )
        if not self.tracks.starts_with_every_drug:
            text = "A drug may be added to those that the last cohort had, and none is dropped."
        return Clause(text, "Drugs given alone.")

    def remembers(self, memory: Memory) -> Memory:
        """Make each trial's state keep its current combination."""
        return memory._replace(keeps_current=True)

    def closes(self, cases: States, answers: Flags) -> Flags:
        """Return, by case and arm, the combinations outside the track. `answers` is not used."""
        return ~self.tracks.of(cases)

    def reason(self, evidence: Evidence, combination: int) -> str:
        """Return why a combination is closed, by naming the drugs that the whole track has."""
        track = self.tracks.of(evidence.state)[0]
        always_given = np.array(regimens_of(self.grid))[track].all(axis=0)
        drugs = listed(self.grid.factors[drug].name for drug in np.flatnonzero(always_given))
        return f"This decision is for the arm with {drugs}."


class DropAddedDrug(OwnTrack):
    """Takes the place of `OwnTrack` in a trial that starts without some drug, and may go back.

    Otherwise a toxic combination would end the trial, however well the start was tolerated.
    """

    title = "An added drug may be dropped"
    tip = (
        "In a trial that starts with a drug at a dose of 0, the next cohort may go back to that "
        "dose. Without this, the trial stops when every combination with that drug is closed."
    )

    def clause(self) -> Clause:
        return Clause(
            "A drug that the start lacks may be added, and dropped again like any other step down. "
            "The start’s own drugs are not dropped. The final selection may lack the added drug.",
            "Drugs given alone.",
        )


class PatientsInTrack(PatientsBeforeStop):
    """Makes a stop wait for patients at the lowest combinations of the current track."""

    tracks: Tracks
    """Given by `BlrmRules.in_force`."""

    def lowest(self, cases: States) -> Flags:
        """Return, by case and arm, where the next cohort may go while a stop waits."""
        return self.tracks.lowest_in(self.tracks.of(cases))
