"""Settles one outcome for a patient, from however many rows and columns speak of it.

The column of DLTs gives an *outcome* in each of the patient's rows: "dlt", "no-dlt", "pending" or
"not-evaluable". Other columns, such as "Evaluable" or "Status", may each give a *status*: "ongoing"
or "untreated", for example. Where these contradict each other, the row is refused.

The *layout* is the table with a *role* for each column that is read, such as "dlts" or "date". The
*DLT window* is the time for which a patient is watched for a DLT. A patient who is "ongoing" in the
trial, or has "left" it, may or may not have finished that. A heading's *ideas* stand for sets of
synonyms: "Subjects" and "Pts" both have the idea "patients".
"""

import re
from collections.abc import Sequence
from functools import partial

from poblrm.errors import InputError
from poblrm.tables.listings.columns.column import Column
from poblrm.tables.listings.columns.layout import Layout
from poblrm.tables.reading.cells import Cell, Row, normalised, quoted
from poblrm.tables.words.cell_words import (
    Status,
    is_missing,
    outcome_of,
    parse_flag,
    parse_outcome,
    status_of,
    yes_or_no,
)
from poblrm.trial import Outcome

Statuses = dict[Status, str]
"""A patient's statuses, each with its source for a message, such as '"Status" says "Ongoing"'."""

_STATUS_ROLES = ("status", "pending", "treated", "not_evaluable", "evaluable")
# The start of "no, missed doses".
_STARTS_WITH_NO = re.compile(r"no\b")


def patient_outcome(layout: Layout, rows: Sequence[Row]) -> Outcome | None:
    """Return the outcome of the patient who has these rows, which are in order of visit.

    Return None for a patient who was never dosed, or after adding a problem to the table.
    """
    table = layout.table
    dlt_column = layout["dlt"]
    outcomes: list[Outcome] = []
    unreadable = False
    for row in rows:
        cell = row.cell(dlt_column.index)
        # A workbook's cell that is merged down over several rows is `repeated` in all but the
        # first. It is read only there, so that one DLT is not counted for several patients.
        if cell.repeated:
            continue
        if outcome := table.value(row, dlt_column.index, parse_outcome):
            outcomes.append(outcome)
        if not (outcome_of(cell.text) or is_missing(cell.text)):
            unreadable = True
    statuses = _statuses(layout, rows)
    if not outcomes and "evaluable" in statuses and _is_y_or_blank(dlt_column):
        table.remarks.append("A blank DLT flag of an evaluable patient is read as no DLT.")
        outcomes = ["no-dlt"]
    if unreadable:
        return None
    try:
        return _reconciled(outcomes, statuses)
    except InputError as error:
        table.add_problem(rows[-1], str(error), dlt_column.index)
        return None


def _reconciled(outcomes: list[Outcome], statuses: Statuses) -> Outcome | None:
    """Return the one outcome that all of these allow, or None for a patient who was never dosed.

    Raise `InputError` if they contradict each other, or do not settle it.

    `outcomes` has those of the patient's rows that give one, in order of visit. A DLT in any row
    counts. Otherwise the latest outcome does, as far as the statuses allow.
    """
    not_evaluable = "not-evaluable" in outcomes or "not-evaluable" in statuses
    if "dlt" in outcomes:
        if not_evaluable or "untreated" in statuses:
            mark = "not evaluable" if not_evaluable else "never dosed"
            raise InputError(f"has a DLT, but is marked as {mark}: correct one of them")
        return "dlt"
    if "untreated" in statuses:
        return None
    latest = outcomes[-1] if outcomes else None
    if latest == "pending":
        return "pending"
    if "dlt" in statuses:
        raise InputError(f"does not show the DLT that {statuses['dlt']} does: correct one of them")
    if "pending" in statuses and latest != "not-evaluable":
        return "pending"
    if latest is None and "ongoing" in statuses:
        return "pending"
    if not_evaluable and "evaluable" in statuses:
        raise InputError(f"is not evaluable, but {statuses['evaluable']}: correct one of them")
    if not_evaluable or (latest is None and "left" in statuses):
        return "not-evaluable"
    if latest is None:
        raise InputError('is blank: enter yes or no (1 or 0), "NE" or "pending"')
    # "No DLT" counts only for a patient who finished the DLT window.
    unfinished = statuses.get("ongoing") or statuses.get("left")
    if unfinished and "evaluable" not in statuses:
        raise InputError(
            f"is no, but {unfinished}: if the DLT window was not finished, "
            'write "pending" or "NE", and otherwise have that column ignored'
        )
    return "no-dlt"


