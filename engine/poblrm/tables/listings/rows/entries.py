"""Reads a listing's rows into entries: one for each patient, or for each row of counts.

An *entry* is held as a small cohort of its own, so that the project can check it like any cohort.
A later step gathers the entries into the trial's real cohorts. Columns are known by their *roles*,
such as "date". A row that cannot be read gives no entry, and a problem is added to the table.

The *layout* holds the table with those roles. An *arm* is a combination, or 0 for the control. A
*backfill* cohort is an extra one at a lower dose, beside those of the escalation.

`layout.per_patient` says that a row is one patient or one visit, and not a cohort's counts.
`problems_before` is always the number of problems that the table had before an entry was begun: if
there are more afterwards, some cell of that entry could not be read. A `Given` holds a row's arm
and, for the control, any combination that the row gives for the rest of its cohort.
"""

import re
from collections.abc import Callable, Iterable
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple, TypeVar

from poblrm.errors import InputError
from poblrm.grid import CONTROL
from poblrm.project import Project
from poblrm.tables.listings.columns.layout import Layout
from poblrm.tables.listings.rows.counts import COUNT_ROLES, row_counts
from poblrm.tables.listings.rows.doses import Given, RowDoses
from poblrm.tables.listings.rows.order_column import order_by_row
from poblrm.tables.listings.rows.patient_outcomes import patient_outcome
from poblrm.tables.listings.rows.patient_rows import PatientRows, rows_by_patient
from poblrm.tables.reading.cells import Cell, Row, number, quoted, rows_without
from poblrm.tables.words.cell_words import is_missing, mentions_backfill, outcome_of, parse_backfill
from poblrm.tables.words.meanings import Role
from poblrm.trial import Cohort, Patient, counts_of

T = TypeVar("T")

# A spreadsheet's error value, such as "#N/A", "#REF!" or "#DIV/0!".
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]?")


class Entry(NamedTuple):
    """One patient, or one row of counts, as a cohort of its own."""

    row: Row
    """Its row or, for a patient with several, that of the first visit."""
    label: str
    """What the column of cohorts says, in lower case, or blank if there is none."""
    cohort: Cohort
    cohort_combination: int | None
    """For the control, the combination that the rest of its cohort had, if its row says."""
    order: Decimal | None
    """Its value in the column that gives the order of entry, if there is one."""
    patient: Patient | None = None
    """The patient, if the entry is one who has an identifier."""


def read_entries(layout: Layout, project: Project) -> list[Entry]:
    """Return the entries of the rows that have no problem, in the rows' order."""
    return _EntryReader(layout, project).entries()


def checked_cohort(
    layout: Layout, project: Project, row: Row, fields: dict[str, Any]
) -> Cohort | None:
    """Return the cohort with these fields. If it is refused, add problems and return None."""
    try:
        cohort = Cohort.parse(fields)
        problems = list(project.cohort_problems(cohort))
        if problems:
            raise InputError(problems)
    except InputError as error:
        for problem in error.problems:
            role = str(problem.place[0])  # A cohort's fields have the same names as the roles.
            column = layout[role].index if role in layout else None
            layout.table.add_problem(row, problem.cause, column)
        return None
    return cohort


def joined_notes(notes: Iterable[str]) -> str:
    """Return several notes as one, without blanks or repeats."""
    return "; ".join(dict.fromkeys(note for note in notes if note))


