"""The rules on the final selection."""

from collections.abc import Iterable

from poblrm.arrays import Flags, any_arm
from poblrm.rules.evidence import Evidence
from poblrm.rules.rule import SELECTION, Rule
from poblrm.trial import States, Trial
from poblrm.values import Clause, FormField, patients


class SelectTriedOnly(Rule[bool]):
    title = "Select only what was tried"
    tip = "The final selection is among the combinations that patients were given."
    label, group = "Untried", SELECTION
    absent = "selecting an untried combination"

    def clause(self) -> Clause:
        arm = "arm" if self.trial.control else "combination"
        return Clause(
            f"Once the planned size is reached, any {arm} without an evaluable patient is "
            "excluded from the final selection.",
            "Tried only.",
        )

    def promise(self) -> str:
        return "Select a combination that no patient was given."

    def closes(self, cases: States, likely: Flags) -> Flags | None:
        final = cases.enrolled >= self.trial.sample_size
        return final[:, None] & (cases.patients == 0) if final.any() else None

    def reason(self, evidence: Evidence, combination: int) -> str:
        return "The final selection is among the combinations that were tried."


class SelectMinPatients(Rule[int]):
    title = "Select on enough patients"
    tip = "The final selection is among combinations with this many patients, if any is admissible."
    label, group = "Too few", SELECTION

    @classmethod
    def usual(cls, trial: Trial) -> object:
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
        final, first = cases.enrolled >= self.trial.sample_size, self.setup.first
        if not final.any():
            return None
        few = cases.patients < self.settings
        few[:, :first] = False
        closed: Flags = few & (final & any_arm((is_open & ~few)[:, first:]))[:, None]
        return closed

    def reason(self, evidence: Evidence, combination: int) -> str:
        return f"The final selection is among combinations with at least {patients(self.settings)}."
