"""The BLRM's rule `declare`, which ends a trial by declaring the maximum tolerated dose (MTD).

The last cohort's combination is declared when it is chosen again, holds every drug, and has enough
evidence behind it. That takes some DLTs in the trial, one required count of patients, and either
the other count or a high enough probability of lying in the target band.

The BLRM is the Bayesian logistic regression model on real doses, and a DLT is a dose-limiting
toxicity. The target *band* is a range round the target. An *arm* is a combination's index, from 0,
or `NOBODY` for none. A *state* is one trial's data, and its `current` arm is the last cohort's.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Literal

import numpy as np

from poblrm.arrays import Flags, Ints
from poblrm.methods.blrm.doses import regimens_of
from poblrm.rules import STOPPING, Evidence, InBand, Rule
from poblrm.trial import NOBODY, Memory, Size, States, Stop, Trial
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
    """The settings of `Declaration`."""

    rule: Literal[1, 2] = 2
    """Rule 1 insists on the patients at the dose, and rule 2 on those in the trial."""
    patients_at_dose: Size = 6
    patients: Size = 12
    """The evaluable patients that are asked for in the whole trial."""
    probability: Probability = 0.5
    """The probability of lying in the target band that can stand in for the other count."""
    dlts: Count = 1
    """The fewest DLTs that the whole trial must have had."""
    or_select: Switch = False
    """At the planned size without an MTD, select the next recommendation."""


class Declaration(Rule[Declare]):
    """Ends the trial once it can declare an MTD. The BLRM has no control arm."""

    title = "Declare an MTD"
    tip = "End the trial when the last cohort’s combination is chosen again, on enough evidence."
    group = STOPPING
    stop = Stop.MTD_DECLARED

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

    def remembers(self, memory: Memory) -> Memory:
        """Make each trial's state keep its current combination."""
        return memory._replace(keeps_current=True)

    @property
    def must_end(self) -> bool:
        """Whether a trial that reaches its planned size without an MTD selects nothing."""
        return not self.settings.or_select

    def ends(self, states: States, at: Ints, arms: Ints, in_band: InBand) -> Flags:
        """Return, by trial, whether its chosen arm is declared the MTD.

        Trial i is in the state `at[i]`, and has chosen `arms[i]`. ``in_band(trials, p)`` says
        whether each of those trials' arms has a chance of at least p of lying in the band. That is
        costly, so it is asked only where it decides.
        """
        has_required_count, has_other_count = self._counts_met(states, at, arms)
        chosen_again = (arms != NOBODY) & (arms == states.current[at])
        enough_dlts = states.dlts.sum(axis=1)[at] >= self.settings.dlts
        ready = has_required_count & chosen_again & enough_dlts & self._has_every_drug[arms]
        needs_probability = np.flatnonzero(ready & ~has_other_count)
        ready[needs_probability] = in_band(needs_probability, self.settings.probability)
        return np.asarray(ready)

    @cached_property
    def _has_every_drug(self) -> Flags:
        """By arm: whether none of its doses is zero."""
        return np.asarray(np.all(regimens_of(self.grid), axis=1))

    def _counts_met(self, states: States, at: Ints, arms: Ints) -> tuple[Flags, Flags]:
        """Return, by trial, whether it has the required count of patients, and the other."""
        at_dose = states.patients[at, arms] >= self.settings.patients_at_dose
        in_trial = states.patients.sum(axis=1)[at] >= self.settings.patients
        return (at_dose, in_trial) if self.settings.rule == 1 else (in_trial, at_dose)

    def clause(self) -> Clause:
        required, other = self._counts_in_words()
        then = "the next recommendation is selected" if self.settings.or_select else "it has no MTD"
        every_drug = "" if self._has_every_drug.all() else " It must hold every drug."
        return Clause(
            "The trial ends when the last cohort’s combination is chosen again, and declares it "
            f"the MTD.{every_drug} That needs at least {self._dlts_in_words()}; {required}; and "
            f"either {other}, or a probability of at least {number(self.settings.probability)} "
            f"that it lies in the target band. If the trial reaches its planned size first, "
            f"{then}.",
            "Declaring the MTD.",
        )

    def nearness_to_end(self, evidence: Evidence) -> Iterator[str]:
        """Yield a sentence for a meeting: that an MTD is declared, or what one still needs."""
        assert evidence.combination is not None
        state = evidence.state
        arm = self.setup.arms.index(evidence.combination)
        in_band = evidence.in_band[evidence.combination]
        if evidence.stop == self.stop:
            yield (
                f"It is declared the MTD: it was chosen again, with {state.patients[0, arm]} of "
                f"the trial’s {patients(int(state.patients.sum()))}, and a probability of "
                f"{in_band:.3f} of lying in the target band."
            )
            return
        needs = list(self._unmet_conditions(state, arm, in_band))
        if needs:
            verdict = "It is not a declared MTD" if evidence.stop else "No MTD can be declared yet"
            yield f"{verdict}. That needs {listed(needs, len(needs))}."

    def _unmet_conditions(self, state: States, arm: int, in_band: float) -> Iterator[str]:
        """Yield each condition for an MTD that the chosen arm fails, in words."""
        has_required, has_other = self._counts_met(state, np.array([0]), np.array([arm]))
        required, other = self._counts_in_words()
        if not self._has_every_drug[arm]:
            yield "a combination of all the drugs"
        if arm != state.current[0]:
            yield "the same combination chosen twice running"
        if state.dlts.sum() < self.settings.dlts:
            yield self._dlts_in_words()
        if not has_required[0]:
            yield required
        if not has_other[0] and in_band < self.settings.probability:
            yield (
                f"either {other} or a probability of {self.settings.probability:g} of lying in "
                f"the band (it is {in_band:.3f})"
            )

    def _counts_in_words(self) -> tuple[str, str]:
        """Return the required count of patients, and then the other."""
        at_dose = f"{patients(self.settings.patients_at_dose)} at that combination"
        in_trial = f"{patients(self.settings.patients)} in the trial"
        return (at_dose, in_trial) if self.settings.rule == 1 else (in_trial, at_dose)

    def _dlts_in_words(self) -> str:
        noun = "DLT" if self.settings.dlts == 1 else "DLTs"
        return f"{self.settings.dlts} {noun} in the trial"
