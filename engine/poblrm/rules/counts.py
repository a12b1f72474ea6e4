"""The rules that make the advice agree with the counts at the current combination.

The *current* combination is the last one given, backfill aside. Its *rate* is all its dose-limiting
toxicities (DLTs) over all its evaluable patients. The rate is compared with BOIN's default
boundaries for the target:

    low    at or below the escalation boundary      0.236 for a target of 0.3
    high   at or above the de-escalation boundary   0.359

These rules only narrow the choice of the next cohort. They never stop a trial, never open what
another rule closes, and never close the control. They are not in force on the excess scale, where
a combination's own rate says nothing of the target.

An *arm* is a combination or the control. A *case* is one trial's data under one ordering of the
combinations. The caller applies `narrows` after the safety rules have closed what they will, and
then chooses among the arms that are still open. `clause`, `promise`, `reason` and `move_reasons`
only put a rule into words: for a protocol, for a plain list of what the design never does, for a
closed arm, and for the move that was made.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Flags, Ints, any_arm
from poblrm.rules.boundaries import Boundaries
from poblrm.rules.cleared import MANY_DLTS
from poblrm.rules.evidence import Evidence
from poblrm.rules.rule import Rule, with_row_for_nobody
from poblrm.trial import NOBODY, Memory, States, Trial
from poblrm.values import Clause

_ROUNDING = 1e-9
"""Keeps floating-point error from failing a count that is exactly on a boundary."""


class Current(NamedTuple):
    """The current combination of each case, and what its counts say. Arrays are by case."""

    arm: Ints
    """Its index among the arms. It is `NOBODY` where these rules do not act: before any
    combination, and at the planned size."""
    dlts: Ints
    is_low: Flags
    is_high: Flags
    is_open: Flags


class CountsRule(Rule[bool]):
    """A rule that acts on the current combination's rate of DLTs."""

    @classmethod
    def applies_to(cls, trial: Trial) -> bool:
        return not trial.excess

    def remembers(self, memory: Memory) -> Memory:
        """Return `memory`, set to keep each trial's current combination."""
        return memory._replace(keeps_current=True)

    @cached_property
    def boundaries(self) -> Boundaries:
        return Boundaries.usual(self.trial.target)

    @cached_property
    def below_of(self) -> Flags:
        """By current arm, or `NOBODY`, and by arm: the combinations strictly below it."""
        return with_row_for_nobody(self.above.T)

    def current(self, cases: States, is_open: Flags) -> Current:
        """Look up each case's current combination."""
        arm = np.where(cases.enrolled < self.trial.sample_size, cases.current, NOBODY)
        acts = arm != NOBODY
        # Indices into the flattened (cases, arms) arrays, which are quicker than pairs.
        cells = np.arange(cases.size) * len(self.setup.arms) + np.maximum(arm, 0)
        patients = cases.patients.take(cells)
        dlts = cases.dlts.take(cells)
        return Current(
            arm=arm,
            dlts=dlts,
            is_low=acts & (dlts <= self.boundaries.escalate * patients + _ROUNDING),
            is_high=acts & (dlts >= self.boundaries.deescalate * patients - _ROUNDING),
            is_open=acts & is_open.take(cells),
        )

    def all_but(self, wanted: Flags, current: Current, acts: Flags) -> Flags:
        """Return the combinations to close, so that only the `wanted` ones are left.

        Where none is wanted, the trial stays: only the current combination is left. If that is
        closed too, or the case is not one where the rule `acts`, nothing is closed.
        """
        has_wanted = any_arm(wanted)
        stays = np.flatnonzero(acts & ~has_wanted & current.is_open)
        closed: Flags = ~wanted & (acts & (has_wanted | current.is_open))[:, None]
        closed[stays, current.arm[stays]] = False
        closed[:, : self.setup.first] = False
        return closed

    def counts_in_words(self, evidence: Evidence) -> str:
        """Return such words as "Drug A 1 + Drug B 2 has had 2/6 DLTs"."""
        current = self.setup.arms[evidence.state.current[0]]
        patients, dlts = evidence.counts(current)
        return f"{self.grid.label(current)} has had {dlts}/{patients} DLTs"

    def current_in(self, evidence: Evidence) -> Current:
        """Look up the current combination of a meeting, as the other rules leave it."""
        is_open = [set(rules) <= {self.key} for rules in evidence.closed.values()]
        return self.current(evidence.state, np.array([is_open]))

    def went_below(self, evidence: Evidence) -> bool:
        """Return whether the chosen arm is strictly below the current combination."""
        assert evidence.combination is not None
        chosen = self.setup.arms.index(evidence.combination)
        return bool(self.setup.above[chosen, evidence.state.current[0]])

    @property
    def low_in_words(self) -> str:
        return f"{self.boundaries.escalate:.1%} or less"

    @property
    def high_in_words(self) -> str:
        return f"{self.boundaries.deescalate:.1%} or more"


