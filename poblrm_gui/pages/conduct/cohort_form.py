"""The fields of one cohort."""

import datetime
from collections.abc import Collection
from typing import Any

from PySide6.QtCore import Qt, Signal, Slot
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

from poblrm.conduct import Part, Recommendation
from poblrm.errors import InputError, Problem
from poblrm.project import Project
from poblrm.tables import DateReader
from poblrm.trial import Cohort
from poblrm_gui.figures.recommendation import wording
from poblrm_gui.widgets.fields import ChoiceField, Field, TextField, TypedField, WholeField
from poblrm_gui.widgets.layout import column, form, lay_out, panel
from poblrm_gui.widgets.text import label, sentence

_DLT = "Patients with a dose-limiting toxicity. Type 0 if there was none."
_BLANK = "a blank is not “no DLT”: type 0 or more"


class _DateField(TypedField[datetime.date | None]):
    def value(self) -> datetime.date | None:
        text = self.editor.text().strip()
        return DateReader([text]).parse(text)


class _DltField(WholeField):
    def value(self) -> int:
        if not self.editor.text().strip():
            raise InputError(_BLANK)
        return super().value()


class CohortForm(QWidget):
    """Gives a cohort only when asked to `read`: leaving a field records nothing."""

    finished = Signal()
    """Enter was pressed, and no field that is needed is blank."""

    def __init__(self, *, details: bool = True, reason: bool = False) -> None:
        """`details` are the fields that the model does not use. `reason` always offers that one."""
        super().__init__()
        self._offers_reason = reason
        self._allowed: Collection[int] | None = None
        self.combination: ChoiceField[int] = ChoiceField(
            "Combination given",
            "What the cohort really received, whatever was recommended.",
            lambda _: self._follow_combination(),
        )
        self.combination.editor.show_whole()
        self._closed: dict[int, str] = {}
        self.closure = label(role="error")
        self.closure.hide()
        self.reason = TextField(
            "Reason for overruling", "Why the committee did not follow the recommendation."
        )
        self.patients = WholeField(
            "Evaluable patients", "Those whose outcome is known. The model uses only them."
        )
        self.dlts = _DltField("DLTs", _DLT)
        self.control_patients = WholeField(
            "Control patients", "Evaluable patients who were randomised to the control."
        )
        self.control_dlts = _DltField("Control DLTs", _DLT)
        self.not_evaluable = WholeField(
            "Not evaluable",
            "Dosed, but without an outcome, on top of the evaluable patients. They are recorded, "
            "and do not count in the model.",
        )
        self.date = _DateField("Date", "Optional, such as the day that the cohort was reviewed.")
        self.date.editor.setPlaceholderText("YYYY-MM-DD")
        self.note = TextField("Note", "Optional. It is kept with the cohort.")
        self.error = label(role="error")
        self.error.hide()
        self._control = panel(form(self.control_patients, self.control_dlts))
        rest = panel(column(form(self.not_evaluable, self.date), self.note, spacing=7))
        counts = panel(form(self.patients, self.dlts))
        parts = (
            self.combination,
            self.closure,
            self.reason,
            counts,
            self._control,
            rest,
            self.error,
        )
        lay_out(self, column(*parts, spacing=7))
        rest.setVisible(details)
        self.reason.hide()
        self._fields: dict[str, Field[Any]] = {
            "combination": self.combination,
            "override_reason": self.reason,
            "patients": self.patients,
            "dlts": self.dlts,
            "control_patients": self.control_patients,
            "control_dlts": self.control_dlts,
            "not_evaluable": self.not_evaluable,
            "date": self.date,
            "note": self.note,
        }

    def offer(self, project: Project) -> None:
        """The project's arms, none of them chosen."""
        self.combination.set_choices((arm, wording.numbered(project, arm)) for arm in project.arms)
        self.choose(None)
        self._control.setVisible(bool(project.trial.control))

    def mark(self, project: Project, found: Recommendation | None) -> None:
        """Say in the list, and under it, which combinations are closed."""
        arms = found.arms if found else ()
        self._closed = {
            arm.combination: arm.exclusions[0].reason
            if arm.exclusions
            else "The trial has stopped."
            for arm in arms
            if found and found.part(arm.combination) == Part.CLOSED
        }
        for row, arm in enumerate(project.arms):
            text = wording.numbered(project, arm) + " (closed)" * (arm in self._closed)
            self.combination.editor.setItemText(row, text)
        self._follow_combination()

    def choose(self, combination: int | None) -> None:
        self.combination.set_value(-1 if combination is None else combination)
        self._follow_combination()

    def fill(self, values: dict[str, object]) -> None:
        """Replace what is typed, by a cohort's keys. Other typed fields become blank."""
        for key, field in self._fields.items():
            if isinstance(field, TypedField):
                field.editor.setModified(False)
                field.set_value(values.get(key))
        self.error.hide()

    def require_reason(self, unless: Collection[int] | None) -> None:
        """For any combination but these. None never asks for one."""
        self._allowed = unless
        self._follow_combination()

    def read(self) -> Cohort | None:
        """None if a field is wrong. Each says why, and the first has the focus."""
        values, problems = {}, []
        for key, field in self._fields.items():
            try:
                if field.isVisibleTo(self):
                    values[key] = 0 if self._moot(field) else field.value()
            except InputError as error:
                problems += [Problem((key,), problem.cause) for problem in error.problems]
        if self._overruled() and not self.reason.value():
            problems.append(Problem(("override_reason",), "overruling the advice needs a reason"))
        try:
            if problems:
                raise InputError(problems)
            cohort = Cohort.parse(values)
        except InputError as error:
            self.refuse(error)
            return None
        self.refuse(InputError([]))
        return cohort

    def refuse(self, error: InputError) -> None:
        """Show each problem at its field, or else under the form."""
        wrong, others = [], list(error.problems)
        for key, field in self._fields.items():
            own = [each for each in others if each.place[-1:] == (key,)]
            if own and field.isVisibleTo(self):
                others = [each for each in others if each not in own]
                wrong.append(field)
            field.show_error(InputError(own) if field in wrong else None)
        self.error.setText(" ".join(sentence(each.cause) for each in others))
        self.error.setVisible(bool(others))
        if wrong:
            wrong[0].setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
            return
        needed = [self.reason] * self._overruled() + [self.dlts, self.control_dlts]
        for field in needed:
            if field.isVisibleTo(self) and not (field.editor.text().strip() or self._moot(field)):
                field.setFocus()
                return
        self.finished.emit()

    def _moot(self, field: Field[Any]) -> bool:
        """A blank that can only mean 0: no patients can have no DLT."""
        if not isinstance(field, WholeField) or field.editor.text().strip():
            return False
        among = {self.dlts: self.patients, self.control_dlts: self.control_patients}
        if isinstance(field, _DltField):
            return among[field].editor.text().strip() == "0"
        return field is self.not_evaluable

    def _overruled(self) -> bool:
        chosen = self.combination.editor.currentIndex() >= 0
        allowed = self._allowed
        return chosen and allowed is not None and self.combination.value() not in allowed

    @Slot()
    def _follow_combination(self) -> None:
        chosen = self.combination.editor.currentIndex() >= 0
        why = self._closed.get(self.combination.value()) if chosen else None
        self.closure.setText(f"This combination is closed. {why}")
        self.closure.setVisible(bool(why))
        self.reason.setVisible(self._overruled() or self._offers_reason)
