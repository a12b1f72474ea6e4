"""Applies a design's rules to a batch of cases, to find which arms are open.

An *arm* is a combination or the control. A *case* is one trial's data under one ordering of the
combinations by toxicity. A rule's *question* asks the model whether a combination is too likely to
exceed some toxicity, and its *answer* is yes or no. The steps come in a fixed order, however the
rules are listed: close arms, stop for toxicity, let a rule defer that stop, and narrow what is
left.

To *close* an arm is to bar it from this decision. A trial stops for toxicity if every combination
is closed, or if a rule *halts* it outright. To *defer* that stop is to wait for more patients at
the lowest combinations. To *narrow* is to close further arms once the trial is known to go on,
which must leave a combination open.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from poblrm.arrays import Flags, any_arm
from poblrm.rules import Rule, TailQuestion
from poblrm.trial import Setup, States

RuleBits = NDArray[np.uint32]
"""By case and arm: a word whose bit i is set if rule i closes that arm."""


class Exclusions(NamedTuple):
    """What the rules leave to choose from, in each case."""

    closed_by: RuleBits
    """The rules that close each arm in each case."""
    candidates: Flags
    """By case and arm: what may be chosen. Nothing may after a stop for toxicity."""
    halted: Flags
    """By case: a rule stopped the trial, whatever was open."""
    deferred: Flags
    """By case: the model would have stopped the trial, and a rule made it wait."""


class RuleBook:
    """The rules of one design in one trial, with all that they ask of the model."""

    def __init__(self, setup: Setup, rules: Sequence[Rule[Any]]) -> None:
        self._setup = setup
        self.rules = rules
        self.questions: list[TailQuestion] = []
        self.asked_by: list[slice] = []
        """By rule: where its own questions are among `questions`."""
        for rule in rules:
            first = len(self.questions)
            self.questions += rule.questions()
            self.asked_by.append(slice(first, len(self.questions)))
        self.thresholds = np.array([question.probability for question in self.questions])
        asking = [index for index, asked in enumerate(self.asked_by) if self.questions[asked]]
        self._model_based = np.uint32(sum(1 << index for index in asking))
        """The bits of the rules that rest on the model."""
        self.steering = np.uint32(sum(1 << at for at, rule in enumerate(rules) if rule.steers))
        """The bits of the rules that only say where to go next."""

    def apply(self, cases: States, answers: Flags) -> Exclusions:
        """Return what the rules leave open.

        `answers` is by case and question. It is true where the model's probability is above that
        question's entry in `thresholds`.
        """
        closed_by, halted = self._close(cases, answers)
        stopped = halted | self._all_closed(closed_by)
        deferred = np.zeros(cases.size, np.bool_)
        stopping = np.flatnonzero(stopped)
        if len(stopping):
            waits, closed_by[stopping] = self._defer(cases.at(stopping), closed_by[stopping])
            halted[stopping] &= ~waits
            deferred[stopping] = waits & ~self._all_closed(closed_by[stopping])
            stopped[stopping] = ~deferred[stopping]
        candidates = self._narrow(cases, closed_by)
        candidates[np.flatnonzero(stopped)] = False
        exclusions = Exclusions(closed_by, candidates, halted, deferred)
        self._send_first_cohort_to_start(cases, exclusions)
        return exclusions

    def keys_in(self, bits: int) -> list[str]:
        """Return the keys of the rules whose bits are set, the most severe first.

        A key is the rule's name in a project file. Its severity only decides whose reason is shown.
        """
        closing = [rule for index, rule in enumerate(self.rules) if bits >> index & 1]
        return [rule.key for rule in sorted(closing, key=lambda rule: -rule.severity)]

    def _close(self, cases: States, answers: Flags) -> tuple[RuleBits, Flags]:
        """Return the arms that each rule closes, and the cases that a rule halts."""
        closed_by = np.zeros(cases.patients.shape, np.uint32)
        halted = np.zeros(cases.size, np.bool_)
        for index, rule in enumerate(self.rules):
            own_answers = answers[:, self.asked_by[index]]
            closed = rule.closes(cases, own_answers)
            if closed is not None:
                closed_by |= closed * _bit(index)
            halted |= rule.halts(own_answers)
        return closed_by, halted

    def _all_closed(self, closed_by: RuleBits) -> Flags:
        """Return, by case, whether no combination is open. The control does not count."""
        return ~any_arm(closed_by[:, self._setup.first :] == 0)

    def _defer(self, cases: States, closed_by: RuleBits) -> tuple[Flags, RuleBits]:
        """Return which of these stops must wait for more patients, and what is then closed.

        While a stop waits, only the lowest combinations can be open, and the model cannot close
        them. If the other rules close those too, the data alone have stopped the trial.
        """
        for index, rule in enumerate(self.rules):
            waits = rule.defers(cases)
            if waits is None:
                continue
            without_model = closed_by & ~self._model_based
            meanwhile = np.where(rule.lowest(cases), without_model, closed_by | _bit(index))
            goes_on = waits & any_arm(meanwhile == 0)
            closed_by[goes_on] = meanwhile[goes_on]
            # Also count a stop that had to wait but has every combination closed. The caller then
            # clears `halted`, so it ends as a trial with nothing open.
            return goes_on | (waits & self._all_closed(closed_by)), closed_by
        return np.zeros(cases.size, np.bool_), closed_by

    def _narrow(self, cases: States, closed_by: RuleBits) -> Flags:
        """Add what the rules narrow to `closed_by`, and return the arms that are still open."""
        is_open: Flags = closed_by == 0
        for index, rule in enumerate(self.rules):
            closed = rule.narrows(cases, is_open)
            if closed is not None:
                closed_by |= closed * _bit(index)
                is_open &= ~closed
        return is_open

    def _send_first_cohort_to_start(self, cases: States, exclusions: Exclusions) -> None:
        """Make the start the one candidate of a trial without data, whatever the prior says."""
        # `enrolled` leaves out backfill (extra cohorts beside the escalation), so a trial with none
        # enrolled may still have data. The combinations begin at the index `first`.
        unenrolled = np.flatnonzero(cases.enrolled == 0)
        has_backfill = any_arm(cases.patients[unenrolled, self._setup.first :] > 0)
        fresh = unenrolled[~has_backfill]
        start = self._setup.arms.index(self._setup.trial.start)
        exclusions.closed_by[fresh, start] = 0
        exclusions.candidates[fresh] = False
        exclusions.candidates[fresh, start] = True
        exclusions.halted[fresh] = False
        exclusions.deferred[fresh] = False


def _bit(index: int) -> np.uint32:
    return np.uint32(1 << index)
