"""The dialog in which pending outcomes are entered as they arrive, or supposed in a what-if.

A patient is *pending* while it is not yet known whether they have a DLT (a dose-limiting toxicity).
A *what-if* is a copy of the trial with supposed changes. A `Situation` holds the trial on show, and
says whether it is a what-if (`supposed`).

`pending_patients` gives a cohort's pending patients. If only counts were entered, it names them
"Patient 1" and so on. `settled` takes one outcome for each of them, in the same order, and returns
the cohort with those outcomes. A patient whose outcome is given as "pending" stays pending, and is
not counted as evaluable.
"""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QWidget

from poblrm.trial import Cohort, Outcome, Patient, pending_patients, settled
from poblrm_gui.figures.recommendation import wording
from poblrm_gui.pages.conduct.adviser import Situation
from poblrm_gui.pages.conduct.forms.patient_dialog import OUTCOME_CHOICES
from poblrm_gui.widgets.fields import ChoiceField
from poblrm_gui.widgets.layout import (
    STRETCH,
    add,
    button,
    column,
    form,
    lay_out,
    panel,
    row,
    scrolled,
    stretched,
)
from poblrm_gui.widgets.text import label

# The dialog's size, in pixels. A longer list scrolls.
_WIDTH = 600
_MOST_HEIGHT = 600
_HEIGHT_AROUND_LIST = 130
"""The height of the title, the buttons and the margins together."""


class PendingDialog(QDialog):
    """Offers a choice for each pending patient, so none can become "no DLT" by being passed over.

    Every choice starts at "Pending", and a patient who is left there stays pending.

    If any outcome is entered, `keep` gets all of the trial's cohorts as they then stand.
    """

    def __init__(
        self, parent: QWidget, situation: Situation, keep: Callable[[Sequence[Cohort]], object]
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._keep = keep
        self._cohorts = situation.project.conduct.cohorts
        supposed = situation.supposed
        title = "What if: suppose the pending outcomes" if supposed else "Pending outcomes"
        self.setWindowTitle(title)

        self.fields: list[list[ChoiceField[Outcome]]] = []
        """For every cohort, a field for each of its pending patients."""
        groups = column(spacing=6)
        for number, cohort in enumerate(self._cohorts, 1):
            fields = [_outcome_field(patient) for patient in pending_patients(cohort)]
            self.fields.append(fields)
            if fields:
                heading = f"Cohort {number}: {wording.describe_cohort(situation.project, cohort)}"
                add(groups, label(heading, "strong"), form(*fields, columns=3))
                groups.addSpacing(6)

        self.confirm = button("Suppose" if supposed else "Enter", self._finish, "primary")
        layout = column(
            label(title, "heading"),
            stretched(scrolled(panel(column(groups, STRETCH)))),
            row(STRETCH, self.confirm, button("Cancel", self.reject)),
        )
        lay_out(self, layout, margins=(20, 18, 20, 16))
        self.resize(_WIDTH, min(_HEIGHT_AROUND_LIST + groups.sizeHint().height(), _MOST_HEIGHT))

    def _finish(self) -> None:
        """Hand over the cohorts if any outcome was entered, and close either way."""
        cohorts = tuple(
            settled(cohort, [field.value() for field in fields])
            for cohort, fields in zip(self._cohorts, self.fields, strict=True)
        )
        # A cohort whose fields were all left at "Pending" comes back equal to what it was.
        if cohorts != self._cohorts:
            self._keep(cohorts)
        self.accept()


def _outcome_field(patient: Patient) -> ChoiceField[Outcome]:
    """Return a drop-down field in which one patient's outcome is chosen. It starts at "Pending"."""
    caption = patient.identifier
    if patient.arm == "control":
        caption += ", on control"
    field = ChoiceField(caption, choices=OUTCOME_CHOICES)
    field.set_value("pending")
    return field
