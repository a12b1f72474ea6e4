"""The dialog in which a cohort's patients are listed one by one.

A list is optional. It gives each patient an identifier, an arm and an outcome, and the cohort's
counts then follow from it.

A patient's *arm* is the cohort's combination or, in a randomised trial, the control.
"""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QWidget

from poblrm.errors import InputError
from poblrm.trial import OUTCOME_WORDS, Patient
from poblrm_gui.pages.conduct.forms.date_field import DateField
from poblrm_gui.widgets.fields import ChoiceField, Field, TextField
from poblrm_gui.widgets.layout import (
    STRETCH,
    add,
    button,
    column,
    lay_out,
    panel,
    row,
    scrolled,
    stretched,
)
from poblrm_gui.widgets.text import label

OUTCOME_CHOICES = [
    # `str.capitalize` would spoil "DLT".
    (outcome, words[0].upper() + words[1:])
    for outcome, words in OUTCOME_WORDS.items()
]
"""Each outcome with its words: a DLT (dose-limiting toxicity), none, pending or not evaluable."""
_ARM_CHOICES = (("combination", "Combination"), ("control", "Control"))
_RELATIVE_WIDTHS = {"identifier": 4, "date": 4, "arm": 4, "outcome": 4, "note": 7}
_MOST_BLANK_ROWS = 12
"""The dialog opens with at most so many blank rows for each arm. More can be added."""


class PatientRow(QWidget):
    """The fields of one patient.

    They begin with `values`, by the names in `Patient`. The arm is asked for only if the trial is
    `randomised`, and only the first row has `captions`.
    """

    def __init__(self, values: dict[str, Any], *, randomised: bool, captions: bool) -> None:
        super().__init__()
        self.identifier = TextField("Identifier", "The patient's number in the trial, not a name.")
        self.date = DateField("First dose", "Optional.")
        self.arm = ChoiceField("Arm", "The arm that the patient really had.", choices=_ARM_CHOICES)
        self.outcome = ChoiceField(
            "Outcome", "Pending while the window lasts.", choices=OUTCOME_CHOICES
        )
        self.note = TextField("Note", "Optional, such as what the DLT was.")
        self._fields: dict[str, Field[Any]] = {
            "identifier": self.identifier,
            "date": self.date,
            "arm": self.arm,
            "outcome": self.outcome,
            "note": self.note,
        }
        boxes = row(spacing=6)
        for name, field in self._fields.items():
            boxes.addWidget(field, _RELATIVE_WIDTHS[name], Qt.AlignmentFlag.AlignTop)
            field.set_value(values.get(name))
            if not captions:
                field.caption.hide()
        self.clear_button = button("Clear", self._clear, "quiet", "A blank row is left out.")
        self.clear_button.setAutoDefault(False)
        boxes.addWidget(self.clear_button, 0, Qt.AlignmentFlag.AlignBottom)
        lay_out(self, boxes)
        self.arm.setVisible(randomised)

    @property
    def blank(self) -> bool:
        """Whether nothing is entered. The arm does not count, since it always has a value."""
        texts = [field.editor.text().strip() for field in (self.identifier, self.date, self.note)]
        return not any(texts) and self.outcome.editor.currentIndex() < 0

    def read(self) -> Patient | None:
        """Return the patient, or None if a field is wrong. It then says why, and has the focus."""
        for field in self._fields.values():
            field.show_error(None)
        values = {}
        for name, field in self._fields.items():
            try:
                values[name] = field.value()
            except InputError as error:
                self._refuse(error, field)
                return None
        try:
            return Patient.parse(values)
        except InputError as error:
            self._refuse(error, self.note)
            return None

    def _refuse(self, error: InputError, fallback: Field[Any]) -> None:
        """Show an error at the field that it names or, if it names none, at `fallback`."""
        place = error.problems[0].place
        field = self._fields[str(place[0])] if place else fallback
        field.show_error(error)
        field.setFocus()

    def _clear(self) -> None:
        for field in (self.identifier, self.date, self.note):
            field.editor.clear()
        self.outcome.editor.setCurrentIndex(-1)


class PatientDialog(QDialog):
    """Edits a cohort's list of patients.

    Parameters
    ----------
    listing
        The patients who are listed so far. With none, there is a blank row for each one treated.
    treated
        The number on the cohort's combination and, in a randomised trial, then on the control.
    keep
        Gets the new list when the user confirms it.
    """

    def __init__(
        self,
        parent: QWidget,
        listing: Sequence[Patient],
        treated: Sequence[int],
        keep: Callable[[tuple[Patient, ...]], object],
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Patients")
        self._keep = keep
        self._randomised = len(treated) > 1
        self.rows: list[PatientRow] = []
        self._list = column(spacing=5)
        self.more_button = button("Add a patient", self._add_blank_row)
        self.confirm = button("Use this list", self._finish, "primary")
        self._area = scrolled(panel(column(self._list, STRETCH)))
        layout = column(
            label("Patients", "heading"),
            label("The cohort's counts follow from this list. Blank rows are left out.", "caption"),
            stretched(self._area),
            row(self.more_button, STRETCH, self.confirm, button("Cancel", self.reject)),
        )
        lay_out(self, layout, margins=(20, 18, 20, 16))
        for values in _starting_rows(listing, treated):
            self._add_row(values)
        self.confirm.setDefault(True)
        self.resize(860, 380)
        self.rows[0].identifier.setFocus()

    def _add_row(self, values: dict[str, Any]) -> PatientRow:
        new_row = PatientRow(values, randomised=self._randomised, captions=not self.rows)
        self.rows.append(new_row)
        add(self._list, new_row)
        return new_row

    def _add_blank_row(self) -> None:
        new_row = self._add_row({"arm": "combination"})
        new_row.show()
        new_row.identifier.setFocus()
        self._area.ensureWidgetVisible(new_row)

    def _finish(self) -> None:
        """Hand over the list and close, or else scroll to the first row that is wrong."""
        listing = []
        for patient_row in self.rows:
            if patient_row.blank:
                continue
            patient = patient_row.read()
            if patient is None:
                self._area.ensureWidgetVisible(patient_row)
                return
            listing.append(patient)
        self._keep(tuple(listing))
        self.accept()


def _starting_rows(listing: Sequence[Patient], treated: Sequence[int]) -> list[dict[str, Any]]:
    """Return the values of each row that the dialog opens with. There is always at least one."""
    if listing:
        return [dict(patient) for patient in listing]
    rows = []
    for arm, count in zip(("combination", "control"), treated, strict=False):
        rows += [{"arm": arm} for _ in range(min(count, _MOST_BLANK_ROWS))]
    return rows or [{"arm": "combination"}]