def _statuses(layout: Layout, rows: Sequence[Row]) -> Statuses:
    """Return what the columns other than the DLT's say of the patient."""
    statuses: Statuses = {}
    for role in _STATUS_ROLES:
        for column in layout.used.get(role, ()):
            for row in _rows_that_count(rows, role, column):
                row_outcome = outcome_of(layout.text(row, "dlt"))
                parse = partial(_parse_status, role=role, column=column, outcome=row_outcome)
                if status := layout.table.value(row, column.index, parse):
                    text = row.cell(column.index).text
                    statuses[status] = f"{quoted(column.name)} says {quoted(text)}"
    return statuses


def _rows_that_count(rows: Sequence[Row], role: str, column: Column) -> list[Row]:
    """Return those of a patient's rows in which a column's status is to be read."""
    filled = [row for row in rows if not is_missing(row.cell(column.index).text)]
    if not filled:
        return [rows[-1]]  # A blank is read too, because in some columns it means no.
    # A status such as "Ongoing" changes from visit to visit, so only the latest counts. Whether a
    # patient is evaluable should not change, so every filled row is read for that.
    return filled if role in ("evaluable", "not_evaluable") else [filled[-1]]


def _parse_status(cell: Cell, role: str, column: Column, outcome: Outcome | None) -> Status | None:
    """Return the status in a cell of a column with this role. `outcome` is that of the same row."""
    if role == "status":
        return _status_in_words(cell, column)
    if role == "evaluable":
        return _parse_evaluable(cell, column, outcome)
    if role == "treated":
        # A blank beside an outcome is an oversight: that patient was dosed.
        was_dosed = parse_flag(cell) or (is_missing(cell.text) and outcome is not None)
        return None if was_dosed else "untreated"
    # Under "Pending" or "Not evaluable", a cell has a yes or no, or those very words.
    status: Status = "pending" if role == "pending" else "not-evaluable"
    return status if status_of(cell.text) == status or parse_flag(cell) else None


def _status_in_words(cell: Cell, column: Column) -> Status | None:
    """Return what a column such as "Status" or "DLT window completed" says of the DLT window."""
    about_window = column.heading.has_idea("dlt", "window")
    text = normalised(cell.text)
    completed = yes_or_no(cell.text)
    if completed is True:
        return "evaluable" if about_window else None
    if completed is False:
        return "ongoing"
    status = status_of(cell.text)
    # A window that is "in progress" will end, so the outcome is pending. One that is "not
    # completed" or "incomplete" (both have "comp") may never end, so its status stays "ongoing".
    if about_window and status == "ongoing" and "comp" not in text:
        return "pending"
    # Whether a patient is still in the study says nothing of the first cycle.
    if column.heading.has_idea("study", "treatment") and status in ("ongoing", "left", "evaluable"):
        return None
    # A bare "Completed" does not say what was completed.
    if status == "evaluable" and "evaluable" not in text and not about_window:
        return None
    return status


def _parse_evaluable(cell: Cell, column: Column, outcome: Outcome | None) -> Status | None:
    """Return the status in a cell under "Evaluable". Only "no DLT" needs it to be filled in."""
    answer = yes_or_no(cell.text)
    if answer is not None:
        return "evaluable" if answer else "not-evaluable"
    status = status_of(cell.text)
    if status == "ongoing":
        return "pending"
    if status in ("evaluable", "not-evaluable", "pending"):
        return status
    if is_missing(cell.text):
        if outcome != "no-dlt":
            return None
        if _is_y_or_blank(column):
            return "not-evaluable"
    if _STARTS_WITH_NO.match(normalised(cell.text)):
        return "not-evaluable"
    fault = f"must be yes or no, not {quoted(cell.text)}" if cell.text else "is blank"
    raise InputError(f"{fault}: say whether the patient is evaluable")


def _is_y_or_blank(column: Column) -> bool:
    """Return whether the column has only "Y" and blanks, under a heading such as "DLTFL".

    In ADaM, the drug industry's standard for data sets, a name that ends in FL is a yes-or-no flag
    in which a blank may stand for no.
    """
    return column.heading.has_word("fl") and column.values == ["Y"]
