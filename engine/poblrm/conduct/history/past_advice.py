"""Reads from the log what had been advised and decided before each cohort. No model is run.

The *log* is the trial's record, and its entries are played through in order. Each piece of *advice*
(a recommendation of the design) and each *decision* of the committee goes into *today*, and a
cohort that is added takes a copy of today as its `Day`. A cohort keeps its day when it or any other
is corrected, and when the grid's combinations are renumbered.

A *backfill* cohort is an extra one beside the escalation. It never counts as the last cohort.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from poblrm.conduct.history.days import Advice, Day, Decided
from poblrm.conduct.history.matching import origins, renumbering
from poblrm.project import Entry, Project
from poblrm.trial import Cohort

_DESIGN_PARTS = ("seed", "grid", "trial", "orderings", "design")
"""What the advice depends on, besides the cohorts. An entry holds those that it changed."""


def days_of(project: Project) -> list[Day]:
    """Return, for each of the project's cohorts, what was advised and decided before it."""
    return [row.day for row in _played_through(project).rows]


def standing_decision(project: Project) -> Decided | None:
    """Return the committee's last decision.

    Return None if there is none, or if a cohort other than backfill has followed it.
    """
    return _played_through(project).standing()


@dataclass(eq=False)
class _Row:
    """A cohort and its day. The row stays the same object when the cohort is corrected."""

    cohort: Cohort
    day: Day


