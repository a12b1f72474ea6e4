"""The rules that limit the next cohort by where the trial is: `hold_after_toxicity`, `one_step`.

The *current* combination is the last one that a cohort was given, extra (backfill) cohorts aside. A
cohort is *toxic* if its proportion of DLTs reaches the target. A rule *closes* an arm (a dose
combination or the control) for one decision, and an arm that no rule closes is *open*. A *case* is
one trial's data (its *state*) under one ordering of the doses by toxicity.

The methods override those of `Rule`, which says when each is called. Those from `clause` on only
put the rule into words.
"""

from functools import cached_property

import numpy as np

from poblrm.arrays import Flags, any_arm
from poblrm.grid import CONTROL
from poblrm.rules.evidence import Evidence
from poblrm.rules.rule import Rule, Settings, with_row_for_nobody
from poblrm.rules.toxic_cohort import if_toxic, replacements_text, toxic_cohort, toxic_counts
from poblrm.trial import NOBODY, Cohort, Memory, States
from poblrm.values import Clause


class NextCohortRule(Rule[Settings]):
    """A rule on where the next cohort may go from the current combination.

    Such a rule does not bind the final selection, and never stops a trial. If it would close every
    open combination, it spares the lowest of them.
    """

    def allowed(self) -> Flags:
        """Return an (arms, arms) array: `[i, j]` says that j may be given straight after i."""
        raise NotImplementedError

    def applies(self, cases: States) -> Flags | bool:
        """Return, by case, whether the limit is in effect."""
        return True

    def remembers(self, memory: Memory) -> Memory:
        """Have the states keep the current combination."""
        return memory._replace(keeps_current=True)

    def narrows(self, cases: States, is_open: Flags) -> Flags:
        """Return, by case and arm, where the next cohort may not go.

        Nothing is closed before a combination has been given, or once the planned size is reached.
        """
        applies = (cases.enrolled < self.trial.sample_size) & self.applies(cases)
        # `NOBODY`, which is -1, picks the table's last row. That closes nothing.
        closed = self._closed_after.take(np.where(applies, cases.current, NOBODY), axis=0)
        combinations_left = (is_open & ~closed)[:, self.setup.first :]
        stuck = np.flatnonzero(~any_arm(combinations_left))
        if len(stuck):
            still_open = is_open[stuck]
            lowest_open = still_open & ~(still_open @ self.above)
            closed[stuck] &= ~lowest_open
        return closed

    @cached_property
    def _closed_after(self) -> Flags:
        """`[i, j]`: arm j is closed while arm i is current. The control is never closed."""
        closed = ~self.allowed()
        closed[:, : self.setup.first] = False
        return with_row_for_nobody(closed)

    def up_to_current(self, evidence: Evidence) -> list[Cohort]:
        """Return the cohorts up to the last one that was not given the control."""
        cohorts = evidence.counted
        while cohorts[-1].combination == CONTROL:
            cohorts.pop()
        return cohorts

    def exceptions(self) -> str:
        """Return the sentences with which every such rule's clause ends."""
        text = (
            " If that would leave no combination, the lowest of those that the other rules admit "
            "stay admissible. The rule does not bind the final selection."
        )
        if self.trial.control:
            text += " After a cohort on the control, it counts from the last combination given."
        return text


class HoldAfterToxicity(NextCohortRule[bool]):
    """After a toxic cohort, leaves open only the current combination and those below it."""

    title = "No rise after a toxic cohort"
    tip = "After a cohort whose proportion of DLTs reaches the target, no factor is raised."
    label = "On hold"
    severity = 5
    guards_against = "raising a drug straight after a toxic cohort"

    def remembers(self, memory: Memory) -> Memory:
        """Have the states keep the current combination, and whether the last cohort was toxic."""
        return memory._replace(keeps_current=True, keeps_toxic=True)

    def allowed(self) -> Flags:
        """Allow only the current combination and those below it."""
        return self.at_or_below

    def applies(self, cases: States) -> Flags:
        """Return, by case, whether the last cohort, or the last on a combination, was toxic."""
        # The two differ only after a cohort on the control.
        return np.asarray(cases.current_toxic | (cases.toxic_arm != NOBODY))

    def clause(self) -> Clause:
        text = (
            f"{if_toxic(self.trial)}, no factor is raised for the next cohort: only the same "
            f"combination and those below it are admissible.{replacements_text(self.trial)}"
            f"{self.exceptions()}"
        )
        if self.trial.control:
            text += " It holds until a cohort on a combination has stayed below that proportion."
        return Clause(text, "No rise after a toxic cohort.")

    def promise(self) -> str:
        unless = ", unless nothing lower is left" if len(self.grid.lowest) > 1 else ""
        return f"Raise a drug straight after {toxic_cohort(self.trial)}{unless}."

    def reason(self, evidence: Evidence, combination: int) -> str:
        last_was_toxic = evidence.state.toxic_arm[0] != NOBODY
        cohorts = evidence.counted if last_was_toxic else self.up_to_current(evidence)
        return f"After {toxic_counts(self.setup, cohorts)}, no drug is raised for the next cohort."


class OneStep(NextCohortRule[bool]):
    """Lets one factor rise by one level at most. Any factor may fall."""

    title = "One step at a time"
    tip = "From one cohort to the next, one factor rises by one level at most. Any may fall."
    label = "Too far"
    severity = 2
    guards_against = "rising by more than one step"

    def allowed(self) -> Flags:
        """Allow what is at or below the current combination, or at or below a step above it."""
        return self.at_or_below | self.within_a_step

    def clause(self) -> Clause:
        text = (
            "From one cohort to the next, at most one factor is raised, by one level. Any factor "
            "may be lowered."
        )
        if self.grid.left_out:
            text += " A step passes over cells that are left out of the grid."
        return Clause(text + self.exceptions(), "One step at a time.")

    def promise(self) -> str:
        gaps = ", except to pass what is left out of the grid" if self.grid.left_out else ""
        return f"Raise two drugs at once or skip a level, from one cohort to the next{gaps}."

    def reason(self, evidence: Evidence, combination: int) -> str:
        current = self.grid.label(self.up_to_current(evidence)[-1].combination)
        return f"It is more than one step up from {current}."
