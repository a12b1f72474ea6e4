"""No untried level is passed over."""

from functools import cached_property

import numpy as np

from poblrm.arrays import Flags, any_arm
from poblrm.rules.evidence import Evidence
from poblrm.rules.rule import Rule
from poblrm.trial import States
from poblrm.values import Clause


class NoSkipping(Rule[bool]):
    title = "No skipping"
    tip = "The next combination is at most one level of one factor above one that was tried."
    label, severity = "Skips", 1
    outdone_by = "one_step"

    def clause(self) -> Clause:
        return Clause(
            "A combination is excluded unless, compared with some combination that has an "
            "evaluable patient, it is at most one level higher in one factor, and no higher in "
            "any other.",
            "No skipping.",
        )

    def promise(self) -> str:
        return "Go more than one level of one drug past what has been tried."

    @cached_property
    def _opens(self) -> Flags:
        return self.setup.by_arm(self.grid.rises <= 1)

    def closes(self, cases: States, likely: Flags) -> Flags:
        from poblrm.numerics.relations import related

        first, is_open = self.setup.first, related(cases.patients > 0, self._opens)
        to_start = self.grid.rises[self.trial.start - 1] == 0
        is_open[np.flatnonzero(~any_arm(is_open)), first:] = to_start
        is_open[:, :first] = True
        return ~is_open

    def reason(self, evidence: Evidence, combination: int) -> str:
        if evidence.state.patients[0, self.setup.first :].any():
            return "It takes more than one step up from every combination that has been tried."
        return "No combination has been tried, so the trial goes no higher than its start."
