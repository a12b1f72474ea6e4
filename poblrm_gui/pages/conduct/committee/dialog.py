"""The dialog in which the committee's decision is recorded.

The committee either treats another cohort at a combination, or stops the trial and may select one.
The dialog reads that as a `Resolution`. The engine checks it, and asks for a reason if it departs
from the advice.

An *arm* is a combination or the control, and is *closed* if a rule excludes it. The dialog warns of
a closed arm, but does not itself forbid it.
"""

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
from poblrm_gui.pages.conduct.forms.date_field import DateField
from poblrm_gui.widgets.fields import ChoiceField, Field, TextField
from poblrm_gui.widgets.layout import STRETCH, button, column, form, lay_out, row
from poblrm_gui.widgets.text import label, sentence


class DecisionDialog(QDialog):
    """Asks what was decided, when and why, beside the advice.

    The fields begin as in `start`. `record` logs the decision. If it raises `InputError`, the
    dialog shows why and stays open.
    """

    def __init__(
        self,
        parent: QWidget,
        project: Project,
        recommendation: Recommendation,
        start: Resolution,
        record: Callable[[Resolution], object],
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Record the decision")
        self._project = project
        self._recommendation = recommendation
        self._record = record

        self.stop: ChoiceField[bool] = ChoiceField(
            "The committee decided to",
            apply=lambda _: self._offer_combinations(),
            choices=[(False, "Treat another cohort"), (True, "Stop the trial")],
        )
        self.date = DateField("Date of the meeting", "The day on which the committee decided.")
        self.combination: ChoiceField[int | None] = ChoiceField(
            "Combination", apply=lambda _: self._warn_if_closed()
        )
        self.combination.editor.show_whole()
        self.closure = label(role="error")
        self.reason = TextField("Reason", "It goes into the log, and into the meeting's report.")
        self.error = label(role="error")
        self.confirm = button("Add to the log", self._confirm, "primary")
        self.confirm.setDefault(True)
        self._fields: dict[str, Field[Any]] = {
            "combination": self.combination,
            "date": self.date,
            "reason": self.reason,
        }
        """The fields, by the names under which the engine places its problems."""

        note = "The log keeps it with today's advice. To change it later, record another."
        layout = column(
            column(label("Record the committee's decision", "heading"), label(note, "muted")),
            label(f"The advice: {recommendation.headline} {recommendation.offer}".strip()),
            form(self.stop, self.date),
            self.combination,
            self.closure,
            self.reason,
            self.error,
            STRETCH,
            row(STRETCH, self.confirm, button("Cancel", self.reject)),
        )
        lay_out(self, layout, margins=(20, 18, 20, 16))
        self.setMinimumWidth(580)
        self.error.hide()
        self._fill(start)
        self.combination.setFocus()

    def _fill(self, resolution: Resolution) -> None:
        self.stop.set_value(resolution.stop)
        self._offer_combinations()
        self.combination.set_value(resolution.combination)
        self.date.set_value(resolution.date)
        self.reason.set_value(resolution.reason)
        self._warn_if_closed()

    def _offer_combinations(self) -> None:
        """List the arms, each with its part in the advice. A stop may also select none."""
        stopping = self.stop.value()
        choices: list[tuple[int | None, str]] = [(None, "None")] if stopping else []
        for arm in self._project.arms:
            text = wording.numbered(self._project, arm)
            # An arm's `Part` is what the advice makes of it, such as "Recommended" or "Closed". One
            # that is merely open gets no remark.
            part = self._recommendation.part(arm)
            if part != Part.OPEN:
                text += f" ({part.lower()})"
            choices.append((arm, text))
        self.combination.set_choices(choices)
        # The advised combination is no default for stopping early, or for going on after a stop.
        agrees_on_stopping = stopping == bool(self._recommendation.stop)
        self.combination.set_value(self._recommendation.combination if agrees_on_stopping else None)
        self.combination.caption.setText("Combination selected" if stopping else "Combination")
        self._warn_if_closed()

    def _warn_if_closed(self) -> None:
        """If a rule closes the chosen combination, give the most severe reason under the list."""
        is_blank = self.combination.editor.currentIndex() < 0
        chosen = None if is_blank else self.combination.value()
        # An arm's `objections` are the rules' reasons for closing it, the most severe first.
        exclusions = () if chosen is None else self._recommendation.arm(chosen).objections
        warning = f"This combination is closed. {exclusions[0].reason}" if exclusions else ""
        self.closure.setText(warning)
        self.closure.setVisible(bool(exclusions))

    @Slot()
    def _confirm(self) -> None:
        """Record the decision and close, or else show the first thing that is wrong."""
        for field in self._fields.values():
            field.show_error(None)
        try:
            combination = self.combination.value()
        except InputError as error:
            self._refuse(error, "combination")
            return
        try:
            date = self._required_date()
        except InputError as error:
            self._refuse(error, "date")
            return
        try:
            self._record(Resolution(date, combination, self.stop.value(), self.reason.value()))
        except InputError as error:
            # A problem's `place` is the keys that lead to the wrong value, such as ("reason",).
            place = error.problems[0].place
            self._refuse(error, str(place[0]) if place else "")
            return
        self.accept()

    def _refuse(self, error: InputError, field_name: str) -> None:
        """Show an error at the field of this name or, if there is none, under the form."""
        field = self._fields.get(field_name)
        self.error.setText(sentence(error.problems[0].cause))
        self.error.setVisible(field is None)
        if field is not None:
            field.show_error(error)
            field.setFocus()

    def _required_date(self) -> datetime.date:
        date = self.date.value()
        if date is None:
            raise InputError("a decision needs its date")
        return date
