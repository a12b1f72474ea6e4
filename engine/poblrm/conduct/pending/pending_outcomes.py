"""The design's answer in every ending of the pending outcomes, and a short table of them.

A *pending* patient will have a dose-limiting toxicity (DLT), will have none, or will prove not
evaluable. An *ending* is one such result for all of them. The *answer* is the design's choice then,
with its ties, any stop, and the arms that its rules close. An *arm* is a combination or the
control.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, groupby
from typing import NamedTuple

from poblrm.conduct.pending.agreement import UNDECIDED, Agreement, agreement, cleared_arms
from poblrm.conduct.pending.endings import ending_states
from poblrm.decision import Answer, Policy, answers_in_blocks, stop_first
from poblrm.grid import CONTROL
from poblrm.trial import Cohort
from poblrm.values import listed

_MOST_ROWS = 6
"""The most rows that a table by each arm's DLTs may have. It only keeps the table short."""


class Ending(NamedTuple):
    """One way for the pending outcomes to end, and the design's answer then.

    The counts are among the pending patients, for each arm of `Pending.by_arm` in turn.
    """

    dlts: tuple[int, ...]
    not_evaluable: tuple[int, ...]
    answer: Answer


class Course(NamedTuple):
    """What would be advised after an ending, as its table says it."""

    combination: int | None
    ends: bool
    """The trial would end: with the combination selected, or else with none."""
    for_toxicity: bool
    """Whether that end is a stop for toxicity."""

    def words(self, named: Callable[[int], str]) -> str:
        """Return the advice in a few words. `named` gives a combination's name."""
        if self.combination is None:
            return "Stop for toxicity" if self.for_toxicity else "End with no selection"
        name = "Control" if self.combination == CONTROL else named(self.combination)
        return f"End, and select {name}" if self.ends else name


Row = tuple[str, list[Course]]
"""What happens to the pending patients, in words, and what could then be advised."""


@dataclass(frozen=True)
class Pending:
    """A trial's pending outcomes, with all that they could lead to."""

    by_arm: Mapping[int, int]
    """The number of pending patients, for each arm that has any. The control is first."""
    endings: tuple[Ending, ...]
    """The distinct endings. The same counts come more than once where it matters which cohort had
    the DLTs."""
    agreed: Agreement
    """What can be advised whichever ending comes about."""
    complete: bool
    """Whether every ending was assessed. If they were too many, `endings` has only those with every
    patient evaluable, or is empty."""
    out_for_good: frozenset[int]
    """The combinations that are eliminated even if no pending patient has a DLT."""

    @property
    def patients(self) -> int:
        """The number of pending patients."""
        return sum(self.by_arm.values())

    @property
    def outcomes(self) -> str:
        """Their number in words, such as "2 pending outcomes"."""
        return "1 pending outcome" if self.patients == 1 else f"{self.patients} pending outcomes"

    @property
    def can_decide(self) -> bool:
        """Whether the committee can decide without waiting for them."""
        return self.agreed.decided

    @cached_property
    def _answers(self) -> set[Answer]:
        return {ending.answer for ending in self.endings}

    @property
    def combinations(self) -> tuple[int | None, ...]:
        """Every answer that the outcomes could give. None is an end with no selection."""
        return tuple(sorted({answer.combination for answer in self._answers}, key=stop_first))

    @property
    def by_lot(self) -> bool:
        """Whether the answers differ, but only in the draw that settles a tie."""
        return self.can_decide and len(self.combinations) > 1

    @property
    def may_stop(self) -> bool:
        """Whether some ending stops the trial for toxicity."""
        return any(answer.stop and answer.stop.for_toxicity for answer in self._answers)

    @property
    def may_end(self) -> bool:
        """Whether some ending ends the trial, for any reason."""
        return any(answer.stop for answer in self._answers)

    @cached_property
    def ever_closed(self) -> set[int]:
        """The arms that are closed in some ending."""
        return {arm for answer in self._answers for arm in answer.closed}

    @cached_property
    def always_closed(self) -> set[int]:
        """The arms that are closed in every ending."""
        return self.ever_closed.intersection(*(answer.closed for answer in self._answers))

    def rows(self) -> list[Row]:
        """Return the table of endings. Every ending is in one of its few rows.

        The rows go by the total of DLTs. Where that leaves the advice open, and there are few
        enough ways, they go by the DLTs on each arm instead.
        """
        evaluable = [ending for ending in self.endings if not any(ending.not_evaluable)]
        rows = self._rows_by_total(evaluable)
        ways = sorted({ending.dlts for ending in evaluable}, key=lambda dlts: (sum(dlts), dlts))
        if len(ways) <= _MOST_ROWS and any(len(courses) > 1 for _, courses in rows):
            rows = []
            for dlts in ways:
                alike = [ending for ending in evaluable if ending.dlts == dlts]
                rows.append((self._where(dlts), self._courses(alike)))
        others = [ending for ending in self.endings if any(ending.not_evaluable)]
        if others:
            who = "Any not evaluable" if self.patients > 1 else "Not evaluable"
            rows.append((who, self._courses(others)))
        return rows

    def _rows_by_total(self, endings: list[Ending]) -> list[Row]:
        """Return a row for each run of totals of DLTs that lead to the same advice."""
        if not endings:
            return []

        def courses_after(total: int) -> list[Course]:
            return self._courses(ending for ending in endings if sum(ending.dlts) == total)

        rows = []
        for courses, run in groupby(range(self.patients + 1), courses_after):
            totals = list(run)
            what = f"{totals[0]} to {totals[-1]} DLTs" if len(totals) > 1 else _dlts(totals[0])
            rows.append((what, courses))
        return rows

    def _where(self, dlts: tuple[int, ...]) -> str:
        """Return such words as "1 DLT on the control and 2 DLTs on combination 5"."""
        parts = []
        for arm, count in zip(self.by_arm, dlts, strict=True):
            place = "the control" if arm == CONTROL else f"combination {arm}"
            if count:
                parts.append(f"{_dlts(count)} on {place}")
        return listed(parts, len(parts)) if parts else _dlts(0)

    def _courses(self, endings: Iterable[Ending]) -> list[Course]:
        """Return the distinct advice after these endings, the most cautious first."""
        courses = set()
        for answer in {ending.answer for ending in endings}:
            combination = self.agreed.combination if self.can_decide else answer.combination
            for_toxicity = bool(answer.stop and answer.stop.for_toxicity)
            courses.add(Course(combination, bool(answer.stop), for_toxicity))
        return sorted(courses, key=lambda c: (stop_first(c.combination), c.ends, c.for_toxicity))


