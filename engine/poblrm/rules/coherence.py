"""Nothing above a cohort whose DLTs reached the target is given next."""

from functools import cached_property

import numpy as np

from poblrm.arrays import Flags
from poblrm.grid import CONTROL
from poblrm.rules.evidence import Evidence
from poblrm.rules.rule import Rule
from poblrm.trial import Cohort, Memory, Setup, States, Trial
from poblrm.values import Clause, number


class Coherence(Rule[bool]):
    title = "Coherence"
    tip = (
        "After a cohort whose proportion of DLTs reaches the target, nothing above its "
        "combination is given next."
    )
    label, severity = "No rise", 4
    outdone_by = "hold_after_toxicity"

    def clause(self) -> Clause:
        text = (
            f"{if_toxic(self.trial)}, every combination above that cohort’s is excluded from the "
            "decision that follows."
        )
        if self.trial.excess:
            text += " A cohort that received the control excludes nothing."
        elif self.trial.control:
            text += (
                " If that cohort received the control, only the control is admissible, which "
                "does not stop the trial."
            )
        return Clause(text, "Coherence.")

    def promise(self) -> str:
        return f"Go straight to a higher combination after {toxic_cohort(self.trial)}."

    def remembers(self, memory: Memory) -> Memory:
        return memory._replace(keeps_held=True)

    @cached_property
    def _above(self) -> Flags:
        """The last row is for `NOBODY`."""
        return np.pad(self.below, ((0, 1), (0, 0)))

    def closes(self, cases: States, likely: Flags) -> Flags:
        return self._above.take(cases.held_at, axis=0)

    def narrows(self, cases: States, is_open: Flags) -> Flags | None:
        """A toxic cohort on the control holds the next there. It says nothing against the doses."""
        if not self.trial.control:
            return None
        return np.outer(
            (cases.held_at == CONTROL) & is_open[:, 0], np.array(self.setup.arms) != CONTROL
        )

    def reason(self, evidence: Evidence, combination: int) -> str:
        return f"After {toxic_counts(self.setup, evidence.last)}, nothing above it is given next."


def toxic_counts(setup: Setup, cohort: Cohort) -> str:
    given = "the control" if cohort.combination == CONTROL else setup.grid.label(cohort.combination)
    counts = f"{cohort.dlts}/{cohort.patients} DLTs on {given}"
    if setup.trial.excess and cohort.control_patients:
        counts += f", against {cohort.control_dlts}/{cohort.control_patients} on the control"
    return counts


def toxic_cohort(trial: Trial) -> str:
    if trial.excess:
        points = number(100 * trial.target)
        return f"a cohort whose rate of DLTs was {points} points or more above its controls’"
    return f"a cohort in which {number(100 * trial.target)}% or more of the patients had a DLT"


def if_toxic(trial: Trial) -> str:
    text = "If the proportion of patients with a DLT in the last cohort"
    if trial.excess:
        text += (
            ", less that among the control patients randomised with it (zero if there are none),"
        )
    elif trial.control:
        text += ", not counting the control’s randomised share,"
    return f"{text} is {number(trial.target)} or more"
