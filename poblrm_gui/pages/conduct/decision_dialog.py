"""The dialog in which the committee's decision is recorded."""

import datetime
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt, Slot
from PySide6.QtWidgets import QDialog, QWidget

from poblrm.conduct import Part, Recommendation
from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.record import Resolution
from poblrm_gui.figures.recommendation import wording
from poblrm_gui.pages.conduct.patient_list import DateField
from poblrm_gui.widgets.fields import ChoiceField, Field, TextField
from poblrm_gui.widgets.layout import button, column, form, lay_out, row
from poblrm_gui.widgets.text import label, sentence


class DecisionDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        project: Project,
        found: Recommendation,
        start: Resolution,
        record: Callable[[Resolution], object],
    ) -> None:
        """`record` may raise `InputError`."""
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Record the decision")
        self._project, self._found, self._record = project, found, record
        self.stop: ChoiceField[bool] = ChoiceField(
            "The committee decided to",
            apply=lambda _: self._offer(),
            choices=[(False, "Treat another cohort"), (True, "Stop the trial")],
        )
        self.date = DateField("Date of the meeting", "The day on which the committee decided.")
        self.combination: ChoiceField[int | None] = ChoiceField(
            "Combination", apply=lambda _: self._judge()
        )
        self.combination.editor.show_whole()
        self.closure, self.error = label(role="error"), label(role="error")
        self.reason = TextField("Reason", "It goes into the log, and into the meeting's report.")
        self.confirm = button("Add to the log", self._confirm, "primary")
        self.confirm.setDefault(True)
        advice = label(f"The advice: {found.headline}")
        note = "The log keeps it with today's advice. To change it later, record another."
        parts = (
            column(label("Record the committee's decision", "heading"), label(note, "muted")),
            advice,
            form(self.stop, self.date),
            self.combination,
            self.closure,
            self.reason,
            self.error,
            None,
            row(None, self.confirm, button("Cancel", self.reject)),
        )
        lay_out(self, column(*parts), (20, 18, 20, 16))
        self.setMinimumWidth(580)
        self.error.hide()
        self.stop.set_value(start.stop)
        self._offer()
        self.combination.set_value(start.combination)
        self.date.set_value(start.date)
        self.reason.set_value(start.reason)
        self._judge()
        self.combination.setFocus()

    def _offer(self) -> None:
        stop, found = self.stop.value(), self._found
        choices: list[tuple[int | None, str]] = [(None, "None")] * stop
        for arm in self._project.arms:
            part = found.part(arm)
            tag = "" if part == Part.OPEN else f" ({part.lower()})"
            choices.append((arm, wording.numbered(self._project, arm) + tag))
        self.combination.set_choices(choices)
        # An early stop selects nothing, and a stopped design offers nothing, unless they say so.
        self.combination.set_value(found.combination if stop == bool(found.stop) else None)
        self.combination.caption.setText("Combination selected" if stop else "Combination")
        self._judge()

    def _judge(self) -> None:
        chosen = self.combination.value() if self.combination.editor.currentIndex() >= 0 else None
        closed = () if chosen is None else self._found.arm(chosen).exclusions
        self.closure.setText(f"This combination is closed. {closed[0].reason}" if closed else "")
        self.closure.setVisible(bool(closed))

    @Slot()
    def _confirm(self) -> None:
        fields: dict[str, Field[Any]] = {
            "combination": self.combination,
            "date": self.date,
            "reason": self.reason,
        }
        for field in fields.values():
            field.show_error(None)
        key = "combination"
        try:
            combination, key = self.combination.value(), "date"
            date, key = self._date(), ""
            self._record(Resolution(date, combination, self.stop.value(), self.reason.value()))
        except InputError as error:
            place = key or next((str(part) for part in error.problems[0].place), "")
            self.error.setText(sentence(error.problems[0].cause))
            self.error.setVisible(place not in fields)
            if place in fields:
                fields[place].show_error(error)
                fields[place].setFocus()
        else:
            self.accept()

    def _date(self) -> datetime.date:
        if (date := self.date.value()) is None:
            raise InputError("a decision needs its date")
        return date
