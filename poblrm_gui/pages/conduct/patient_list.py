"""The dialog in which a cohort's patients are listed."""

import datetime
from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QWidget

from poblrm.errors import InputError
from poblrm.tables import DateReader
from poblrm.trial import OUTCOME_WORDS, Patient
from poblrm_gui.widgets.fields import ChoiceField, Field, TextField, TypedField
from poblrm_gui.widgets.layout import add, button, column, lay_out, panel, row, scrolled
from poblrm_gui.widgets.text import label

OUTCOMES = [(outcome, words[0].upper() + words[1:]) for outcome, words in OUTCOME_WORDS.items()]
_ARMS = (("combination", "Combination"), ("control", "Control"))
_WIDTHS = {"identifier": 4, "date": 4, "arm": 4, "outcome": 4, "note": 7}
_MOST_BLANKS = 12


class DateField(TypedField[datetime.date | None]):
    def __init__(self, name: str, tip: str) -> None:
        super().__init__(name, tip)
        self.editor.setPlaceholderText("YYYY-MM-DD")

    def value(self) -> datetime.date | None:
        text = self.editor.text().strip()
        return DateReader([text]).parse(text)


class PatientRow(QWidget):
    def __init__(self, values: dict[str, Any], *, randomised: bool, captions: bool) -> None:
        super().__init__()
        self.identifier = TextField("Identifier", "The patient's number in the trial, not a name.")
        self.date = DateField("First dose", "Optional.")
        self.arm = ChoiceField("Arm", "The arm that the patient really had.", choices=_ARMS)
        self.outcome = ChoiceField("Outcome", "Pending while the window lasts.", choices=OUTCOMES)
        self.note = TextField("Note", "Optional, such as what the DLT was.")
        self._fields: dict[str, Field[Any]] = {key: getattr(self, key) for key in _WIDTHS}
        boxes = row(spacing=6)
        for key, field in self._fields.items():
            boxes.addWidget(field, _WIDTHS[key], Qt.AlignmentFlag.AlignTop)
            field.set_value(values.get(key))
            if not captions:
                field.caption.hide()
        self.remove_button = button("Clear", self._clear, "quiet", "A blank row is left out.")
        self.remove_button.setAutoDefault(False)
        boxes.addWidget(self.remove_button, 0, Qt.AlignmentFlag.AlignBottom)
        lay_out(self, boxes)
        self.arm.setVisible(randomised)

    @property
    def blank(self) -> bool:
        typed = (field.editor.text().strip() for field in (self.identifier, self.date, self.note))
        return not any(typed) and self.outcome.editor.currentIndex() < 0

    def read(self) -> Patient | None:
        """None if a field is wrong. It says why, and has the focus."""
        values = {}
        for field in self._fields.values():
            field.show_error(None)
        try:
            for key, field in self._fields.items():
                values[key] = field.value()
            return Patient.parse(values)
        except InputError as error:
            field = self._fields[str(next(iter(error.problems[0].place), key))]
            field.show_error(error)
            field.setFocus()
            return None

    def _clear(self) -> None:
        for field in (self.identifier, self.date, self.note):
            field.editor.clear()
        self.outcome.editor.setCurrentIndex(-1)


class PatientDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        listing: Sequence[Patient],
        treated: Sequence[int],
        keep: Callable[[tuple[Patient, ...]], object],
    ) -> None:
        """Without a listing, there is a blank row for each who was `treated`, by arm."""
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Patients")
        self._keep, self._randomised = keep, len(treated) > 1
        self.rows: list[PatientRow] = []
        self._list = column(spacing=5)
        self.more_button = button("Add a patient", self._add_blank)
        self.confirm = button("Use this list", self._finish, "primary")
        buttons = row(self.more_button, None, self.confirm, button("Cancel", self.reject))
        hint = label(
            "The cohort's counts follow from this list. Blank rows are left out.", "caption"
        )
        self._area = scrolled(panel(column(self._list, None)))
        parts = column(label("Patients", "heading"), hint, (self._area, 1), buttons)
        lay_out(self, parts, (20, 18, 20, 16))
        blanks = [
            {"arm": arm}
            for (arm, _), count in zip(_ARMS, treated, strict=False)
            for _ in range(min(count, _MOST_BLANKS))
        ]
        for values in [dict(each) for each in listing] or blanks or [{}]:
            self._add(values)
        self.confirm.setDefault(True)
        self.resize(860, 380)
        self.rows[0].identifier.setFocus()

    def _add(self, values: dict[str, Any]) -> None:
        values = {"arm": "combination"} | values
        self.rows.append(PatientRow(values, randomised=self._randomised, captions=not self.rows))
        add(self._list, self.rows[-1])

    def _add_blank(self) -> None:
        self._add({})
        self.rows[-1].show()
        self.rows[-1].identifier.setFocus()
        self._area.ensureWidgetVisible(self.rows[-1])

    def _finish(self) -> None:
        listing = []
        for each in self.rows:
            if not each.blank:
                if (patient := each.read()) is None:
                    self._area.ensureWidgetVisible(each)
                    return
                listing.append(patient)
        self._keep(tuple(listing))
        self.accept()
