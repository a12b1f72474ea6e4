"""The BLRM's rules on where the next cohort may go from the last one."""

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
    title = "Largest increment"
    tip = (
        "No drug’s dose is more than a set multiple of the last cohort’s. Drugs may rise together."
    )
    label, severity = "Too far", 2

    @classmethod
    def usual(cls, trial: Trial) -> object:
        return 2

    def fields(self) -> Iterable[FormField]:
        return [FormField((), "Times the last dose", "2 allows a rise of 100%, and 1.5 of 50%.")]

    def clause(self) -> Clause:
        added = " A drug that the last cohort did not have may be added at its lowest dose."
        return Clause(
            f"A combination is excluded if any drug’s dose is more than {number(self.settings)} "
            f"times the last cohort’s.{added * (not self._doses.all())}",
            "Largest increment.",
        )

    def promise(self) -> str:
        return f"Raise a drug to more than {number(self.settings)} times the last cohort’s dose."

    def remembers(self, memory: Memory) -> Memory:
        return memory._replace(keeps_current=True)

    @cached_property
    def _doses(self) -> Floats:
        return np.array(regimens_of(self.grid))

    @cached_property
    def _most(self) -> Floats:
        """By last arm and drug. The last row is for `NOBODY`, and allows the start."""
        doses = self._doses
        lowest = np.where(doses > 0, doses, np.inf).min(axis=0)
        most = np.where(doses > 0, self.settings * doses, lowest)
        return np.vstack((most, doses[self.trial.start - 1]))

    def closes(self, cases: States, likely: Flags) -> Flags:
        too_high = self._doses > _ROUNDING * self._most[cases.current, None]
        return np.asarray(too_high.any(axis=2))

    def reason(self, evidence: Evidence, combination: int) -> str:
        current = evidence.state.current[0]
        if current == NOBODY:
            return "No cohort has been evaluated, so the trial goes no higher than its start."
        drug = int(np.argmax(self._doses[combination - 1] > _ROUNDING * self._most[current]))
        factor, last = self.grid.factors[drug], self._doses[current, drug]
        if not last:
            return f"The last cohort had no {factor.name}, so it can be added only at its lowest."
        return (
            f"It has more than {self.settings:g} times the last cohort’s dose of {factor.name}, "
            f"{factor.label(self.grid.cells[current][drug])}."
        )


def _own_cells(setup: Setup) -> Flags:
    """`[i, j]`: arm j is among the choices after arm i. The last row is for the start."""
    given = np.array(regimens_of(setup.grid)) > 0
    start = given[setup.trial.start - 1]
    last = np.vstack((given, start))[:, None]
    return np.asarray((given == last if start.all() else given >= last).all(axis=2))


def _arm_of(cases: States, setup: Setup) -> Flags:
    """By case and arm. A trial that began with every drug ends by choosing among such arms."""
    whole = all(regimens_of(setup.grid)[setup.trial.start - 1])
    final = whole & (cases.enrolled >= setup.trial.sample_size)
    return np.asarray(_own_cells(setup)[np.where(final, NOBODY, cases.current)])


class OwnArm(Rule[bool]):
    """In force on any grid with a dose of zero."""

    title = "Each arm chooses among its own doses"
    tip = "A drug alone and the combination are escalated separately."
    label, severity = "Other arm", 3

    def clause(self) -> Clause:
        text = (
            "The next cohort is chosen among the combinations with the same drugs as the last "
            "cohort’s, so each arm is escalated by itself. The committee decides when to turn to "
            "another arm. The final selection is among the combinations of all the drugs."
        )
        if not all(regimens_of(self.grid)[self.trial.start - 1]):
            text = "A drug may be added to those that the last cohort had, and none is dropped."
        return Clause(text, "Drugs given alone.")

    def remembers(self, memory: Memory) -> Memory:
        return memory._replace(keeps_current=True)

    def closes(self, cases: States, likely: Flags) -> Flags:
        return ~_arm_of(cases, self.setup)

    def reason(self, evidence: Evidence, combination: int) -> str:
        own = np.array(regimens_of(self.grid))[_arm_of(evidence.state, self.setup)[0]].all(axis=0)
        drugs = listed(
            factor.name for factor, has in zip(self.grid.factors, own, strict=True) if has
        )
        return f"This decision is for the arm with {drugs}."


class PatientsInArm(PatientsBeforeStop):
    """The lowest combinations are those of the last cohort's own arm."""

    def lowest(self, cases: States) -> Flags:
        own = _arm_of(cases, self.setup)
        return np.asarray(own & ~(own @ self.grid.below))