class StepDown(CountsRule):
    """With two DLTs or more and a high rate, sends the next cohort strictly below."""

    title = "Step down when the counts say so"
    tip = (
        "With two or more DLTs at the current combination, and a rate at or above BOIN's upper "
        "boundary, the next cohort goes lower."
    )
    label = "Step down"
    severity = 4
    guards_against = "staying at a combination with too many DLTs"
    outdone_by = "decision_table"

    def _acts(self, current: Current) -> Flags:
        return current.is_high & (current.dlts >= MANY_DLTS)

    def narrows(self, cases: States, is_open: Flags) -> Flags:
        """Return, by case and arm, what to close: all but the open combinations strictly below.

        If none of those is open, only the current combination is left.
        """
        current = self.current(cases, is_open)
        open_below = is_open & self.below_of.take(current.arm, axis=0)
        return self.all_but(open_below, current, self._acts(current))

    def clause(self) -> Clause:
        return Clause(
            "If at least two patients at the last cohort’s combination have had a DLT, and they "
            f"are {self.high_in_words} of all those evaluated there, the next cohort receives a "
            "combination strictly below it. If none of those is admissible, the trial stays. The "
            "rule does not bind the final selection.",
            "Stepping down.",
        )

    def promise(self) -> str:
        return (
            f"Stay at a combination where {self.high_in_words} of the patients, and at least two, "
            "have had a DLT, unless nothing lower is left."
        )

    def reason(self, evidence: Evidence, combination: int) -> str:
        return f"The next cohort goes lower if it can, because {self.counts_in_words(evidence)}."

    def move_reasons(self, evidence: Evidence) -> Iterator[str]:
        if self.outdone_by in evidence.in_force or not self._acts(self.current_in(evidence))[0]:
            return
        counts = f"{self.counts_in_words(evidence)}, which is too many to stay"
        if self.went_below(evidence):
            yield f"{counts}, so the trial steps down."
        else:
            yield f"{counts}, but no lower combination is open."


class NoRetreat(CountsRule):
    """After a cohort with no DLT, at an open combination with a low rate, closes all below it."""

    title = "No retreat from a clean dose"
    tip = (
        "After a cohort with no DLT, where the rate so far is at or below BOIN's lower boundary, "
        "the next cohort does not go lower."
    )
    label = "No retreat"
    severity = -1
    steers = True
    guards_against = "lowering the doses after a cohort with no DLT"
    outdone_by = "decision_table"

    def remembers(self, memory: Memory) -> Memory:
        """Return `memory`, set to keep the current combination and whether its cohort was clean."""
        return memory._replace(keeps_current=True, keeps_clean=True)

    def narrows(self, cases: States, is_open: Flags) -> Flags:
        """Return, by case and arm, what to close: all below the current one, if the rule acts."""
        current = self.current(cases, is_open)
        acts = cases.current_clean & current.is_low & current.is_open
        return self.below_of.take(np.where(acts, current.arm, NOBODY), axis=0)

    def clause(self) -> Clause:
        return Clause(
            "If the last cohort on a combination had no DLT, that combination is still admissible, "
            f"and {self.low_in_words} of all those evaluated there have had a DLT, the next cohort "
            "does not receive a combination strictly below it. The rule does not bind the final "
            "selection.",
            "No retreat.",
        )

    def reason(self, evidence: Evidence, combination: int) -> str:
        counts = self.counts_in_words(evidence)
        return f"{counts}, and none in its last cohort, so the trial does not go below it."


