"""The rule that declares the maximum tolerated dose (MTD)."""

from collections.abc import Iterable, Iterator
from typing import Literal

import numpy as np

from poblrm.arrays import Flags, Ints
from poblrm.methods.blrm.doses import regimens_of
from poblrm.rules import STOPPING, Evidence, InBand, Rule
from poblrm.trial import Memory, Size, States, Stop, Trial
from poblrm.values import (
    Clause,
    Count,
    FormField,
    Probability,
    Switch,
    Value,
    listed,
    number,
    patients,
)


class Declare(Value):
    rule: Literal[1, 2] = 2
    """Rule 1 insists on the patients at the dose, and rule 2 on those in the trial."""
    patients_at_dose: Size = 6
    patients: Size = 12
    probability: Probability = 0.5
    dlts: Count = 1
    or_select: Switch = False
    """At the planned size without an MTD, select the next recommendation."""


class Declaration(Rule[Declare]):
    title = "Declare an MTD"
    tip = "End the trial when the last cohort’s combination is chosen again, on enough evidence."
    group, stop = STOPPING, Stop.MTD_DECLARED

    @classmethod
    def usual(cls, trial: Trial) -> object:
        return Declare()

    def fields(self) -> Iterable[FormField]:
        needs = [(2, "Patients in the trial"), (1, "Patients at the dose")]
        tip = "Of the other number of patients and the probability, either is then enough."
        yield FormField(("rule",), "Always needed", tip, "choice", needs)
        yield FormField(("patients",), "Patients in the trial", "Evaluable ones.", "whole")
        yield FormField(("patients_at_dose",), "Patients at the dose", "Evaluable ones.", "whole")
        yield FormField(("probability",), "P(on target)", "Of lying in the target band.")
        yield FormField(("dlts",), "DLTs in the trial", "At least this many are needed.", "whole")
        tip = "Without this, a trial that reaches its planned size first ends with no MTD."
        yield FormField(("or_select",), "Select at the planned size", tip, "switch")

    def clause(self) -> Clause:
        always, other = self._counts_needed()
        then = "the next recommendation is selected" if self.settings.or_select else "it has no MTD"
        whole = " It must hold every drug." * (not np.all(regimens_of(self.grid)))
        return Clause(
            "The trial ends when the last cohort’s combination is chosen again, and declares it "
            f"the MTD.{whole} That needs at least {self._dlts_needed()}; {always}; and either "
            f"{other}, or a probability of at least {number(self.settings.probability)} that it "
            f"lies in the target band. If the trial reaches its planned size first, {then}.",
            "Declaring the MTD.",
        )

    def remembers(self, memory: Memory) -> Memory:
        return memory._replace(keeps_current=True)

    @property
    def must_end(self) -> bool:
        return not self.settings.or_select

    def ends(self, states: States, at: Ints, arms: Ints, in_band: InBand) -> Flags:
        always, other = self._counts_met(states, at, arms)
        ready = always & (arms == states.current[at]) & np.all(regimens_of(self.grid), axis=1)[arms]
        ready &= (arms >= 0) & (states.dlts.sum(axis=1)[at] >= self.settings.dlts)
        undecided = np.flatnonzero(ready & ~other)
        ready[undecided] = in_band(undecided, self.settings.probability)
        return np.asarray(ready)

    def outlook(self, evidence: Evidence, in_band: float) -> Iterator[str]:
        assert evidence.combination is not None
        state, arm, least = evidence.state, evidence.combination - 1, self.settings.probability
        if evidence.stop == self.stop:
            yield (
                f"It is declared the MTD: it was chosen again, with {state.patients[0, arm]} of "
                f"the trial’s {patients(int(state.patients.sum()))}, and a probability of "
                f"{in_band:.3f} of lying in the target band."
            )
            return
        (always,), (other,) = self._counts_met(state, np.zeros(1, np.int64), np.array([arm]))
        first, second = self._counts_needed()
        lacking = {
            "a combination of all the drugs": not all(regimens_of(self.grid)[arm]),
            "the same combination chosen twice running": arm != state.current[0],
            self._dlts_needed(): state.dlts.sum() < self.settings.dlts,
            first: not always,
            f"either {second} or a probability of {least:g} of lying in the band (it is "
            f"{in_band:.3f})": not other and in_band < least,
        }
        if needs := [need for need, lacks in lacking.items() if lacks]:
            verdict = "It is not a declared MTD" if evidence.stop else "No MTD can be declared yet"
            yield f"{verdict}. That needs {listed(needs, len(needs))}."

    def _counts_met(self, states: States, at: Ints, arms: Ints) -> tuple[Flags, Flags]:
        """The one that is always needed, and the other."""
        here = states.patients[at, arms] >= self.settings.patients_at_dose
        everywhere = states.patients.sum(axis=1)[at] >= self.settings.patients
        return (here, everywhere) if self.settings.rule == 1 else (everywhere, here)

    def _counts_needed(self) -> tuple[str, str]:
        here = f"{patients(self.settings.patients_at_dose)} at that combination"
        everywhere = f"{patients(self.settings.patients)} in the trial"
        return (here, everywhere) if self.settings.rule == 1 else (everywhere, here)

    def _dlts_needed(self) -> str:
        return f"{self.settings.dlts} DLT{'s' * (self.settings.dlts != 1)} in the trial"
