"""The BLRM's rules on where the next cohort may go from the last one.

A level may be a dose of zero, so that a drug is given alone. The combinations that hold the same
drugs then form a *track*, which is escalated by itself. The window calls a track an arm, as
protocols do. The BLRM has no control, so arm i is combination i + 1.
"""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from poblrm.arrays import Flags, Floats
from poblrm.methods.blrm.doses import regimens_of
from poblrm.rules import Evidence, PatientsBeforeStop, Rule
from poblrm.trial import NOBODY, Memory, Setup, States, Trial
from poblrm.values import Clause, FormField, listed, number

_ROUNDING = 1 + 1e-9


class MaxFactor(Rule[float]):
    """Closes a combination if any dose is more than a set multiple of the current one."""

    title = "Largest increment"
    tip = (
        "No drug’s dose is more than a set multiple of the last cohort’s. Drugs may rise together."
    )
    label = "Too far"
    severity = 2

    @classmethod
    def usual(cls, trial: Trial) -> object:
        return 2

    def fields(self) -> Iterable[FormField]:
        return [FormField((), "Times the last dose", "2 allows a rise of 100%, and 1.5 of 50%.")]

    def clause(self) -> Clause:
        text = (
            f"A combination is excluded if any drug’s dose is more than {number(self.settings)} "
            "times the last cohort’s."
        )
        if not self._doses.all():
            text += " A drug that the last cohort did not have may be added at its lowest dose."
        return Clause(text, "Largest increment.")

    def promise(self) -> str:
        return f"Raise a drug to more than {number(self.settings)} times the last cohort’s dose."

    def remembers(self, memory: Memory) -> Memory:
        return memory._replace(keeps_current=True)

    @cached_property
    def _doses(self) -> Floats:
        """By arm and drug."""
        return np.array(regimens_of(self.grid))

    @cached_property
    def _highest_allowed(self) -> Floats:
        """The highest dose allowed, by current arm and drug.

        The last row is for `NOBODY`, and allows the start.
        """
        doses = self._doses
        lowest = np.where(doses > 0, doses, np.inf).min(axis=0)
        most = np.where(doses > 0, self.settings * doses, lowest)
        return np.vstack((most, doses[self.trial.start - 1]))

    def closes(self, cases: States, answers: Flags) -> Flags:
        too_high = self._doses > _ROUNDING * self._highest_allowed[cases.current, None]
        return np.asarray(too_high.any(axis=2))

    def reason(self, evidence: Evidence, combination: int) -> str:
        current = evidence.state.current[0]
        if current == NOBODY:
            return "No cohort has been evaluated, so the trial goes no higher than its start."
        too_high = self._doses[combination - 1] > _ROUNDING * self._highest_allowed[current]
        drug = int(too_high.argmax())
        factor = self.grid.factors[drug]
        if not self._doses[current, drug]:
            return f"The last cohort had no {factor.name}, so it can be added only at its lowest."
        return (
            f"It has more than {self.settings:g} times the last cohort’s dose of {factor.name}, "
            f"{factor.label(self.grid.cells[current][drug])}."
        )


def _starts_with_every_drug(setup: Setup) -> bool:
    return all(regimens_of(setup.grid)[setup.trial.start - 1])


def _track_of(cases: States, setup: Setup) -> Flags:
    """Return, by case and arm, the combinations that this decision chooses among.

    A trial that starts with every drug keeps to the current combination's drugs, and makes its
    final selection among the combinations of them all. Any other trial may add drugs, but not drop
    one.
    """
    has_drug = np.array(regimens_of(setup.grid)) > 0
    # The last row is for `NOBODY`, and stands for the start.
    current_has = np.vstack((has_drug, has_drug[setup.trial.start - 1]))[:, None]
    if not _starts_with_every_drug(setup):
        none_dropped = np.asarray((has_drug >= current_has).all(axis=2))
        return np.asarray(none_dropped[cases.current])
    same_drugs = (has_drug == current_has).all(axis=2)
    final = cases.enrolled >= setup.trial.sample_size
    return np.asarray(same_drugs[np.where(final, NOBODY, cases.current)])


class OwnTrack(Rule[bool]):
    """Closes the combinations of other tracks. It is in force on any grid with a dose of zero."""

    title = "Each arm chooses among its own doses"
    tip = "A drug alone and the combination are escalated separately."
    label = "Other arm"
    severity = 3

    def clause(self) -> Clause:
        text = (
            "The next cohort is chosen among the combinations with the same drugs as the last "
            "cohort’s, so each arm is escalated by itself. The committee decides when to turn to "
            "another arm. The final selection is among the combinations of all the drugs."
        )
        if not _starts_with_every_drug(self.setup):
            text = "A drug may be added to those that the last cohort had, and none is dropped."
        return Clause(text, "Drugs given alone.")

    def remembers(self, memory: Memory) -> Memory:
        return memory._replace(keeps_current=True)

    def closes(self, cases: States, answers: Flags) -> Flags:
        return ~_track_of(cases, self.setup)

    def reason(self, evidence: Evidence, combination: int) -> str:
        track = _track_of(evidence.state, self.setup)[0]
        always_given = np.array(regimens_of(self.grid))[track].all(axis=0)
        drugs = listed(self.grid.factors[drug].name for drug in np.flatnonzero(always_given))
        return f"This decision is for the arm with {drugs}."


class PatientsInTrack(PatientsBeforeStop):
    """Makes a stop wait for patients at the lowest combinations of the current track."""

    def lowest(self, cases: States) -> Flags:
        track = _track_of(cases, self.setup)
        return np.asarray(track & ~(track @ self.above))
