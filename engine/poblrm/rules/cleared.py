"""A new combination is given only once the doses below it have been cleared."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from poblrm.arrays import Flags
from poblrm.grid import has_no_drug
from poblrm.rules.evidence import Evidence
from poblrm.rules.rule import Rule
from poblrm.trial import Size, States, Trial
from poblrm.values import Clause, FormField, Value, patients

_MANY_DLTS = 2


class Clearance(Value):
    patients: Size


class Cleared(Rule[Clearance]):
    title = "Clear the doses below first"
    tip = (
        "An untried combination is open only within a step of one with enough patients, and never "
        "above one where half or more of the patients, and at least two, had a DLT."
    )
    label, severity = "Not cleared", 3
    absent = "escalating on too few patients"

    @classmethod
    def usual(cls, trial: Trial) -> object:
        return {"patients": 3}

    def fields(self) -> Iterable[FormField]:
        tip = "The evaluable patients that a combination needs before a step above it is opened."
        return [FormField(("patients",), "Patients needed", tip, "whole")]

    def clause(self) -> Clause:
        drugless = " A combination without any drug is never opened." * bool(self._drugless.any())
        return Clause(
            "An untried combination is admissible only if it is at or below one that is a step "
            f"above a combination with at least {patients(self.settings.patients)} evaluated. The "
            "start, and all below it, need not meet that condition. No untried combination is "
            "admissible above one where at least two patients, and at least half, had a DLT."
            f"{drugless}",
            "Clearance.",
        )

    def promise(self) -> str:
        return (
            "Go more than a step past what has been studied in "
            f"{patients(self.settings.patients)}, or try a new combination above one where half "
            "or more of the patients, and at least two, had a DLT."
        )

    @cached_property
    def _drugless(self) -> Flags:
        found = [has_no_drug(self.grid, cell) for cell in self.grid.cells]
        return np.array([False] * self.setup.first + found)

    @cached_property
    def _exempt(self) -> Flags:
        exempt: Flags = self.at_or_below[self.setup.arms.index(self.trial.start)].copy()
        exempt[: self.setup.first] = True
        return exempt

    def _toxic(self, cases: States) -> Flags:
        return np.asarray((cases.dlts >= _MANY_DLTS) & (2 * cases.dlts >= cases.patients))

    def closes(self, cases: States, likely: Flags) -> Flags:
        from poblrm.numerics.relations import related

        reached = related(cases.patients >= self.settings.patients, self.within_a_step)
        barred = related(self._toxic(cases), self.below)
        closed: Flags = (cases.patients == 0) & (
            barred | ~(reached | self._exempt) | self._drugless
        )
        return closed

    def reason(self, evidence: Evidence, combination: int) -> str:
        arm = self.setup.arms.index(combination)
        if self._drugless[arm]:
            return "It holds no drug at all."
        toxic = self._toxic(evidence.state)[0] & self.below[:, arm]
        if toxic.any():
            below = self.setup.arms[int(toxic.argmax())]
            n, y = evidence.counts(below)
            return f"It is untried, and above {self.grid.label(below)}, which had {y}/{n} DLTs."
        enough = f"{self.settings.patients} evaluable patient{'s' * (self.settings.patients > 1)}"
        return f"It is untried, and not within a step of a combination with {enough}."