class DecisionTable(CountsRule):
    """Moves as BOIN does: a step up on a low rate, a step down on a high one, and otherwise stays.

    The design's chooser then only picks which drug to change.
    """

    title = "Move by the decision table"
    tip = (
        "The current combination's rate of DLTs decides whether to go up, stay or go down, by "
        "BOIN's boundaries. The model only decides which drug to change."
    )
    label = "Not next"
    severity = -1
    steers = True

    @cached_property
    def _steps_up(self) -> Flags:
        """By current arm, or `NOBODY`, and by arm: the combinations a step above it."""
        return with_row_for_nobody(self.setup.by_arm(self.grid.steps))

    def narrows(self, cases: States, is_open: Flags) -> Flags:
        """Return, by case and arm, what to close: all but the table's candidates.

        On a high rate, or if the current combination is closed, those are the highest open ones
        below it. On a low rate they are the open ones a step above. With none, the trial stays if
        it can.
        """
        from poblrm.numerics.relations import related

        current = self.current(cases, is_open)
        goes_down = current.is_high | ~current.is_open
        goes_up = current.is_low & ~goes_down
        below = is_open & self.below_of.take(np.where(goes_down, current.arm, NOBODY), axis=0)
        # An open combination below is among the highest unless it lies under another of them.
        highest_below = below & ~related(below, self.below_of[:-1])
        above = is_open & self._steps_up.take(np.where(goes_up, current.arm, NOBODY), axis=0)
        return self.all_but(highest_below | above, current, current.arm != NOBODY)

    def clause(self) -> Clause:
        return Clause(
            "The rate of DLTs is found among all those evaluated at the last cohort’s combination. "
            f"If it is {self.high_in_words}, or another rule excludes that combination, the "
            "candidates are the highest admissible combinations strictly below it. If it is "
            f"{self.low_in_words}, they are the admissible ones a step above it. At any other "
            "rate, or with no candidate, the trial stays. The next cohort is chosen among the "
            "candidates. The rule does not bind the final selection.",
            "The decision table.",
        )

    def promise(self) -> str:
        return (
            f"Stay at a combination where {self.high_in_words} of the patients have had a DLT, "
            "unless nothing lower is left."
        )

    def reason(self, evidence: Evidence, combination: int) -> str:
        return f"The decision table does not lead there: {self.counts_in_words(evidence)}."

    def move_reasons(self, evidence: Evidence) -> Iterator[str]:
        current = self.current_in(evidence)
        if current.arm[0] == NOBODY:
            return
        counts = self.counts_in_words(evidence)
        stays = evidence.combination == self.setup.arms[current.arm[0]]
        if current.is_high[0]:
            lead = f"{counts}. A rate of {self.high_in_words} calls for a step down"
            has_room = self.went_below(evidence)
            yield f"{lead}." if has_room else f"{lead}, but no lower combination is open."
        elif not current.is_open[0]:
            yield f"{counts}. It is closed, so the trial leaves it."
        elif current.is_low[0]:
            lead = f"{counts}. A rate of {self.low_in_words} allows a step up"
            yield f"{lead}, but {self._why_no_step_up(evidence)}" if stays else f"{lead}."
        else:
            yield f"{counts}. That rate is close to the target, so the trial stays."

    def _why_no_step_up(self, evidence: Evidence) -> str:
        """Return the rest of the sentence about a low rate at which the trial stays."""
        steps = np.flatnonzero(self._steps_up[evidence.state.current[0]])
        if not len(steps):
            return "there is no higher combination, so the trial stays."
        if all("hold_after_toxicity" in evidence.closed[self.setup.arms[arm]] for arm in steps):
            return "no drug is raised straight after a toxic cohort, so the trial stays."
        return "the other rules close every combination a step above, so the trial stays."
