"""The rule `no_skipping`: no untried level is passed over.

A combination is *tried* once it has an evaluable patient. A rule *closes* an arm (a dose
combination or the control) for one decision, and an arm that no rule closes is *open*. A *case* is
one trial's data (its *state*) under one ordering of the doses by toxicity.

The methods override those of `Rule`, which says when each is called. Those from `clause` on only
put the rule into words.
"""

from functools import cached_property

import numpy as np

from poblrm.arrays import Flags, any_arm
from poblrm.rules.evidence import Evidence
from poblrm.rules.rule import Rule
from poblrm.trial import States
from poblrm.values import Clause


class NoSkipping(Rule[bool]):
    """Closes whatever is more than one level of one factor above every tried combination.

    It counts from any combination that was tried. `OneStep` counts from the current one.
    """

    title = "No skipping"
    tip = "The next combination is at most one level of one factor above one that was tried."
    label = "Skips"
    severity = 1
    outdone_by = "one_step"

    def closes(self, cases: States, answers: Flags) -> Flags:
        """Return, by case and arm, the combinations that no tried one opens.

        Until one is tried, only the start and those below it are open. The control always is.
        """
        from poblrm.numerics.relations import related

        first = self.setup.first
        is_open = related(cases.patients > 0, self._opened_by)
        nothing_tried = np.flatnonzero(~any_arm(is_open))
        up_to_the_start = self.grid.rises[self.trial.start - 1] == 0
        is_open[nothing_tried, first:] = up_to_the_start
        is_open[:, :first] = True
        return ~is_open

    @cached_property
    def _opened_by(self) -> Flags:
        """`[i, j]`: from arm i to arm j, the factors rise by one level at most, in all."""
        return self.setup.by_arm(self.grid.rises <= 1)

    def clause(self) -> Clause:
        return Clause(
            "A combination is excluded unless, compared with some combination that has an "
            "evaluable patient, it is at most one level higher in one factor, and no higher in "
            "any other.",
            "No skipping.",
        )

    def promise(self) -> str:
        return "Go more than one level of one drug past what has been tried."

    def reason(self, evidence: Evidence, combination: int) -> str:
        if evidence.state.patients[0, self.setup.first :].any():
            return "It takes more than one step up from every combination that has been tried."
        return "No combination has been tried, so the trial goes no higher than its start."