class _Playback:
    """The trial as it stands part of the way through its log."""

    def __init__(self) -> None:
        self.rows: list[_Row] = []
        self._design: dict[str, Any] = {}
        self._today = Day()
        self._last_at_decision: _Row | None = None
        """The row that was the last cohort when the committee last decided."""
        self._inputs_at_decision = self._inputs()
        self._withdrawn: dict[int, _Row] = {}
        """The rows that were removed, by their old places, in case Undo brings them back."""

    def standing(self) -> Decided | None:
        """Return the last decision, if no cohort has followed it."""
        decided = self._today.decided
        if not decided or self._last_at_decision is not self._last_row():
            return None
        return decided._replace(current=self._inputs_at_decision == self._inputs())

    def read(self, entry: Entry) -> None:
        """Take in one entry: any change to the trial, any advice, and any decision."""
        if data := entry.data:
            kept = [row.cohort for row in self.rows[: data.cohorts_kept]]
            parts = {part: getattr(data, part) for part in _DESIGN_PARTS}
            changed = {part: value for part, value in parts.items() if value is not None}
            self.change(changed, [*kept, *data.cohorts], logged=True)
        if entry.shown:
            self._show(Advice.of(entry.shown))
        if decision := entry.decision:
            advice = Advice.of(decision.advice)
            self._show(advice)
            decided = Decided(
                date=decision.date,
                combination=decision.combination,
                stop=decision.stop,
                reason=entry.reason,
                advice=advice,
                followed=decision.followed,
            )
            self._today = self._today._replace(decided=decided)
            self._last_at_decision = self._last_row()
            self._inputs_at_decision = self._inputs()
            self._withdrawn = {}

    def change(self, parts: Mapping[str, Any], cohorts: Sequence[Cohort], *, logged: bool) -> None:
        """Take in these parts of the design, and this whole list of cohorts.

        Cohorts that are not `logged` come from a file or a what-if, and new ones have no day.
        """
        old_design = self._design
        self._design = old_design | dict(parts)
        if "grid" in old_design and old_design["grid"] != self._design["grid"]:
            self.renumber(renumbering(old_design["grid"], self._design["grid"]), cohorts)
        old_outcomes = [_outcome(row.cohort) for row in self.rows]
        corrected = old_outcomes != [_outcome(cohort) for cohort in cohorts[: len(self.rows)]]
        if corrected or old_design != self._design:
            self._outdate_advice()
        if not self.rows and len(cohorts) == 1 and "trial" in self._design:
            # The log begins with the first cohort, for which every design advises the start.
            self._show(Advice((self._design["trial"].start,), None))
        last_before = self._last_row()
        self._match_rows(cohorts, logged=logged)
        if self._last_row() is not last_before:
            self._today = self._today._replace(earlier=())

    def _match_rows(self, cohorts: Sequence[Cohort], *, logged: bool) -> None:
        """Give each cohort its old row if it has one, and otherwise a new one."""
        old_rows = self.rows
        old_places = origins([row.cohort for row in old_rows], cohorts)
        kept = [index for index, place in enumerate(old_places) if place is not None]
        last_kept = max(kept, default=-1)
        self.rows = []
        for index, (cohort, place) in enumerate(zip(cohorts, old_places, strict=True)):
            row = None if place is None else old_rows[place]
            if row and (logged or row.cohort.combination == cohort.combination):
                row.cohort = cohort
            else:
                # A cohort that is put in among the old ones was not given today's advice.
                row = self._new_row(cohort, index, has_today=logged and index > last_kept)
            self.rows.append(row)
        for place, row in enumerate(old_rows):
            if place not in old_places:
                self._withdrawn[place] = row

    def _new_row(self, cohort: Cohort, index: int, *, has_today: bool) -> _Row:
        """Return the row of an added cohort, which makes today's advice out of date."""
        day = self._today._replace(decided=self.standing()) if has_today else Day()
        self._outdate_advice()
        if not cohort.backfill:
            self._today = self._today._replace(earlier=())
        # Undo and Redo bring a cohort back as it was.
        withdrawn = self._withdrawn.pop(index, None)
        if withdrawn and withdrawn.cohort == cohort:
            return withdrawn
        self._withdrawn = {}
        return _Row(cohort, day)

    def _show(self, advice: Advice) -> None:
        """Make this today's advice, and add it to all that has been shown since the last cohort."""
        self._today = self._today._replace(shown=advice, earlier=(*self._today.earlier, advice))

    def _outdate_advice(self) -> None:
        """Note that today's advice no longer fits the data. It stays in `Day.earlier`."""
        self._today = self._today._replace(shown=None)

    def renumber(self, numbers: dict[int, int], cohorts: Sequence[Cohort] = ()) -> None:
        """Give every combination its new number, and drop any that is not in `numbers`.

        If `cohorts` are the same ones under their new numbers, they fill any gaps in `numbers`.
        """
        if len(cohorts) == len(self.rows):
            pairs = zip(self.rows, cohorts, strict=True)
            numbers = {row.cohort.combination: new.combination for row, new in pairs} | numbers
        for row in self.rows:
            row.day = row.day.renumbered(numbers)
            if row.cohort.combination in numbers:
                row.cohort = row.cohort.edit(combination=numbers[row.cohort.combination])
        self._today = self._today.renumbered(numbers)
        self._withdrawn = {}

    def _inputs(self) -> tuple[object, ...]:
        """Return all that the advice depends on, to compare with another time."""
        return self._design, [_outcome(row.cohort) for row in self.rows]

    def _last_row(self) -> _Row | None:
        """Return the last cohort that is not backfill, or None if there is none."""
        return next((row for row in reversed(self.rows) if not row.cohort.backfill), None)


def _played_through(project: Project) -> _Playback:
    """Play the whole log, and then whatever the project holds that is not yet in it."""
    playback = _Playback()
    if project.log:
        for entry in project.log.entries:
            playback.read(entry)
    values = (project.seed, project.grid, project.trial, project.orderings, project.running_design)
    design = dict(zip(_DESIGN_PARTS, values, strict=True))
    playback.change(design, project.conduct.cohorts, logged=False)
    # The control may have been dropped since, and a damaged log may name any number.
    playback.renumber({arm: arm for arm in project.arms})
    return playback


def _outcome(cohort: Cohort) -> tuple[int, ...]:
    """Return all of a cohort that advice depends on. Its date and its notes are left out."""
    own = (cohort.combination, cohort.patients, cohort.dlts, cohort.pending, cohort.backfill)
    return (*own, cohort.control_patients, cohort.control_dlts, cohort.control_pending)
