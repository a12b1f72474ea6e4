"""The rules that limit the next cohort by the last one. They never end a trial."""

from functools import cached_property

import numpy as np

from poblrm.arrays import Flags, any_arm
from poblrm.grid import CONTROL
from poblrm.rules.coherence import if_toxic, toxic_cohort, toxic_counts
from poblrm.rules.evidence import Evidence
from poblrm.rules.rule import Rule, Settings
from poblrm.trial import NOBODY, Cohort, Memory, States
from poblrm.values import Clause


class NextCohortRule(Rule[Settings]):
    """It does not bind the final selection, and counts from the last combination given."""

    def allowed(self) -> Flags:
        """`[i, j]`: after arm i, the combination j may be next."""
        raise NotImplementedError

    def applies(self, cases: States) -> Flags | bool:
        return True

    def remembers(self, memory: Memory) -> Memory:
        return memory._replace(keeps_current=True)

    @cached_property
    def _closed(self) -> Flags:
        """The last row is for `NOBODY`."""
        closed = ~self.allowed()
        closed[:, : self.setup.first] = False
        return np.pad(closed, ((0, 1), (0, 0)))

    def narrows(self, cases: States, is_open: Flags) -> Flags:
        applies = (cases.enrolled < self.trial.sample_size) & self.applies(cases)
        closed = self._closed.take(np.where(applies, cases.current, NOBODY), axis=0)
        first = self.setup.first
        if len(stuck := np.flatnonzero(~any_arm((is_open & ~closed)[:, first:]))):
            left = is_open[stuck]
            closed[stuck] &= ~left | left @ self.below
        return closed

    def last_given(self, evidence: Evidence) -> Cohort:
        return [cohort for cohort in evidence.counted if cohort.combination != CONTROL][-1]

    def unless(self) -> str:
        return ", unless nothing lower is left" * (len(self.grid.lowest) > 1)

    def clause_end(self) -> str:
        control = " After a cohort on the control, it counts from the last combination given."
        return (
            " If that would leave no combination, the lowest of those that the other rules admit "
            "stay admissible. The rule does not bind the final selection."
        ) + control * bool(self.trial.control)


class HoldAfterToxicity(NextCohortRule[bool]):
    title = "No rise after a toxic cohort"
    tip = "After a cohort whose proportion of DLTs reaches the target, no factor is raised."
    label, severity = "On hold", 5
    absent = "raising a drug straight after a toxic cohort"

    def clause(self) -> Clause:
        return Clause(
            f"{if_toxic(self.trial)}, no factor is raised for the next cohort: only the same "
            f"combination and those below it are admissible.{self.clause_end()}"
            + " It holds until a cohort on a combination has stayed below that proportion."
            * bool(self.trial.control),
            "No rise after a toxic cohort.",
        )

    def promise(self) -> str:
        return f"Raise a drug straight after {toxic_cohort(self.trial)}{self.unless()}."

    def remembers(self, memory: Memory) -> Memory:
        return memory._replace(keeps_current=True, keeps_held=True)

    def allowed(self) -> Flags:
        return self.at_or_below

    def applies(self, cases: States) -> Flags:
        return np.asarray(cases.current_held | (cases.held_at != NOBODY))

    def reason(self, evidence: Evidence, combination: int) -> str:
        toxic = evidence.last if evidence.state.held_at[0] != NOBODY else self.last_given(evidence)
        return f"After {toxic_counts(self.setup, toxic)}, no drug is raised for the next cohort."


class OneStep(NextCohortRule[bool]):
    title = "One step at a time"
    tip = "From one cohort to the next, one factor rises by one level at most. Any may fall."
    label, severity = "Too far", 2
    absent = "rising by more than one step"

    def clause(self) -> Clause:
        gaps = " A step passes over cells that are left out of the grid." * bool(self.grid.left_out)
        return Clause(
            "From one cohort to the next, at most one factor is raised, by one level. Any factor "
            f"may be lowered.{gaps}{self.clause_end()}",
            "One step at a time.",
        )

    def promise(self) -> str:
        gaps = ", except to pass what is left out of the grid" * bool(self.grid.left_out)
        return f"Raise two drugs at once or skip a level, from one cohort to the next{gaps}."

    def allowed(self) -> Flags:
        return self.at_or_below | self.within_a_step

    def reason(self, evidence: Evidence, combination: int) -> str:
        last = self.grid.label(self.last_given(evidence).combination)
        return f"It is more than one step up from {last}."
