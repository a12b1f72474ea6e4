"""The messages under the scenario table, where they never move its rows as they come and go.

Each row is a *scenario*: a supposed true toxicity for every *arm*, which is a combination or the
control. Typed text that cannot be used is *refused*: it stays in its cell, out of the project.
"""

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

# A message names so many problems, or rows, and counts the rest. That keeps it short.
_MOST_LINES = 4
_MOST_ROWS_LISTED = 8


class Status(QWidget):
    """Three notices, each hidden while it has nothing to say, and a line of help.

    Attributes
    ----------
    failure
        Why the last command, such as a paste, changed nothing.
    invalid
        How many cells hold text that was refused.
    inverted
        Which rows have an inversion: a lower arm that is more toxic than a higher one.
    """

    def __init__(self, model: ScenarioModel, sheet: ScenarioSheet) -> None:
        super().__init__()
        self._model = model
        self._sheet = sheet
        self.failure = Notice()
        self.invalid = Notice()
        self.inverted = Notice()
        self.failure.row.addWidget(button("Dismiss", self.failure.hide, "quiet"))
        self.invalid.row.addWidget(button("Show", self._show_invalid, "quiet"))
        self.inverted.row.addWidget(button("Show next", self._show_inverted, "quiet"))
        self.summary = ElidedLabel(role="caption")
        lay_out(self, column(self.failure, self.invalid, self.inverted, self.summary, spacing=6))
        model.refusals_changed.connect(self._update)
        self._update()

    @Slot(object)
    def refuse(self, error: InputError) -> None:
        """Say that a command changed nothing, with the first few of its problems."""
        first_problems = InputError(error.problems[:_MOST_LINES], error.source)
        text = f"Nothing was changed.\n{first_problems}"
        if len(error.problems) > _MOST_LINES:
            text += f"\n… and {len(error.problems) - _MOST_LINES:,} more"
        self.failure.say(text, "error")

    @Slot()
    def _update(self) -> None:
        """Bring the messages about the table's cells and rows up to date."""
        self.invalid.say(_invalid_words(len(self._model.refusals)), "error")
        self.inverted.say(_inverted_words(list(self._model.inversions)), "warning")
        count = self._model.rowCount()
        self.summary.setVisible(bool(count))
        self.summary.setText(
            f"{counted(count, 'scenario')}. Cells hold the true probability of a DLT: type 0.3, "
            "0,3 or 30%, or paste from a spreadsheet. Correct combinations are boxed; * marks an "
            "answer set by hand."
        )

    def _show_invalid(self) -> None:
        """Go to the first refused cell. Its button is shown only while there is one."""
        first_row, first_column = min(self._model.refusals)
        self._sheet.go_to(first_row, first_column)
        self._sheet.setFocus()

    def _show_inverted(self) -> None:
        """Go to the next row with an inversion, starting again from the top after the last."""
        inversions = self._model.inversions
        current_row = self._sheet.currentIndex().row()
        row = min((row for row in inversions if row > current_row), default=min(inversions))
        lower_arm, _ = inversions[row]
        self._sheet.go_to(row, cells.column_of(self._model.project, lower_arm))
        self._sheet.setFocus()


def _invalid_words(count: int) -> str:
    """Return the message about so many refused cells, or "" for none."""
    if not count:
        return ""
    return (
        f"{counted(count, 'cell')} marked as invalid. Until corrected, the earlier value is "
        "the one that is simulated and saved."
    )


def _inverted_words(rows: list[int]) -> str:
    """Return the warning about these rows, which count from 0, or "" for none."""
    if not rows:
        return ""
    noun = "rows" if len(rows) > 1 else "row"
    numbers = listed([str(row + 1) for row in rows], _MOST_ROWS_LISTED)
    return (
        f"Not monotone: {noun} {numbers}. The models assume that toxicity rises with each factor. "
        "Such a scenario is still simulated."
    )
