"""Each cohort against the advice of its day, for the Conduct page and for reports.

There are two kinds of advice for a past cohort. *Then* is what the log says was shown before it was
given. *Now* is what today's design would advise on the cohorts before it. They differ once an
outcome has been corrected or the design amended, and only *then* can show a departure.

A *departure* is a cohort that was not given what was advised. A *backfill* cohort is an extra one
beside the escalation. A `Sheet` is a table of text, with its headers and tooltips.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from poblrm.conduct import Advice, Recommendation, days_of
from poblrm.project import Project
from poblrm_gui.figures.recommendation import wording
from poblrm_gui.widgets.table import Sheet

THEN = "Advised that day"
NOW = "Would now advise"
KEY = (
    f"“{THEN}” is from the log. “{NOW}” is what today’s design gives on the earlier cohorts as "
    "they now stand, where that differs: no meeting saw it."
)
_FREE_TEXT_HEADERS = ("Reason for overruling", "Note")
"""These columns of the table of cohorts can be wide, so they stay last."""


class Comparison(NamedTuple):
    """What one cohort was given, beside what was advised for it and what would be now."""

    number: int
    """The cohort's number, from 1."""
    given: int
    """The combination that it had."""
    then: Advice | None
    """The advice of the cohort's day, or None if the log cannot tell."""
    now: tuple[int, ...] | None
    """The equally good combinations that would now be advised, or none for a stop.

    It is None if that agrees with `given` or `then`, or if an earlier cohort has outcomes pending.
    """

    @property
    def departs(self) -> bool:
        """Whether the log shows that the cohort was not given what was advised."""
        return self.then is not None and self.given not in self.then.combinations

    @property
    def passed_over(self) -> tuple[int, ...]:
        """The combinations that were advised, if the cohort was given none of them."""
        return self.then.combinations if self.then and self.departs else ()


def comparisons(project: Project, recommendation: Recommendation) -> Iterator[Comparison]:
    """Yield a comparison for each cohort, apart from backfill, which no advice is for."""
    # `days_of` gives what the log holds from before each cohort. `advised` has, for each cohort,
    # the combinations that today's design would have allowed, which are none for a stop.
    rows = zip(project.conduct.cohorts, days_of(project), recommendation.advised, strict=True)
    # Today's advice for a cohort is not settled while an earlier one has outcomes pending.
    earlier_pending = False
    for number, (cohort, day, now) in enumerate(rows, 1):
        if not cohort.backfill:
            given = cohort.combination
            then = day.advice(given)
            # Today's advice is worth showing only if it differs both from what was given and from
            # what was advised then.
            is_news = given not in now and not _agrees(then, now) and not earlier_pending
            yield Comparison(number, given, then, now if is_news else None)
        if cohort.waiting:
            earlier_pending = True


def _agrees(then: Advice | None, now: tuple[int, ...]) -> bool:
    """Return whether both are to stop, or have a combination in common."""
    if then is None:
        return False
    both_stop = bool(then.stop) and not now
    return both_stop or not set(now).isdisjoint(then.combinations)


def with_advice(sheet: Sheet, project: Project, recommendation: Recommendation | None) -> Sheet:
    """Return a table of the cohorts with columns for the advice then and now.

    It gains neither column if each cohort got what was advised, and that would still be advised.
    """
    compared = list(comparisons(project, recommendation)) if recommendation else []
    now_cells = {each.number: _named(each.now) for each in compared if each.now is not None}
    columns: dict[str, dict[int, str]] = {}
    if now_cells or any(each.departs for each in compared):
        columns[THEN] = {each.number: _then_cell(each) for each in compared}
    if now_cells:
        columns[NOW] = now_cells
    return _with_columns(sheet, columns)._replace(tips={**sheet.tips, THEN: KEY, NOW: KEY})


def _with_columns(sheet: Sheet, columns: Mapping[str, Mapping[int, str]]) -> Sheet:
    """Return the table with more columns, each a header and its cells by cohort number."""
    place = _first_free_text_column(sheet.headers)
    rows = []
    for number, row in enumerate(sheet.rows, 1):
        new_cells = [cells.get(number, "") for cells in columns.values()]
        rows.append((*row[:place], *new_cells, *row[place:]))
    headers = [*sheet.headers[:place], *columns, *sheet.headers[place:]]
    return sheet._replace(headers=headers, rows=rows)


def _first_free_text_column(headers: Sequence[str]) -> int:
    """Return the index of the first free-text column, or the number of columns if there is none."""
    for index, header in enumerate(headers):
        if header in _FREE_TEXT_HEADERS:
            return index
    return len(headers)


def _then_cell(comparison: Comparison) -> str:
    """Return the advice of the cohort's day, in a word or two."""
    then = comparison.then
    if then is None:
        return "Not on record"
    if then.wait:
        return "Wait"
    if not comparison.departs:
        return "As given"
    if then.combinations or then.stop:
        return _named(then.combinations)
    # What was advised is no longer on the grid.
    return "Since removed"


def _named(combinations: tuple[int, ...]) -> str:
    """Return such words as "No. 2 or 4", with the grid's numbers. No combination means "Stop"."""
    if not combinations:
        return "Stop"
    names = " or ".join(wording.arms_named([each]) for each in combinations)
    return f"No. {names}".replace("No. Control", "Control")
