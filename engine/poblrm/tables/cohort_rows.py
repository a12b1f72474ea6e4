"""Reads one row of a cohort table, whether it is a cohort or a patient."""

from collections.abc import Callable
from typing import Any, TypeVar

from poblrm.errors import InputError
from poblrm.grid import CONTROL
from poblrm.project import Project
from poblrm.tables.arm_names import ArmNames, is_control
from poblrm.tables.cells import Cell, Row, keyword, number, parse_count, parse_yes_no
from poblrm.tables.cohort_columns import Role
from poblrm.tables.cohort_groups import Entry
from poblrm.tables.dates import DateReader
from poblrm.tables.table import Table
from poblrm.trial import Cohort

T = TypeVar("T")

_TOTALS = {"total", "totals", "subtotal", "grandtotal", "sum", "overall", "all"}
_NOT_EVALUABLE = {"ne", "notevaluable", "nonevaluable", "unevaluable", "inevaluable"}


class CohortRows:
    def __init__(
        self, table: Table, columns: dict[Role, int], names: ArmNames, project: Project
    ) -> None:
        self.table, self.columns, self.names, self.project = table, columns, names, project
        self.per_patient = "patients" not in columns
        self._dates = DateReader(self.text(row, "date") for row in table.rows)

    def text(self, row: Row, role: Role) -> str:
        return row.cell(self.columns[role]).text if role in self.columns else ""

    def entry(self, row: Row) -> Entry | None:
        """The row, or None with its problems noted in the table."""
        if keyword(next(cell.text for cell in row.cells if cell.text)) in _TOTALS:
            self.table.note(row, "is a total, which would count patients twice: delete the row")
            return None
        known = len(self.table.problems)
        arm = self._arm(row)
        label = self._value(row, "cohort", _label) or ""
        fields = {
            "combination": arm,
            **(self._patient(row) if self.per_patient else self._counts(row, arm)),
            "date": self._value(row, "date", lambda cell: self._dates.parse(cell.text)),
            "note": self._value(row, "note", _text) or "",
            "override_reason": self._value(row, "override_reason", _text) or "",
        }
        cohort = self.cohort(row, fields) if len(self.table.problems) == known else None
        return Entry(row, label, cohort) if cohort else None

    def cohort(self, row: Row, fields: dict[str, Any]) -> Cohort | None:
        try:
            cohort = Cohort.parse(fields)
            if problems := list(self.project.cohort_problems(cohort)):
                raise InputError(problems)
        except InputError as error:
            for problem in error.problems:
                self.table.note(row, problem.cause, self.columns.get(problem.place[0]))
            return None
        return cohort

    def _value(self, row: Row, role: Role, parse: Callable[[Cell], T]) -> T | None:
        return self.table.value(row, self.columns[role], parse) if role in self.columns else None

    def _arm(self, row: Row) -> int | None:
        flagged = self.per_patient and self._value(row, "control", _ticked)
        if flagged or is_control(self.text(row, "arm")):
            return CONTROL
        factors = range(len(self.names.levels))
        given = [self.text(row, factor) for factor in factors]
        complete = all(factor in self.columns for factor in factors)
        if "combination" in self.columns and not (complete and all(given)):
            return self._value(row, "combination", self.names.parse)
        by_levels = self._arm_by_levels(row, given)
        if by_levels is None or not self.text(row, "combination"):
            return by_levels
        arm = self._value(row, "combination", self.names.parse)
        if arm not in (None, by_levels):
            cause = f"is {arm}, but the levels are those of {self.names.grid.mention(by_levels)}"
            self.table.note(row, cause, self.columns["combination"])
        return arm

    def _arm_by_levels(self, row: Row, given: list[str]) -> int | None:
        # A factor may have a level of its own called "Placebo".
        words = [text for text in given if text and number(text) != 0]
        own = any(is_control(name) for each in self.names.levels for name in each.factor.levels)
        if words and all(map(is_control, words)) and not own:
            return CONTROL
        if self.names.find(self.text(row, "combination")) == CONTROL and not words:
            return CONTROL
        found = [self._value(row, at, names.parse) for at, names in enumerate(self.names.levels)]
        levels = [level for level in found if level is not None]
        if len(levels) < len(found):
            return None
        return self._value(row, 0, lambda _: self.names.at(levels))

    def _patient(self, row: Row) -> dict[str, Any]:
        outcome = self.text(row, "dlt")
        if not (
            keyword(outcome) in _NOT_EVALUABLE
            or self._value(row, "not_evaluable", _ticked)
            or self._value(row, "evaluable", parse_yes_no) is False
        ):
            return {"patients": 1, "dlts": int(bool(self._value(row, "dlt", parse_yes_no)))}
        if keyword(outcome) not in (*_NOT_EVALUABLE, "na") and self._value(row, "dlt", _ticked):
            self.table.note(row, "has a DLT, but is marked as not evaluable: correct one of them")
        return {"patients": 0, "dlts": 0, "not_evaluable": 1}

    def _counts(self, row: Row, arm: int | None) -> dict[str, Any]:
        patients = self._count(row, "patients", needed=True)
        randomised = bool(self.project.trial.control) and arm != CONTROL
        controls = self._count(row, "control_patients", needed=randomised)
        return {
            "patients": patients,
            "dlts": self._count(row, "dlts", needed=patients > 0),
            "control_patients": controls,
            "control_dlts": self._count(row, "control_dlts", needed=controls > 0),
            "not_evaluable": self._count(row, "not_evaluable", needed=False),
        }

    def _count(self, row: Row, role: str, needed: bool) -> int:
        return (self._value(row, role, parse_count) or 0) if needed or self.text(row, role) else 0


def _text(cell: Cell) -> str:
    return cell.text


def _ticked(cell: Cell) -> bool:
    return bool(cell.text) and parse_yes_no(cell)


def _label(cell: Cell) -> str:
    if not cell.text:
        raise InputError("is blank: give the cohort in every row")
    value = number(cell.text)
    return " ".join(cell.text.casefold().split()) if value is None else f"{value.normalize():f}"
