"""The body of the Scenarios page: the table of scenarios, and the current one's heat map.

A *scenario* is a supposed true toxicity for every *arm*, which is a combination or the control. An
arm has a column in the table and a cell in the heat map, and selecting either selects the other.
"""

from collections.abc import Callable

from PySide6.QtCore import Qt, Slot
from PySide6.QtWidgets import QSplitter

from poblrm.project import Project
from poblrm_gui.pages.scenarios import cells
from poblrm_gui.pages.scenarios.detail import ScenarioDetail
from poblrm_gui.pages.scenarios.difficulty import Difficulty
from poblrm_gui.pages.scenarios.model import ScenarioModel
from poblrm_gui.pages.scenarios.sheet import ScenarioSheet

# The table's share of the space, and the heat map's. Only their ratios matter.
_SHARES_SIDE_BY_SIDE = [7600, 2400]
_SHARES_STACKED = [5000, 5200]


class ScenarioEditor(QSplitter):
    """The table beside the heat map, or above it if the table has many arms.

    `edit` is given each changed project, and a name for Undo.
    """

    def __init__(
        self, project: Project, edit: Callable[[Project, str], object], difficulty: Difficulty
    ) -> None:
        super().__init__(childrenCollapsible=False, handleWidth=10)
        self.model = ScenarioModel(project, edit, difficulty, self)
        self.sheet = ScenarioSheet(self.model)
        self.detail = ScenarioDetail(project, edit, difficulty)
        self.addWidget(self.sheet)
        self.addWidget(self.detail)
        self._wide: bool | None = None
        """Whether the table has too many arms to go beside the heat map. None until laid out."""
        self.sheet.selectionModel().currentChanged.connect(self._show_current)
        self.detail.grid.selected.connect(self._go_to_arm)

    def show_project(self, project: Project) -> None:
        """Show a project's scenarios, keeping the current cell as far as can be."""
        old = self.model.project
        row = max(0, self.sheet.currentIndex().row())
        column = max(0, self.sheet.currentIndex().column())
        self.model.set_project(project)
        self._arrange(wide=len(project.arms) > cells.MOST_ARMS_BESIDE)
        if not project.scenarios:
            return
        self.sheet.fit_columns()
        # An undone edit is brought into view.
        edited_row = _only_edited_row(old, project)
        if edited_row is not None:
            row = edited_row
        row = min(row, self.model.rowCount() - 1)
        column = min(column, self.model.columnCount() - 1)
        if self.sheet.currentIndex() != self.model.index(row, column):
            self.sheet.go_to(row, column)
        self._show_current()

    def _arrange(self, wide: bool) -> None:
        """Lay out for a wide table or a narrow one. Until that changes, the user's split stays."""
        if wide != self._wide:
            self._wide = wide
            self.setOrientation(Qt.Orientation.Vertical if wide else Qt.Orientation.Horizontal)
            self.detail.set_wide(wide)
            self.setSizes(_SHARES_STACKED if wide else _SHARES_SIDE_BY_SIDE)

    @Slot()
    def _show_current(self) -> None:
        """Show the current row's scenario on the heat map, with the current column's arm."""
        here = self.sheet.currentIndex()
        project = self.model.project
        if here.isValid():
            self.detail.show_scenario(project, here.row())
            self.detail.grid.select(cells.arm_at(project, here.column()))

    @Slot(int)
    def _go_to_arm(self, arm: int) -> None:
        self.sheet.go_to(self.sheet.currentIndex().row(), cells.column_of(self.model.project, arm))


def _only_edited_row(old: Project, new: Project) -> int | None:
    """Return the row of the one scenario that differs, or None if it is not just one."""
    if len(old.scenarios) != len(new.scenarios):
        return None
    pairs = zip(old.scenarios, new.scenarios, strict=True)
    edited = [row for row, (before, after) in enumerate(pairs) if before != after]
    return edited[0] if len(edited) == 1 else None
