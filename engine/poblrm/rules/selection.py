"""The rules on the final selection."""

from poblrm.arrays import Flags
from poblrm.rules.evidence import Evidence
from poblrm.rules.rule import Rule
from poblrm.trial import States
from poblrm.values import Clause


class SelectTriedOnly(Rule[bool]):
    title = "Select only what was tried"
    tip = "The final selection is among the combinations that patients were given."
    label = "Not tried"
    absent = "The final selection need not have been tried."

    def clause(self) -> Clause:
        arm = "arm" if self.trial.control else "combination"
        return Clause(
            f"Once the planned size is reached, any {arm} without an evaluable patient is "
            "excluded from the final selection.",
            "Tried only.",
        )

    def closes(self, cases: States, likely: Flags) -> Flags | None:
        final = cases.enrolled >= self.trial.sample_size
        return final[:, None] & (cases.patients == 0) if final.any() else None

    def reason(self, evidence: Evidence, combination: int) -> str:
        return "The final selection is among the combinations that were tried."
