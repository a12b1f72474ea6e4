"""The dialog in which a past cohort is corrected or, in a what-if, supposed otherwise.

A *what-if* is a copy of the trial with supposed changes. A *slip* is a likely mistake, such as a
date out of order, and the form asks once before it lets one through.
"""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QWidget

from poblrm.errors import InputError
from poblrm.trial import Cohort
from poblrm_gui.pages.conduct.adviser import Situation
from poblrm_gui.pages.conduct.forms.cohort_form import CohortForm
from poblrm_gui.widgets.layout import STRETCH, button, column, lay_out, row
from poblrm_gui.widgets.text import label

ReplaceCohort = Callable[[int, Cohort | None], bool]
"""Puts a cohort in place of the one at an index, or with None withdraws that one.

It returns False if the user called the change off, and may raise `InputError`.
"""


class CorrectionDialog(QDialog):
    """The form of the cohort at `index`, from 0. It stays open until `replace` takes the change."""

    def __init__(
        self, parent: QWidget, situation: Situation, index: int, replace: ReplaceCohort
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._index = index
        self._replace = replace
        self._cohorts = situation.project.conduct.cohorts
        action = "What if: change" if situation.supposed else "Correct"
        title = f"{action} cohort {index + 1}"
        self.setWindowTitle(title)

        cohort = self._cohorts[index]
        # A recorded reason can be corrected. The correction's own is asked for afterwards.
        self.form = CohortForm(always_offer_reason=bool(cohort.override_reason))
        self.form.offer_arms(situation.project)
        self.form.fill(cohort)
        self.form.choose(cohort.combination)

        confirm_text = "Suppose" if situation.supposed else "Correct"
        self.confirm = button(confirm_text, self._correct, "primary")
        buttons = row(STRETCH, self.confirm, button("Cancel", self.reject))
        layout = column(label(title, "heading"), self.form, STRETCH, buttons)
        lay_out(self, layout, margins=(20, 18, 20, 16))
        self.setMinimumWidth(460)
        self.form.finished.connect(self.confirm.setFocus)
        self.form.dlts.setFocus()

    def _correct(self) -> None:
        """Make the correction and close, or else show what is wrong."""
        cohort = self.form.read()
        if cohort is None:
            return
        corrected = list(self._cohorts)
        corrected[self._index] = cohort
        if not self.form.check_for_slips(self._cohorts, corrected):
            return
        try:
            if self._replace(self._index, cohort):
                self.accept()
        except InputError as error:
            self.form.refuse(error)
