"""The dialog in which pending outcomes are entered as they arrive."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QWidget

from poblrm.trial import Cohort, Outcome, pending_patients, settled
from poblrm_gui.figures.recommendation import wording
from poblrm_gui.pages.conduct.adviser import Advice
from poblrm_gui.pages.conduct.patient_list import OUTCOMES
from poblrm_gui.widgets.fields import ChoiceField
from poblrm_gui.widgets.layout import add, button, column, form, lay_out, panel, row, scrolled
from poblrm_gui.widgets.text import label


class SettleDialog(QDialog):
    """A choice for each patient, so that none can become "no DLT" by being passed over."""

    def __init__(
        self, parent: QWidget, advice: Advice, keep: Callable[[Sequence[Cohort]], object]
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        project, self._keep = advice.project, keep
        self._cohorts = project.conduct.cohorts
        title = "What if: suppose the pending outcomes" if advice.supposed else "Pending outcomes"
        self.setWindowTitle(title)
        self.fields: list[list[ChoiceField[Outcome]]] = []
        groups = column(spacing=6)
        for number, cohort in enumerate(self._cohorts, 1):
            fields: list[ChoiceField[Outcome]] = [
                ChoiceField(each.identifier + ", on control" * (each.arm == "control"))
                for each in pending_patients(cohort)
            ]
            for field in fields:
                field.set_choices(OUTCOMES)
                field.set_value("pending")
            if fields:
                name = f"Cohort {number}: {wording.describe(project, cohort)}"
                add(groups, label(name, "strong"), form(*fields, columns=3))
                groups.addSpacing(6)
            self.fields.append(fields)
        self.confirm = button("Suppose" if advice.supposed else "Enter", self._finish, "primary")
        buttons = row(None, self.confirm, button("Cancel", self.reject))
        listed = scrolled(panel(column(groups, None)))
        lay_out(self, column(label(title, "heading"), (listed, 1), buttons), (20, 18, 20, 16))
        self.resize(600, min(130 + groups.sizeHint().height(), 600))

    def _finish(self) -> None:
        cohorts = tuple(
            settled(cohort, [field.value() for field in fields])
            for cohort, fields in zip(self._cohorts, self.fields, strict=True)
        )
        if cohorts != self._cohorts:
            self._keep(cohorts)
        self.accept()
