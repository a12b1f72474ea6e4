"""The fields of one cohort."""

from collections.abc import Collection, Sequence
from typing import Any

from PySide6.QtCore import QPoint, Qt, Signal, Slot
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

from poblrm.conduct import Part, Recommendation
from poblrm.errors import InputError, Problem
from poblrm.project import Project
from poblrm.trial import Cohort, entry_warnings
from poblrm_gui.figures.recommendation import wording
from poblrm_gui.pages.conduct.counts import CohortCounts
from poblrm_gui.pages.conduct.patient_list import DateField
from poblrm_gui.widgets.fields import ChoiceField, Field, SwitchField, TextField
from poblrm_gui.widgets.layout import button, column, lay_out, panel, row
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.text import label, sentence

_BACKFILL = (
    "Enrolled beside the escalation. It informs the model, but does not count toward the planned "
    "size, and never lifts a hold after a toxic cohort."
)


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
        self.counts = CohortCounts()
        self.dlts, self.control_dlts = self.counts.own.dlts, self.counts.control.dlts
        self.backfill = SwitchField("Backfill", _BACKFILL, lambda _: self._follow_combination())
        self.date = DateField("Date", "Optional, such as the day that the cohort was reviewed.")
        self.note = TextField("Note", "Optional. It is kept with the cohort.")
        self.error, self.doubt = label(role="error"), Notice()
        switches = row(self.backfill, None, self.counts.list_button)
        self._details = panel(column(switches, row((self.date, 4), (self.note, 5)), spacing=7))
        self.more_button = button("Backfill, patients, date, note…", self._open_details, "quiet")
        self.more_button.setAutoDefault(False)
        parts = self.combination, self.closure, self.reason, self.counts, self.more_button
        lay_out(self, column(*parts, self._details, self.error, self.doubt, spacing=7))
        for part in (self.reason, self.error, self._details):
            part.hide()
        if not details:
            self._show_details()
            for each in (self.counts.list_button, self.date, self.note):
                each.hide()
        self._fields: dict[str, Field[Any]] = {
            "combination": self.combination,
            "override_reason": self.reason,
            "backfill": self.backfill,
            "date": self.date,
            "note": self.note,
        }

    def offer(self, project: Project) -> None:
        """The project's arms, none of them chosen."""
        self.combination.set_choices((arm, wording.numbered(project, arm)) for arm in project.arms)
        self.choose(None)
        self.counts.control.setVisible(bool(project.trial.control))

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
        for place, arm in enumerate(project.arms):
            text = wording.numbered(project, arm) + " (closed)" * (arm in self._closed)
            self.combination.editor.setItemText(place, text)
        self._follow_combination()

    def choose(self, combination: int | None) -> None:
        self.combination.set_value(-1 if combination is None else combination)
        self._follow_combination()

    def fill(self, cohort: Cohort, *, known: bool = True) -> None:
        """Replace what is typed. Unless the outcomes are `known`, the DLTs are left blank."""
        self.counts.fill(cohort, known=known)
        for field in (self.reason, self.date, self.note):
            field.editor.setModified(False)
        for key in ("override_reason", "backfill", "date", "note"):
            self._fields[key].set_value(getattr(cohort, key))
        if cohort.backfill or cohort.listing or cohort.date or cohort.note:
            self._show_details()
        self.error.hide()
        self.doubt.say("")
        self._follow_combination()

    def require_reason(self, unless: Collection[int] | None) -> None:
        """For any combination but these or, in a backfill, for a closed one. None never asks."""
        self._allowed = unless
        self._follow_combination()

    def overruling(self) -> tuple[int, str] | None:
        """The combination and its reason, if both are given for a cohort of the escalation."""
        if self._overruled() and self.reason.value() and not self.backfill.value():
            return self.combination.value(), self.reason.value()
        return None

    def read(self) -> Cohort | None:
        """None if a field is wrong. Each says why, and the first has the focus."""
        values: dict[str, object] = {}
        problems: list[Problem] = []
        try:
            values |= self.counts.value()
        except InputError as error:
            problems += error.problems
        for key, field in self._fields.items():
            try:
                if field.isVisibleTo(self):
                    values[key] = field.value()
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

    def stands_by(self, before: Sequence[Cohort], after: Sequence[Cohort]) -> bool:
        """False the first time that the change looks like a slip, which is then on show."""
        slips = [each for each in entry_warnings(after) if each not in entry_warnings(before)]
        text = " ".join([*slips, "If that is right, press the button again."]) if slips else ""
        seen = text == self.doubt.text()
        self.doubt.say(text, "warning")
        return seen or not slips

    def refuse(self, error: InputError) -> None:
        """Show each problem at its field, or else under the form."""
        wrong, others = [], list(error.problems)
        for key, field in (self._fields | self.counts.fields).items():
            own = [each for each in others if each.place[-1:] == (key,)]
            if own and field.isVisibleTo(self):
                others = [each for each in others if each not in own]
                wrong.append(field)
            field.show_error(InputError(own) if field in wrong else None)
        self.error.setText(" ".join(sentence(each.cause) for each in others))
        self.error.setVisible(bool(others))
        if wrong:
            min(wrong, key=lambda field: field.mapTo(self, QPoint()).y()).setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
            return
        if self._overruled() and not self.reason.value():
            self.reason.setFocus()
        elif lacking := [each for each in self.counts.arms if each.lacks_dlts]:
            lacking[0].dlts.setFocus()
        else:
            self.finished.emit()

    def _show_details(self) -> None:
        self._details.show()
        self.more_button.hide()

    def _open_details(self) -> None:
        self._show_details()
        self.backfill.setFocus()

    def _overruled(self) -> bool:
        if self._allowed is None or self.combination.editor.currentIndex() < 0:
            return False
        given = self.combination.value()
        return given in self._closed if self.backfill.value() else given not in self._allowed

    @Slot()
    def _follow_combination(self) -> None:
        chosen = self.combination.editor.currentIndex() >= 0
        why = self._closed.get(self.combination.value()) if chosen else None
        self.closure.setText(f"This combination is closed. {why}")
        self.closure.setVisible(bool(why))
        self.reason.setVisible(self._overruled() or self._offers_reason)
