"""Each cohort against the advice of its day, for the page and for reports."""

from collections.abc import Iterator
from typing import NamedTuple

from poblrm.conduct import Advice, Recommendation, days_of
from poblrm.project import Project
from poblrm_gui.figures.recommendation import wording
from poblrm_gui.widgets.table import Sheet

THEN, NOW = "Advised that day", "Would now advise"
KEY = (
    f"“{THEN}” is from the log. “{NOW}” is what today’s design gives on the earlier cohorts as "
    "they now stand, where that differs: no meeting saw it."
)


class Comparison(NamedTuple):
    number: int
    given: int
    then: Advice | None
    now: tuple[int, ...] | None
    """Empty for a stop. None if it would tell nothing new."""

    @property
    def passed_over(self) -> tuple[int, ...]:
        advised = self.then.combinations if self.then else ()
        return () if self.given in advised else advised


def comparisons(project: Project, found: Recommendation) -> Iterator[Comparison]:
    """Without the backfill cohorts, which no advice is for."""
    rows = zip(project.conduct.cohorts, days_of(project), found.advised, strict=True)
    unsettled = False
    for number, (cohort, day, now) in enumerate(rows, 1):
        if not cohort.backfill:
            then = day.advice(cohort.combination)
            same = then and (set(now) & set(then.combinations) or (then.stop and not now))
            new = cohort.combination not in now and not same and not unsettled
            yield Comparison(number, cohort.combination, then, now if new else None)
        unsettled = unsettled or bool(cohort.waiting)


def with_advice(sheet: Sheet, project: Project, found: Recommendation | None) -> Sheet:
    """Adds to a table of the cohorts, unless each got what was advised and still would be."""
    rows = {each.number: each for each in comparisons(project, found)} if found else {}
    columns: dict[str, dict[int, str]] = {}
    if any(each.now is not None or _departs(each) for each in rows.values()):
        columns[THEN] = {number: _then(each) for number, each in rows.items()}
    if now := {n: _named(each.now) for n, each in rows.items() if each.now is not None}:
        columns[NOW] = now
    at = next((at for at, name in enumerate(sheet.headers) if name in _TEXTS), len(sheet.headers))
    return sheet._replace(
        headers=[*sheet.headers[:at], *columns, *sheet.headers[at:]],
        rows=[
            (*row[:at], *(cells.get(number, "") for cells in columns.values()), *row[at:])
            for number, row in enumerate(sheet.rows, 1)
        ],
        tips={**sheet.tips, THEN: KEY, NOW: KEY},
    )


_TEXTS = ("Reason for overruling", "Note")


def _departs(row: Comparison) -> bool:
    return row.then is not None and row.given not in row.then.combinations


def _then(row: Comparison) -> str:
    if row.then is None:
        return "Not on record"
    if row.then.wait:
        return "Wait"
    if not _departs(row):
        return "As given"
    return _named(row.then.combinations) if row.passed_over or row.then.stop else "Since removed"


def _named(combinations: tuple[int, ...]) -> str:
    """By the numbers that the table and the grid show."""
    names = [wording.arms_named([each]) for each in combinations]
    return f"No. {' or '.join(names)}".replace("No. Control", "Control") if names else "Stop"
