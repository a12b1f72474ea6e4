"""The form for one cohort: its combination, its counts, and a few optional details.

It serves for entering the next cohort, for supposing one in a what-if, and for correcting one. A
cohort *overrules* the advice if it was given another combination, and then it needs a reason. A
*backfill* cohort is an extra one beside the escalation, which no advice is for.

An *arm* is a combination or the control, and is *closed* if a rule excludes it. A *what-if* is a
copy of the trial with supposed changes. A DLT is a dose-limiting toxicity.
"""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QPoint, Qt, Signal, Slot
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

from poblrm.conduct import Part, Recommendation
from poblrm.errors import InputError, Problem
from poblrm.project import Project
from poblrm.trial import Cohort, entry_warnings
from poblrm_gui.figures.recommendation import wording
from poblrm_gui.pages.conduct.forms.counts import CohortCounts
from poblrm_gui.pages.conduct.forms.date_field import DateField
from poblrm_gui.widgets.fields import ChoiceField, Field, SwitchField, TextField
from poblrm_gui.widgets.layout import STRETCH, button, column, lay_out, panel, row, stretched
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.text import label, sentence

_BACKFILL_TIP = (
    "Enrolled beside the escalation. It informs the model, but does not count toward the planned "
    "size, and never lifts a hold after a toxic cohort."
)
_NO_ARM = -1
"""No arm has this number, so it leaves the list of combinations blank."""


class Overruling(NamedTuple):
    """A combination that was not advised, and why it is given."""

    combination: int
    reason: str


