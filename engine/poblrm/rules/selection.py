"""The rules on the final selection. They close arms only once the planned size is reached.

A rule *closes* an arm (a dose combination or the control) for one decision, and an arm that no rule
closes is *open*. A *case* is one trial's data (its *state*) under one ordering of the doses by
toxicity. `SelectBelowHalf` can also keep another rule from ending the trial early on such a
combination as it would close.

The methods override those of `Rule`, which says when each is called. `clause`, `promise` and
`reason` only put a rule into words.
"""

from collections.abc import Iterable

import numpy as np

from poblrm.arrays import Flags, Ints, any_arm
from poblrm.rules.cleared import half_had_dlts
from poblrm.rules.evidence import Evidence
from poblrm.rules.rule import SELECTION, Rule
from poblrm.trial import States, Trial
from poblrm.values import Clause, FormField, patients


class SelectTriedOnly(Rule[bool]):
    """Closes the arms without an evaluable patient, for the final selection."""

    title = "Select only what was tried"
    tip = "The final selection is among the combinations that patients were given."
    label = "Untried"
    group = SELECTION
    guards_against = "selecting an untried combination"

    def clause(self) -> Clause:
        arm = "arm" if self.trial.control else "combination"
        return Clause(
            f"Once the planned size is reached, any {arm} without an evaluable patient is "
            "excluded from the final selection.",
            "Tried only.",
        )

    def promise(self) -> str:
        return "Select a combination that no patient was given."

    def closes(self, cases: States, answers: Flags) -> Flags | None:
        """Return, by case and arm, what it closes, or None if no case is at the planned size."""
        final = cases.enrolled >= self.trial.sample_size
        return final[:, None] & (cases.patients == 0) if final.any() else None

    def reason(self, evidence: Evidence, combination: int) -> str:
        return "The final selection is among the combinations that were tried."


class SelectBelowHalf(Rule[bool]):
    """Closes a combination where two or more patients, and half or more, had a DLT.

    It does so only if another combination is open, of which that is not true.
    """

    title = "Select only below a half"
    tip = (
        "A combination where half or more of the patients, and at least two, had a DLT is selected "
        "only if nothing else can be."
    )
    label = "Too many DLTs"
    group = SELECTION
    guards_against = "selecting a combination where half the patients had a DLT"

    @classmethod
    def applies_to(cls, trial: Trial) -> bool:
        """Return whether the target is a toxicity, and not an excess over the control's."""
        return not trial.excess

    def narrows(self, cases: States, is_open: Flags) -> Flags | None:
        """Return, by case and arm, what it closes, or None if no case is at the planned size."""
        final = cases.enrolled >= self.trial.sample_size
        if not final.any():
            return None
        return self._avoidable(cases, is_open) & final[:, None]

    def bars_selection(self, states: States, at: Ints, arms: Ints) -> Flags:
        """Return, by trial, whether the chosen arm has too many DLTs for the trial to end on it.

        It is barred only if some tried combination is neither eliminated nor has too many.
        """
        could_be_selected = (states.patients > 0) & ~states.eliminated
        return np.asarray(self._avoidable(states, could_be_selected)[at, arms])

    def _avoidable(self, cases: States, is_open: Flags) -> Flags:
        """Return, by case and arm, the toxic combinations that have an open alternative."""
        first = self.setup.first
        toxic = half_had_dlts(cases)
        toxic[:, :first] = False
        another_will_do = any_arm((is_open & ~toxic)[:, first:])
        return np.asarray(toxic & another_will_do[:, None])

    def clause(self) -> Clause:
        return Clause(
            "A combination where at least two patients, and at least half, have had a DLT is "
            "selected only if no other combination can be.",
            "Too many DLTs to select.",
        )

    def promise(self) -> str:
        return (
            "Select a combination where half or more of the patients, and at least two, had a DLT, "
            "if another can be selected."
        )

    def reason(self, evidence: Evidence, combination: int) -> str:
        patients, dlts = evidence.counts(combination)
        return f"It has had {dlts}/{patients} DLTs, which is too many for the final selection."


class SelectMinPatients(Rule[int]):
    """Closes the combinations with too few patients, provided that an open one has enough."""

    title = "Select on enough patients"
    tip = "The final selection is among combinations with this many patients, if any is admissible."
    label = "Too few"
    group = SELECTION

    @classmethod
    def usual(cls, trial: Trial) -> object:
        """Return the default number of patients, which is two cohorts of three."""
        return 6

    def fields(self) -> Iterable[FormField]:
        return [FormField((), "Patients", "Evaluable, at the combination selected.", "whole")]

    def clause(self) -> Clause:
        return Clause(
            "Once the planned size is reached, if any admissible combination has at least "
            f"{patients(self.settings)} evaluated, those with fewer are excluded from the final "
            "selection.",
            "Enough patients to select.",
        )

    def narrows(self, cases: States, is_open: Flags) -> Flags | None:
        """Return, by case and arm, what it closes, or None if no case is at the planned size."""
        final = cases.enrolled >= self.trial.sample_size
        if not final.any():
            return None
        first = self.setup.first
        too_few = cases.patients < self.settings
        too_few[:, :first] = False
        another_will_do = any_arm((is_open & ~too_few)[:, first:])
        closed: Flags = too_few & (final & another_will_do)[:, None]
        return closed

    def reason(self, evidence: Evidence, combination: int) -> str:
        return f"The final selection is among combinations with at least {patients(self.settings)}."
