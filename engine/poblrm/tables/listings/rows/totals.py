"""Checks a listing's totals and footnotes against its data.

These rows were set aside when the listing was opened, and are not imported. But a total that
disagrees, or a footnote that corrects the table, shows that the data cannot be taken as they stand.
Each then adds a problem to the table.

The *layout* is the table with a *role* for each column that is read, such as "dlts" or "date".

`layout.per_patient` says that a row is one patient, and not a cohort's counts. `COUNT_ROLES` are
the roles of all the columns of counts, such as "patients" and "control_dlts".
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from poblrm.tables.listings.columns.layout import Layout
from poblrm.tables.listings.rows.counts import COUNT_ROLES
from poblrm.tables.reading.cells import Row, fraction, number, quoted, without_percentage
from poblrm.tables.words.cell_words import NOT_EVALUABLE, PENDING, outcome_of, plain_words
from poblrm.trial import Cohort

_TOTALLED_PER_PATIENT = ("patient", "dlt", "evaluable", "not_evaluable")
"""The roles whose totals are checked in a table with a row per patient."""
# What ties a footnote to particular patients: the "*" of "* replaced", a digit, or "one".
_PARTICULAR = re.compile(r"^\W*[*†‡]|\d|\b(one|two|three)\b", re.IGNORECASE)


class _Mismatch(NamedTuple):
    """A cell of a total that the rows do not bear out."""

    column: int
    cause: str


def take_unnamed_total(layout: Layout) -> list[Row]:
    """Remove a last row that has no dose and sums those above it. Return it in a list, or []."""
    rows = layout.table.rows
    if layout.per_patient or len(rows) < 3:  # A sum needs two rows above it.
        return []
    last = rows[-1]
    has_dose = any(layout.text(last, role) for role in layout.dose_roles)
    if has_dose or not _numbers_in(layout.text(last, "dlts")):
        return []
    if _mismatches(layout, last, rows[:-1]):
        return []
    return [rows.pop()]


def check_totals(layout: Layout, totals: Sequence[Row]) -> None:
    """Add a problem for each total that the rows do not bear out.

    A total may be that of the rows since the last total, of all the rows above it, or of the whole
    table.
    """
    table = layout.table
    previous_total = 0
    for total in totals:
        if _may_be_data(layout, total):
            table.add_problem(
                total, 'may be a total or may be data: call it "Total", or something else'
            )
        above = [row for row in table.rows if row.number < total.number]
        since_previous = [row for row in above if row.number >= previous_total]
        attempts = []
        for rows in (since_previous, above, table.rows):
            attempts.append(_mismatches(layout, total, rows))
            if not attempts[-1]:
                break
        # If a set of rows fitted, its list of mismatches is empty and nothing is reported.
        # Otherwise the set with the fewest mismatches is reported, and of those that tie, the
        # largest set.
        for mismatch in min(reversed(attempts), key=len):
            table.add_problem(total, mismatch.cause, mismatch.column)
        previous_total = total.number
    table.remark_on(totals, "Left out, as totals that agree with the table")


def check_footnotes(layout: Layout, footnotes: Sequence[Row], cohorts: Sequence[Cohort]) -> None:
    """Refuse a footnote that says some are pending or not evaluable, if the cohorts have none.

    One that only explains a term, such as "NE = not evaluable", is harmless.
    """
    has_not_evaluable = any(cohort.not_evaluable for cohort in cohorts)
    has_pending = any(cohort.pending or cohort.control_pending for cohort in cohorts)
    for row in footnotes:
        text = " ".join(row.filled_texts)
        if "=" in text or not _PARTICULAR.search(text):
            continue
        words = plain_words(text)
        adds_not_evaluable = NOT_EVALUABLE.search(words) and not has_not_evaluable
        adds_pending = PENDING.search(words) and not has_pending
        if adds_not_evaluable or adds_pending:
            cause = f"says {quoted(text)}, which the table does not show"
            layout.table.add_problem(
                row, f"{cause}: enter that in the table, or delete the footnote"
            )


def _may_be_data(layout: Layout, total: Row) -> bool:
    """Return whether a row that was set aside for a label such as "All" could be real data.

    It could if it has doses, is not called a total or a sum, and cannot be confirmed by adding up:
    that is, if each row is one patient, or if there are fewer than two rows to add.
    """
    has_doses = all(layout.text(total, role) for role in layout.dose_roles)
    text = " ".join(total.texts).casefold()
    plainly_named = "total" in text or "sum" in text
    return has_doses and not plainly_named and (layout.per_patient or len(layout.table.rows) < 2)


def _mismatches(layout: Layout, total: Row, rows: list[Row]) -> list[_Mismatch]:
    """Return the cells of a total that are not the sums of these rows."""
    mismatches = []
    for role in _TOTALLED_PER_PATIENT if layout.per_patient else COUNT_ROLES:
        if role not in layout:
            continue
        text = layout.text(total, role)
        if role == "patient" and (digits := re.search(r"\d+", text)):
            text = digits[0]  # The 12 of "Total (n=12)".
        stated = _numbers_in(text)
        add_up = _count_patients if layout.per_patient else _sum_counts
        # A total of "4/12" is compared with both sums, "4" with the first, and a blank with
        # neither.
        sums = add_up(layout, role, rows)[: len(stated)]
        if stated != sums:
            cause = f"is a total of {quoted(text)}, but the rows make {'/'.join(map(str, sums))}"
            mismatches.append(_Mismatch(layout[role].index, cause))
    return mismatches


def _sum_counts(layout: Layout, role: str, rows: list[Row]) -> list[int]:
    """Return the sum of a column's counts, and the sum of any denominators, as in "1/3"."""
    sums = [0, 0]
    for row in rows:
        for place, value in enumerate(_numbers_in(layout.text(row, role))):
            sums[place] += value
    return sums


def _count_patients(layout: Layout, role: str, rows: list[Row]) -> list[int]:
    """Return how many patients have a yes in a column, and how many have a yes or a no.

    For the column of identifiers, return only the number of patients.
    """
    everyone = set()
    with_yes = set()
    with_answer = set()
    for row in rows:
        patient = layout.text(row, "patient") or row.number
        everyone.add(patient)
        answer = outcome_of(layout.text(row, role))  # In any column, a yes reads as "dlt".
        if answer == "dlt":
            with_yes.add(patient)
        if answer in ("dlt", "no-dlt"):
            with_answer.add(patient)
    if role == "patient":
        return [len(everyone)]
    return [len(with_yes), len(with_answer)]


def _numbers_in(text: str) -> list[int]:
    """Return [4] for "4" or "4 (33%)", [4, 12] for "4/12", and [] for any other text."""
    value = number(without_percentage(text))
    if value is not None:
        return [int(value)]
    return list(fraction(text) or ())