class CohortForm(QWidget):
    """The fields of one cohort. Leaving a field records nothing: its owner must `read` the form.

    Parameters
    ----------
    details
        Whether to offer what the model does not use: the list of patients, the date and the note.
    always_offer_reason
        Whether to show the reason for overruling even when none is needed.
    """

    finished = Signal()
    """Enter was pressed, and no field that is needed is blank."""

    def __init__(self, *, details: bool = True, always_offer_reason: bool = False) -> None:
        super().__init__()
        self._always_offer_reason = always_offer_reason
        self._allowed: Collection[int] | None = None
        """The arms that need no reason. With None, no arm needs one."""
        self._why_closed: dict[int, str] = {}
        """A sentence for each closed arm."""

        self.combination: ChoiceField[int] = ChoiceField(
            "Combination given",
            "What the cohort really received, whatever was recommended.",
            lambda _: self._follow_combination(),
        )
        self.combination.editor.show_whole()
        self.closure = label(role="error")
        self.closure.hide()
        self.reason = TextField(
            "Reason for overruling", "Why the committee did not follow the recommendation."
        )
        self.counts = CohortCounts()
        self.dlts = self.counts.own.dlts
        self.control_dlts = self.counts.control.dlts
        self.backfill = SwitchField("Backfill", _BACKFILL_TIP, lambda _: self._follow_combination())
        self.date = DateField("Date", "Optional, such as the day that the cohort was reviewed.")
        self.note = TextField("Note", "Optional. It is kept with the cohort.")
        self.error = label(role="error")
        self.slip_warning = Notice()
        self._fields: dict[str, Field[Any]] = {
            "combination": self.combination,
            "override_reason": self.reason,
            "backfill": self.backfill,
            "date": self.date,
            "note": self.note,
        }
        """All the fields but the counts, by their names in `Cohort`."""

        # The details stay folded away behind a button until they are wanted.
        first_line = row(self.backfill, STRETCH, self.counts.list_button)
        self._details = panel(
            column(
                first_line,
                row(stretched(self.date, shares=4), stretched(self.note, shares=5)),
                spacing=7,
            )
        )
        self.more_button = button("Backfill, patients, date, note…", self._open_details, "quiet")
        self.more_button.setAutoDefault(False)
        layout = column(
            self.combination,
            self.closure,
            self.reason,
            self.counts,
            self.more_button,
            self._details,
            self.error,
            self.slip_warning,
            spacing=7,
        )
        lay_out(self, layout)
        for part in (self.reason, self.error, self._details):
            part.hide()
        if not details:
            # That leaves only the switch for backfill, which does bear on the advice.
            self._show_details()
            for detail in (self.counts.list_button, self.date, self.note):
                detail.hide()

    def offer_arms(self, project: Project) -> None:
        """List the project's arms, with none chosen, and show the counts of any control."""
        self.combination.set_choices((arm, wording.numbered(project, arm)) for arm in project.arms)
        self.choose(None)
        self.counts.control.setVisible(bool(project.trial.control))

    def mark_closed(self, project: Project, recommendation: Recommendation | None) -> None:
        """Mark the closed and the equally good combinations, and say why a chosen one is closed."""
        self._why_closed = _why_closed(recommendation) if recommendation else {}
        for index, arm in enumerate(project.arms):
            text = wording.numbered(project, arm)
            if arm in self._why_closed:
                text += " (closed)"
            elif recommendation and recommendation.part(arm) == Part.EQUALLY_GOOD:
                text += " (equally good)"
            self.combination.editor.setItemText(index, text)
        self._follow_combination()

    def choose(self, combination: int | None) -> None:
        """Choose a combination in the list, or with None leave it blank."""
        self.combination.set_value(_NO_ARM if combination is None else combination)
        self._follow_combination()

    def fill(self, cohort: Cohort, *, outcomes_known: bool = True) -> None:
        """Show a cohort in place of what is typed, apart from its combination.

        Unless its outcomes are known, the DLTs are left blank.
        """
        self.counts.fill(cohort, outcomes_known=outcomes_known)
        # A field that counts as modified would keep its typing.
        for field in (self.reason, self.date, self.note):
            field.editor.setModified(False)
        self.reason.set_value(cohort.override_reason)
        self.backfill.set_value(cohort.backfill)
        self.date.set_value(cohort.date)
        self.note.set_value(cohort.note)
        if cohort.backfill or cohort.listing or cohort.date or cohort.note:
            self._show_details()
        self.error.hide()
        self.slip_warning.say("")
        self._follow_combination()

    def require_reason(self, unless: Collection[int] | None) -> None:
        """Require a reason for any combination but these. With None, never require one.

        A backfill cohort needs a reason only if its combination is closed.
        """
        self._allowed = unless
        self._follow_combination()

    def overruling(self) -> Overruling | None:
        """Return the overruling, if one is typed with its reason and is not for backfill."""
        if self._overrules() and self.reason.value() and not self.backfill.value():
            return Overruling(self.combination.value(), self.reason.value())
        return None

    def read(self) -> Cohort | None:
        """Return the cohort, or None if a field is wrong. Each wrong field then says why."""
        try:
            cohort = Cohort.parse(self._values())
        except InputError as error:
            self.refuse(error)
            return None
        # An error with no problems clears those that are on show.
        self.refuse(InputError([]))
        return cohort

    def _values(self) -> dict[str, object]:
        """Return what is entered, by `Cohort`'s names. Raise `InputError` with every problem."""
        values: dict[str, object] = {}
        problems: list[Problem] = []
        try:
            values |= self.counts.value()
        except InputError as error:
            problems += error.problems
        for name, field in self._fields.items():
            if not field.isVisibleTo(self):
                continue
            try:
                values[name] = field.value()
            except InputError as error:
                problems += [Problem((name,), problem.cause) for problem in error.problems]
        if self._lacks_reason():
            problems.append(Problem(("override_reason",), "overruling the advice needs a reason"))
        if problems:
            raise InputError(problems)
        return values

    def check_for_slips(self, before: Sequence[Cohort], after: Sequence[Cohort]) -> bool:
        """Return whether a change to the trial's cohorts may go ahead.

        One that looks like a slip, such as a date out of order, is held up once with a warning.
        Asking again with the same warning on show confirms it.
        """
        old_warnings = entry_warnings(before)
        slips = [warning for warning in entry_warnings(after) if warning not in old_warnings]
        if not slips:
            self.slip_warning.say("", "warning")
            return True
        text = " ".join(slips) + " If that is right, press the button again."
        already_shown = text == self.slip_warning.text()
        self.slip_warning.say(text, "warning")
        return already_shown

    def refuse(self, error: InputError) -> None:
        """Show each problem at its field, or else under the form. The topmost gets the focus."""
        wrong_fields = []
        unplaced = list(error.problems)
        for name, field in (self._fields | self.counts.fields).items():
            # A problem's `place` is the keys that lead to the wrong value, such as ("dlts",).
            own = [problem for problem in unplaced if problem.place and problem.place[-1] == name]
            if own and field.isVisibleTo(self):
                unplaced = [problem for problem in unplaced if problem not in own]
                wrong_fields.append(field)
                field.show_error(InputError(own))
            else:
                field.show_error(None)
        self.error.setText(" ".join(sentence(problem.cause) for problem in unplaced))
        self.error.setVisible(bool(unplaced))
        if wrong_fields:
            topmost = min(wrong_fields, key=lambda field: field.mapTo(self, QPoint()).y())
            topmost.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
            return
        # Enter moves on to the next field that must still be filled in.
        blank_dlts = [arm.dlts for arm in self.counts.arms if arm.lacks_dlts]
        if self._lacks_reason():
            self.reason.setFocus()
        elif blank_dlts:
            blank_dlts[0].setFocus()
        else:
            self.finished.emit()

    def _show_details(self) -> None:
        self._details.show()
        self.more_button.hide()

    def _open_details(self) -> None:
        self._show_details()
        self.backfill.setFocus()

    def _given(self) -> int | None:
        """Return the chosen combination, or None while the list is blank."""
        return self.combination.value() if self.combination.editor.currentIndex() >= 0 else None

    def _overrules(self) -> bool:
        """Return whether the chosen combination needs a reason."""
        given = self._given()
        if self._allowed is None or given is None:
            return False
        if self.backfill.value():
            return given in self._why_closed
        return given not in self._allowed

    def _lacks_reason(self) -> bool:
        return self._overrules() and not self.reason.value()

    @Slot()
    def _follow_combination(self) -> None:
        """Say why the chosen combination is closed, if it is, and ask for any reason it needs."""
        given = self._given()
        why = None if given is None else self._why_closed.get(given)
        self.closure.setText(f"This combination is closed. {why}")
        self.closure.setVisible(bool(why))
        self.reason.setVisible(self._overrules() or self._always_offer_reason)


def _why_closed(recommendation: Recommendation) -> dict[int, str]:
    """Return each closed arm's most severe reason, which is the first of its `objections`.

    A stop that selects nothing closes every arm, even those that no rule objects to.
    """
    reasons = {}
    for arm in recommendation.arms:
        if recommendation.part(arm.combination) == Part.CLOSED:
            reason = arm.objections[0].reason if arm.objections else "The trial has stopped."
            reasons[arm.combination] = reason
    return reasons
