"""The ways in which the pending outcomes could end, and a short table of them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from poblrm.conduct.pending.endings import Agreement, Answer
from poblrm.grid import CONTROL
from poblrm.values import listed

_MOST_ROWS = 6


class Ending(NamedTuple):
    """The counts are among the pending patients, in the order of `Pending.by_arm`."""

    dlts: tuple[int, ...]
    not_evaluable: tuple[int, ...]
    answer: Answer


class Course(NamedTuple):
    """What would be advised."""

    combination: int | None
    ends: bool
    """The trial would end: with the combination selected, or else with none."""
    for_toxicity: bool

    def words(self, named: Callable[[int], str]) -> str:
        if self.combination is None:
            return "Stop for toxicity" if self.for_toxicity else "End with no selection"
        name = "Control" if self.combination == CONTROL else named(self.combination)
        return f"End, and select {name}" if self.ends else name


@dataclass(frozen=True)
class Pending:
    by_arm: Mapping[int, int]
    """Pending patients, for each combination that has any. The control is first."""
    endings: tuple[Ending, ...]
    """The same counts come more than once where it matters which cohort had the DLTs."""
    agreed: Agreement
    complete: bool
    """If not, the endings were too many. Any that are here have every patient evaluable."""

    @property
    def patients(self) -> int:
        return sum(self.by_arm.values())

    @property
    def outcomes(self) -> str:
        return f"{self.patients} pending outcome{'s' * (self.patients > 1)}"

    @property
    def can_decide(self) -> bool:
        return self.agreed.decided

    @cached_property
    def _answers(self) -> set[Answer]:
        return {each.answer for each in self.endings}

    @property
    def combinations(self) -> tuple[int | None, ...]:
        """Every answer that the outcomes could give. None is an end with no selection."""
        found = {each.combination for each in self._answers}
        return tuple(sorted(found, key=lambda each: -1 if each is None else each))

    @property
    def by_lot(self) -> bool:
        """The answers differ only in the lot that settles a tie."""
        return self.can_decide and len(self.combinations) > 1

    @property
    def may_stop(self) -> bool:
        """For toxicity."""
        return any(each.stop and each.stop.for_toxicity for each in self._answers)

    @property
    def may_end(self) -> bool:
        return any(each.stop for each in self._answers)

    @cached_property
    def ever_closed(self) -> set[int]:
        return {arm for each in self._answers for arm in each.closed}

    @cached_property
    def always_closed(self) -> set[int]:
        return self.ever_closed.intersection(*(each.closed for each in self._answers))

    def rows(self) -> list[tuple[str, list[Course]]]:
        """Every ending is in one row: what happens in words, and what could then be advised."""
        whole = [each for each in self.endings if not any(each.not_evaluable)]
        counts = sorted({each.dlts for each in whole}, key=lambda each: (sum(each), each))
        rows = self._by_total(whole)
        if len(counts) <= _MOST_ROWS and any(len(courses) > 1 for _, courses in rows):
            rows = [
                (self._where(dlts), self._courses(e for e in whole if e.dlts == dlts))
                for dlts in counts
            ]
        if rest := [each for each in self.endings if any(each.not_evaluable)]:
            who = "Any not evaluable" if self.patients > 1 else "Not evaluable"
            rows.append((who, self._courses(rest)))
        return rows

    def _by_total(self, endings: list[Ending]) -> list[tuple[str, list[Course]]]:
        def courses(total: int) -> list[Course]:
            return self._courses(each for each in endings if sum(each.dlts) == total)

        rows = []
        for found, run in groupby(range(self.patients + 1) if endings else (), courses):
            first, *others = run
            rows.append((f"{first} to {others[-1]} DLTs" if others else _dlts(first), found))
        return rows

    def _where(self, dlts: tuple[int, ...]) -> str:
        parts = [
            f"{_dlts(count)} on {'the control' if arm == CONTROL else f'combination {arm}'}"
            for arm, count in zip(self.by_arm, dlts, strict=True)
            if count
        ]
        return listed(parts, len(parts)) if parts else _dlts(0)

    def _courses(self, endings: Iterable[Ending]) -> list[Course]:
        """The most cautious first."""
        found = {
            Course(
                self.agreed.combination if self.can_decide else answer.combination,
                bool(answer.stop),
                bool(answer.stop and answer.stop.for_toxicity),
            )
            for answer in {each.answer for each in endings}
        }
        return sorted(found, key=lambda c: (-1 if c.combination is None else c.combination, c[1:]))


def _dlts(count: int) -> str:
    return f"{count or 'No'} DLT{'s' * (count > 1)}"
