"""What is wrong with the table, under it, so that a message never moves its rows."""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QWidget

from poblrm.errors import InputError
from poblrm.values import listed
from poblrm_gui.pages.scenarios import cells
from poblrm_gui.pages.scenarios.model import ScenarioModel
from poblrm_gui.pages.scenarios.sheet import ScenarioSheet
from poblrm_gui.widgets.layout import button, column, lay_out
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.numbers import counted
from poblrm_gui.widgets.text import ElidedLabel

_MOST_LINES = 4


class Status(QWidget):
    def __init__(self, model: ScenarioModel, sheet: ScenarioSheet) -> None:
        super().__init__()
        self._model, self._sheet = model, sheet
        self.failure, self.invalid, self.inverted = Notice(), Notice(), Notice()
        self.failure.row.addWidget(button("Dismiss", self.failure.hide, "quiet"))
        self.invalid.row.addWidget(button("Show", self._show_invalid, "quiet"))
        self.inverted.row.addWidget(button("Show next", self._show_inverted, "quiet"))
        self.summary = ElidedLabel(role="caption")
        lay_out(self, column(self.failure, self.invalid, self.inverted, self.summary, spacing=6))
        model.refusals_changed.connect(self._update)
        self._update()

    @Slot(object)
    def refuse(self, error: InputError) -> None:
        lines = str(InputError(error.problems[:_MOST_LINES], error.source))
        more = len(error.problems) - _MOST_LINES
        self.failure.say(
            f"Nothing was changed.\n{lines}" + f"\n… and {more:,} more" * (more > 0), "error"
        )

    @Slot()
    def _update(self) -> None:
        model, count = self._model, self._model.rowCount()
        invalid = len(model.refusals)
        self.invalid.say(
            f"{counted(invalid, 'cell')} marked as invalid. Until corrected, the earlier value is "
            "the one that is simulated and saved." * bool(invalid),
            "error",
        )
        rows = [str(row + 1) for row in model.inversions]
        self.inverted.say(
            f"Not monotone: {'rows' if rows[1:] else 'row'} {listed(rows, 8)}. The models assume "
            "that toxicity rises with each factor. Such a scenario is still simulated."
            if rows
            else "",
            "warning",
        )
        self.summary.setVisible(bool(count))
        self.summary.setText(
            f"{counted(count, 'scenario')}. Cells hold the true probability of a DLT: type 0.3, "
            "0,3 or 30%, or paste from a spreadsheet. Correct combinations are boxed; * marks an "
            "answer set by hand."
        )

    def _show_invalid(self) -> None:
        self._sheet.go_to(*min(self._model.refusals))
        self._sheet.setFocus()

    def _show_inverted(self) -> None:
        inversions, here = self._model.inversions, self._sheet.currentIndex().row()
        row = next((row for row in inversions if row > here), min(inversions))
        self._sheet.go_to(row, cells.column_of(self._model.project, inversions[row][0]))
        self._sheet.setFocus()
