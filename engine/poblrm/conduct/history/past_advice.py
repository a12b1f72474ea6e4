"""Reads from the log what had been advised and decided before each cohort. No model is run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from poblrm.conduct.history.days import Advice, Day, Decided
from poblrm.conduct.history.matching import origins, renumbering
from poblrm.project import Entry, Project
from poblrm.trial import Cohort

_PARTS = ("seed", "grid", "trial", "orderings", "design")


def days_of(project: Project) -> list[Day]:
    """By cohort. A cohort keeps its day when it or any other is corrected."""
    return [row.day for row in _read(project).rows]


def standing_decision(project: Project) -> Decided | None:
    """The last decision, until a cohort other than a backfill has followed it."""
    return _read(project).standing()


@dataclass(eq=False)
class _Row:
    cohort: Cohort
    day: Day


class _Reader:
    def __init__(self) -> None:
        self.rows: list[_Row] = []
        self._parts: dict[str, Any] = {}
        self._today = Day()
        self._decided_after: _Row | None = None
        self._decided_on = self._basis()
        self._withdrawn: dict[int, _Row] = {}

    def standing(self) -> Decided | None:
        if not self._today.decided or self._decided_after is not self._last():
            return None
        return self._today.decided._replace(current=self._decided_on == self._basis())

    def read(self, entry: Entry) -> None:
        if data := entry.data:
            kept = [row.cohort for row in self.rows[: data.cohorts_kept]]
            parts = {part: value for part in _PARTS if (value := getattr(data, part)) is not None}
            self.change(parts, [*kept, *data.cohorts], logged=True)
        if entry.shown:
            self._show(Advice.of(entry.shown))
        if decision := entry.decision:
            advice = Advice.of(decision.advice)
            self._show(advice)
            chosen = decision.date, decision.combination, decision.stop, entry.reason
            self._today = self._today._replace(decided=Decided(*chosen, advice, decision.followed))
            self._decided_after, self._decided_on, self._withdrawn = self._last(), self._basis(), {}

    def change(self, parts: Mapping[str, Any], cohorts: Sequence[Cohort], *, logged: bool) -> None:
        """Cohorts that are not `logged` come from a file or a what-if, and have no day."""
        before, self._parts = self._parts, self._parts | dict(parts)
        if "grid" in before and before["grid"] != self._parts["grid"]:
            self.renumber(renumbering(before["grid"], self._parts["grid"]), cohorts)
        old, last = self.rows, self._last()
        outcomes = [_outcome(row.cohort) for row in old]
        if before != self._parts or outcomes != list(map(_outcome, cohorts[: len(old)])):
            self._outdate()
        if not old and len(cohorts) == 1 and "trial" in self._parts:
            # The log begins with the first cohort, for which every design advises the start.
            self._show(Advice((self._parts["trial"].start,), None))
        self.rows, places = [], origins([row.cohort for row in old], cohorts)
        end = max((at for at, was in enumerate(places, 1) if was is not None), default=0)
        for index, (cohort, was) in enumerate(zip(cohorts, places, strict=True)):
            if was is not None and (logged or old[was].cohort.combination == cohort.combination):
                old[was].cohort = cohort
                self.rows.append(old[was])
            else:
                self.rows.append(self._added(cohort, index, known=logged and index >= end))
        self._withdrawn |= {at: row for at, row in enumerate(old) if at not in places}
        if self._last() is not last:
            self._today = self._today._replace(earlier=())

    def _added(self, cohort: Cohort, index: int, *, known: bool) -> _Row:
        day = self._today._replace(decided=self.standing()) if known else Day()
        self._outdate()
        if not cohort.backfill:
            self._today = self._today._replace(earlier=())
        # Undo and Redo bring a cohort back as it was.
        if (row := self._withdrawn.pop(index, None)) and row.cohort == cohort:
            return row
        self._withdrawn = {}
        return _Row(cohort, day)

    def _show(self, advice: Advice) -> None:
        self._today = self._today._replace(shown=advice, earlier=(*self._today.earlier, advice))

    def _outdate(self) -> None:
        self._today = self._today._replace(shown=None)

    def renumber(self, numbers: dict[int, int], cohorts: Sequence[Cohort] = ()) -> None:
        if len(cohorts) == len(self.rows):
            pairs = zip(self.rows, cohorts, strict=True)
            numbers = {row.cohort.combination: new.combination for row, new in pairs} | numbers
        for row in self.rows:
            row.day = row.day.renumbered(numbers)
            if row.cohort.combination in numbers:
                row.cohort = row.cohort.edit(combination=numbers[row.cohort.combination])
        self._today, self._withdrawn = self._today.renumbered(numbers), {}

    def _basis(self) -> tuple[object, ...]:
        return self._parts, [_outcome(row.cohort) for row in self.rows]

    def _last(self) -> _Row | None:
        return next((row for row in reversed(self.rows) if not row.cohort.backfill), None)


def _read(project: Project) -> _Reader:
    reader = _Reader()
    for entry in project.log.entries if project.log else ():
        reader.read(entry)
    values = (project.seed, project.grid, project.trial, project.orderings, project.running_design)
    reader.change(dict(zip(_PARTS, values, strict=True)), project.conduct.cohorts, logged=False)
    # The control may have been dropped since, and a damaged log may name any number.
    reader.renumber({arm: arm for arm in project.arms})
    return reader


def _outcome(cohort: Cohort) -> tuple[int, ...]:
    """All of a cohort that advice depends on."""
    own = (cohort.combination, cohort.patients, cohort.dlts, cohort.pending, cohort.backfill)
    return (*own, cohort.control_patients, cohort.control_dlts, cohort.control_pending)