def _dlts(count: int) -> str:
    """Return "No DLT", "1 DLT", "2 DLTs" and so on."""
    return f"{count} DLTs" if count > 1 else f"{count or 'No'} DLT"


def pending_after(policy: Policy, cohorts: Sequence[Cohort]) -> Pending | None:
    """Return what the design says however these cohorts end, or None if nothing is pending."""
    waiting: Counter[int] = Counter()
    for cohort in cohorts:
        waiting[cohort.combination] += cohort.pending
        waiting[CONTROL] += cohort.control_pending
    by_arm = {arm: count for arm, count in sorted(waiting.items()) if count}
    if not by_arm:
        return None

    out_for_good = _eliminated_at_best(policy, cohorts)
    states = ending_states(policy, cohorts)
    complete = states is not None
    if states is None:
        states = ending_states(policy, cohorts, all_evaluable=True)
    if states is None:
        return Pending(by_arm, (), UNDECIDED, complete=False, out_for_good=out_for_good)
    answers = [answer for block in answers_in_blocks(policy, states) for answer in block]

    # What each state has beyond the known outcomes came from the pending patients.
    known = policy.replay(cohorts)[-1]
    columns = [policy.setup.arms.index(arm) for arm in by_arm]
    dlts = (states.dlts - known.dlts)[:, columns]
    evaluated = (states.patients - known.patients)[:, columns]
    not_evaluable = list(by_arm.values()) - evaluated
    endings = map(Ending, map(tuple, dlts.tolist()), map(tuple, not_evaluable.tolist()), answers)
    agreed = UNDECIDED
    if complete:
        agreed = agreement(policy.setup, answers, cleared_arms(policy, states))
    return Pending(by_arm, tuple(dict.fromkeys(endings)), agreed, complete, out_for_good)


def _eliminated_at_best(policy: Policy, cohorts: Sequence[Cohort]) -> frozenset[int]:
    """Return the combinations that are eliminated if every pending patient ends without a DLT."""
    at_best = [
        cohort.model_copy(update={"patients": cohort.patients + cohort.pending})
        for cohort in cohorts
    ]
    eliminated = policy.replay(at_best)[-1].eliminated[0]
    return frozenset(compress(policy.setup.arms, eliminated))