class _EntryReader:
    """Makes the entries of one listing."""

    def __init__(self, layout: Layout, project: Project) -> None:
        self._layout = layout
        self._table = layout.table
        self._project = project
        self._dose_roles = layout.dose_roles
        self._doses = RowDoses(layout, randomised=bool(project.trial.control))
        self._doses.check_schedules()
        self._order = order_by_row(layout.table, layout["order"]) if "order" in layout else {}

    def entries(self) -> list[Entry]:
        """Return an entry for each patient or cohort that can be read."""
        empty_rows = self._empty_rows()
        self._table.remark_on(empty_rows, "Left out, as having no patients")
        rows = rows_without(self._table.rows, empty_rows)
        if self._layout.per_patient:
            patients = rows_by_patient(self._layout, rows, self._patient_facts)
            entries = [self._patient_entry(each.identifier, each.rows) for each in patients]
        else:
            entries = [self._counts_entry(row) for row in rows]
        return [entry for entry in entries if entry]

    def _empty_rows(self) -> list[Row]:
        """Return the cohorts that are only planned, or the places that no patient has yet taken."""
        rows = self._table.rows
        if self._layout.per_patient:
            roles = [*self._dose_roles, "dlt", "date", "arm", "evaluable"]
            return [row for row in rows if self._is_blank(row, roles)]
        counted = [row for row in rows if not self._is_blank(row, COUNT_ROLES)]
        if not counted:
            return []
        # A row with no counts is left out if it has no dose either, or if it comes after the last
        # row with counts, as a cohort that is only planned. Any other is kept, and its blanks are
        # refused.
        planned = [
            row
            for row in rows_without(rows, counted)
            if row.number > counted[-1].number or self._is_blank(row, self._dose_roles)
        ]
        empty = planned + [row for row in counted if self._counts_nobody(row)]
        # If no row has any patients, the zeros are kept, to be refused as a fault.
        return sorted(empty, key=lambda row: row.number) if len(empty) < len(rows) else planned

    def _counts_nobody(self, row: Row) -> bool:
        """Return whether the row says that it has 0 patients, and has no other count above 0."""
        layout = self._layout
        for role in COUNT_ROLES:
            text = layout.text(row, role)
            if text not in ("0", "0.0", "0/0") and not is_missing(text):
                return False
        if "dlts" in layout and not layout["dlts"].is_fraction:
            return not self._is_blank(row, ["patients", "treated"])
        return not self._is_blank(row, ["dlts"])

    def _is_blank(self, row: Row, roles: Iterable[Role]) -> bool:
        return all(is_missing(self._layout.text(row, role)) for role in roles)

    def _counts_entry(self, row: Row) -> Entry | None:
        """Return the entry of a row that is a whole cohort, or None after adding a problem."""
        problems_before = len(self._table.problems)
        given = self._doses.given(row)
        is_control_row = given is not None and given.arm == CONTROL
        needs_controls = bool(self._project.trial.control) and not is_control_row
        own = row_counts(self._layout, row)
        controls = row_counts(self._layout, row, control=True, required=needs_controls)
        counts = {
            "patients": own.patients,
            "dlts": own.dlts,
            "not_evaluable": own.not_evaluable + controls.not_evaluable,
            "pending": own.pending,
            "control_patients": controls.patients,
            "control_dlts": controls.dlts,
            "control_pending": controls.pending,
        }
        return self._entry([row], given, counts, problems_before)

    def _patient_entry(self, identifier: str, rows: list[Row]) -> Entry | None:
        """Return the entry of the patient who has these rows, which are in order of visit.

        Return None for a patient who was never dosed, or after adding a problem to the table.
        """
        problems_before = len(self._table.problems)
        outcome = patient_outcome(self._layout, rows)
        if not outcome and len(self._table.problems) == problems_before:
            self._table.remark_on(rows, "Left out, as never dosed")
            return None
        # Even with a fault in the outcome, the other cells are read, to report theirs too.
        given = self._first_dose(rows)
        # The counts of a cohort of this one patient. The identifier is only a placeholder, and so
        # is "pending" for an outcome that could not be read, since no entry is then made.
        counts = counts_of([Patient(identifier="?", outcome=outcome or "pending")])
        entry = self._entry(rows, given, counts, problems_before)
        if not (entry and outcome and identifier):
            return entry
        fields = {
            "identifier": identifier,
            "outcome": outcome,
            "date": entry.cohort.date,
            "note": entry.cohort.note,
        }
        patient = self._value(rows[0], "patient", lambda _: Patient.parse(fields))
        return entry._replace(patient=patient)

    def _patient_facts(self, patient: PatientRows) -> object:
        """Return what a patient's entry holds, to compare one order of the visits with another.

        Notes are left out: another order only joins the same notes in another order.
        """
        entry = self._patient_entry(patient.identifier, patient.rows)
        if entry is None:
            return None
        return entry.label, entry.cohort.edit(note=""), entry.cohort_combination

    def _first_dose(self, rows: list[Row]) -> Given | None:
        """Return what a patient was first given, which is the arm at which the patient counts.

        A later reduction does not move the patient. A DLT that came only after it is refused.
        """
        layout = self._layout
        dosed = [row for row in rows if any(layout.text(row, role) for role in self._dose_roles)]
        first = dosed[0] if dosed else rows[0]
        given = self._doses.given(first)
        roles = [*self._dose_roles, "arm"]
        for row in dosed[1:]:
            if layout.text(row, "cohort") not in ("", layout.text(first, "cohort")):
                self._table.add_problem(
                    row, f"has this patient in another cohort than row {first.number}"
                )
            if all(layout.text(row, role) == layout.text(first, role) for role in roles):
                continue
            if self._has_dlt(row) and not self._has_dlt(first):
                self._table.add_problem(
                    row,
                    f"has a DLT on another dose than this patient's first, in row {first.number}: "
                    "keep the row that is to count",
                )
            self._table.remark_on([row], "Counted at the patient's first dose")
        return given

    def _has_dlt(self, row: Row) -> bool:
        return outcome_of(self._layout.text(row, "dlt")) == "dlt"

    def _entry(
        self, rows: list[Row], given: Given | None, counts: dict[str, int], problems_before: int
    ) -> Entry | None:
        """Return the entry with this arm and these counts, and with the rest of what its rows say.

        Return None if the table has gained a problem since it had `problems_before` of them.
        """
        first = rows[0]
        label = self._value(first, "cohort", _parse_label) or ""
        dates = [self._date(row) for row in rows]
        marked_backfill = self._value(first, "backfill", parse_backfill)
        override_reason = self._value(first, "override_reason", lambda cell: cell.text) or ""
        if given is None or len(self._table.problems) != problems_before:
            return None
        note_columns = self._layout.used.get("note", ())
        notes = [row.cell(column.index).text for row in rows for column in note_columns]
        fields = {
            "combination": given.arm,
            **counts,
            "date": min((day for day in dates if day), default=None),
            "backfill": marked_backfill or mentions_backfill(label),
            "note": joined_notes(notes),
            "override_reason": override_reason,
        }
        cohort = checked_cohort(self._layout, self._project, first, fields)
        if cohort is None:
            return None
        orders = [self._order[row.number] for row in rows if row.number in self._order]
        return Entry(first, label, cohort, given.cohort_combination, min(orders, default=None))

    def _date(self, row: Row) -> date | None:
        """Return the row's date of first dose. None stands for no date, or for an added problem."""
        if is_missing(self._layout.text(row, "date")):
            return None
        return self._value(row, "date", lambda cell: self._layout["date"].dates.parse(cell.text))

    def _value(self, row: Row, role: Role, parse: Callable[[Cell], T]) -> T | None:
        """Return a role's parsed cell. None stands for no such column, or for an added problem."""
        if role not in self._layout:
            return None
        return self._table.value(row, self._layout[role].index, parse)


def _parse_label(cell: Cell) -> str:
    """Return a cohort's label in a form that is the same for "2" and "2.0", or for "A" and "a"."""
    if is_missing(cell.text) or _SPREADSHEET_ERROR.fullmatch(cell.text):
        fault = f"is {quoted(cell.text)}" if cell.text else "is blank"
        raise InputError(f"{fault}: give the cohort in every row")
    value = number(cell.text)
    if value is not None:
        return f"{value.normalize():f}"
    return " ".join(cell.text.casefold().split())
