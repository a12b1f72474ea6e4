"""The rule `coherent`: the trial does not escalate straight after a toxic cohort.

A cohort is *toxic* if its proportion of DLTs reaches the target. A rule *closes* an arm (a dose
combination or the control) for one decision, and an arm that no rule closes is *open*. A *case* is
one trial's data (its *state*) under one ordering of the doses by toxicity.

The methods override those of `Rule`, which says when each is called. Those from `clause` on only
put the rule into words.
"""

from functools import cached_property

import numpy as np

from poblrm.arrays import Flags
from poblrm.grid import CONTROL
from poblrm.rules.evidence import Evidence
from poblrm.rules.rule import Rule, with_row_for_nobody
from poblrm.rules.toxic_cohort import if_toxic, replacements_text, toxic_cohort, toxic_counts
from poblrm.trial import Memory, States
from poblrm.values import Clause


class Coherence(Rule[bool]):
    """Closes all that is above the last cohort's combination, if that cohort was toxic.

    It still lets one drug rise while another falls. `HoldAfterToxicity` forbids that too.
    """

    title = "Coherence"
    tip = (
        "After a cohort whose proportion of DLTs reaches the target, nothing above its "
        "combination is given next."
    )
    label = "No rise"
    severity = 4
    outdone_by = "hold_after_toxicity"

    def remembers(self, memory: Memory) -> Memory:
        """Have the states keep the last cohort's arm, if that cohort was toxic."""
        return memory._replace(keeps_toxic=True)

    def closes(self, cases: States, answers: Flags) -> Flags:
        """Return, by case and arm, what is above the toxic cohort. It binds the selection too."""
        return self._closed_after.take(cases.toxic_arm, axis=0)

    @cached_property
    def _closed_after(self) -> Flags:
        """`[i, j]`: arm j is above arm i. The last row, for no toxic cohort, closes nothing."""
        return with_row_for_nobody(self.above)

    def narrows(self, cases: States, is_open: Flags) -> Flags | None:
        """Keep the next cohort on the control after a toxic cohort there.

        This is done here and not in `closes`, since it must not stop the trial: a toxic control
        says nothing against the doses.
        """
        if not self.trial.control:
            return None
        stays_on_control = (cases.toxic_arm == CONTROL) & is_open[:, CONTROL]
        is_combination = np.array(self.setup.arms) != CONTROL
        return np.outer(stays_on_control, is_combination)

    def clause(self) -> Clause:
        text = (
            f"{if_toxic(self.trial)}, every combination above that cohort’s is excluded from the "
            f"decision that follows.{replacements_text(self.trial)}"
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

    def reason(self, evidence: Evidence, combination: int) -> str:
        counts = toxic_counts(self.setup, evidence.counted)
        return f"After {counts}, nothing above it is given next."
