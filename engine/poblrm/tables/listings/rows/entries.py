"""Reads a listing's rows into entries: one for each patient, or for each cohort."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from typing import Any, TypeVar

from poblrm.errors import InputError
from poblrm.grid import CONTROL
from poblrm.project import Project
from poblrm.tables.listings.cohorts.entry_order import order_keys
from poblrm.tables.listings.cohorts.grouping import Entry
from poblrm.tables.listings.columns.layout import Layout
from poblrm.tables.listings.rows.counts import COUNT_ROLES, row_counts
from poblrm.tables.listings.rows.doses import Given, RowDoses
from poblrm.tables.listings.rows.patients import patient_outcome, rows_by_patient
from poblrm.tables.reading.cells import Cell, Row, number, quoted, without
from poblrm.tables.words.cell_words import BACKFILL, is_missing, outcome, parse_backfill, phrase
from poblrm.tables.words.meanings import Role
from poblrm.trial import Cohort, Patient, counts_of

T = TypeVar("T")


class CohortRows:
    def __init__(self, layout: Layout, project: Project) -> None:
        self._layout, self._table, self._project = layout, layout.table, project
        self._doses = RowDoses(layout, bool(project.trial.control))
        self._order = order_keys(layout.table, layout["order"]) if "order" in layout else {}

    def entries(self) -> list[Entry]:
        """Of the rows that have no problem."""
        layout = self._layout
        empty = self._empty_rows()
        self._table.remark(empty, "Left out, as having no patients")
        rows = without(self._table.rows, empty)
        if layout.per_patient:
            found = [self._patient(name, own) for name, own in rows_by_patient(layout, rows)]
        else:
            found = [self._counted(row) for row in rows]
        return [entry for entry in found if entry]

    def cohort(self, row: Row, fields: dict[str, Any]) -> Cohort | None:
        try:
            cohort = Cohort.parse(fields)
            if problems := list(self._project.cohort_problems(cohort)):
                raise InputError(problems)
        except InputError as error:
            for problem in error.problems:
                role = str(problem.place[0])
                column = self._layout[role].index if role in self._layout else None
                self._table.note(row, problem.cause, column)
            return None
        return cohort

    def _empty_rows(self) -> list[Row]:
        """Cohorts that are only planned, and places that no patient has yet taken."""
        layout, rows = self._layout, self._table.rows

        def blank(row: Row, roles: Sequence[Role]) -> bool:
            return all(is_missing(layout.cell(row, role).text) for role in roles)

        if layout.per_patient:
            roles = [*self._doses.roles, "dlt", "date", "arm", "evaluable"]
            return [row for row in rows if blank(row, roles)]
        last = max((row.number for row in rows if not blank(row, COUNT_ROLES)), default=0)
        planned = [
            row
            for row in rows
            if last
            and blank(row, COUNT_ROLES)
            and (row.number > last or blank(row, self._doses.roles))
        ]
        zero = [
            row
            for row in rows
            if not blank(row, COUNT_ROLES)
            and all(
                layout.cell(row, role).text in ("0", "0.0", "0/0") or blank(row, [role])
                for role in COUNT_ROLES
            )
            and not blank(
                row,
                ["patients", "treated"]
                if "dlts" in layout and not layout["dlts"].is_fraction
                else ["dlts"],
            )
        ]
        return sorted(planned + zero) if len(planned + zero) < len(rows) else planned

    def _counted(self, row: Row) -> Entry | None:
        known = len(self._table.problems)
        given = self._doses.given(row)
        randomised = bool(self._project.trial.control) and not (given and given.arm == CONTROL)
        counts = row_counts(self._layout, row)
        controls = row_counts(self._layout, row, "control_", needed=randomised)
        counts["not_evaluable"] += controls.pop("not_evaluable")
        counts |= {f"control_{name}": count for name, count in controls.items()}
        return self._entry([row], given, counts, known)

    def _patient(self, name: str, rows: list[Row]) -> Entry | None:
        known = len(self._table.problems)
        found = patient_outcome(self._layout, rows)
        if not found and len(self._table.problems) == known:
            self._table.remark(rows, "Left out, as never dosed")
            return None
        given = self._first_dose(rows)
        counts = counts_of([Patient(identifier="?", outcome=found or "pending")])
        entry = self._entry(rows, given, counts, known)
        if not (entry and found and name):
            return entry
        fields = {
            "identifier": name,
            "outcome": found,
            "date": entry.cohort.date,
            "note": entry.cohort.note,
        }
        patient = self._value(rows[0], "patient", lambda _: Patient.parse(fields))
        return entry._replace(patient=patient)

    def _first_dose(self, rows: list[Row]) -> Given | None:
        """A later reduction does not move the patient, unless the DLT came after it."""
        layout = self._layout
        dosed = [
            row for row in rows if any(layout.cell(row, role).text for role in self._doses.roles)
        ]
        first, *later = dosed or rows[:1]
        given = self._doses.given(first)
        for row in later:
            if layout.cell(row, "cohort").text not in ("", layout.cell(first, "cohort").text):
                self._table.note(row, f"has this patient in another cohort than row {first.number}")
            texts = (
                [layout.cell(each, role).text for role in (*self._doses.roles, "arm")]
                for each in (first, row)
            )
            if next(texts) == next(texts):
                continue
            if (
                outcome(layout.cell(row, "dlt").text) == "dlt"
                and outcome(layout.cell(first, "dlt").text) != "dlt"
            ):
                cause = (
                    f"has a DLT on another dose than this patient's first, in row {first.number}"
                )
                self._table.note(row, f"{cause}: keep the row that is to count")
            self._table.remark([row], "Counted at the patient's first dose")
        return given

    def _entry(
        self, rows: list[Row], given: Given | None, counts: dict[str, int], known: int
    ) -> Entry | None:
        layout, row = self._layout, rows[0]
        label = self._value(row, "cohort", _label) or ""
        notes = (
            each.cell(column.index).text for each in rows for column in layout.used.get("note", ())
        )
        fields = {
            "combination": given.arm if given else None,
            **counts,
            "date": min(filter(None, map(self._date, rows)), default=None),
            "backfill": self._value(row, "backfill", parse_backfill)
            or bool(BACKFILL.search(phrase(label))),
            "note": "; ".join(dict.fromkeys(filter(None, notes))),
            "override_reason": self._value(row, "override_reason", lambda cell: cell.text) or "",
        }
        cohort = self.cohort(row, fields) if given and len(self._table.problems) == known else None
        place = min(
            (self._order[each.number] for each in rows if each.number in self._order), default=None
        )
        return Entry(row, label, cohort, given.beside, place) if cohort and given else None

    def _date(self, row: Row) -> date | None:
        if is_missing(self._layout.cell(row, "date").text):
            return None
        return self._value(row, "date", lambda cell: self._layout["date"].dates.parse(cell.text))

    def _value(self, row: Row, role: Role, parse: Callable[[Cell], T]) -> T | None:
        return (
            self._table.value(row, self._layout[role].index, parse)
            if role in self._layout
            else None
        )


def _label(cell: Cell) -> str:
    if is_missing(cell.text) or re.fullmatch(r"#[A-Z/0]+[!?]?", cell.text):
        fault = f"is {quoted(cell.text)}" if cell.text else "is blank"
        raise InputError(f"{fault}: give the cohort in every row")
    value = number(cell.text)
    return " ".join(cell.text.casefold().split()) if value is None else f"{value.normalize():f}"
