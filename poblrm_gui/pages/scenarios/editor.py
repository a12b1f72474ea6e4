"""The table beside the selected scenario's heat map."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Slot
from PySide6.QtWidgets import QSplitter

from poblrm.project import Project
from poblrm_gui.pages.scenarios import cells
from poblrm_gui.pages.scenarios.detail import ScenarioDetail
from poblrm_gui.pages.scenarios.difficulty import Difficulty
from poblrm_gui.pages.scenarios.model import ScenarioModel
from poblrm_gui.pages.scenarios.sheet import ScenarioSheet


class ScenarioEditor(QSplitter):
    """A table of many arms takes the whole width, with the heat map under it."""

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
        self.sheet.selectionModel().currentChanged.connect(self._show_current)
        self.detail.grid.selected.connect(self._go_to_arm)

    def show_project(self, project: Project) -> None:
        old, here = self.model.project, self.sheet.currentIndex()
        row, column = max(0, here.row()), max(0, here.column())
        self.model.set_project(project)
        self._arrange(len(project.arms) > cells.MOST_ARMS_BESIDE)
        if not project.scenarios:
            return
        self.sheet.fit_columns()
        # An undone edit is brought into view.
        pairs = enumerate(zip(old.scenarios, project.scenarios, strict=False))
        changed = [at for at, (before, after) in pairs if before != after]
        if len(changed) == 1 and len(old.scenarios) == len(project.scenarios):
            row = changed[0]
        place = min(row, self.model.rowCount() - 1), min(column, self.model.columnCount() - 1)
        if self.sheet.currentIndex() != self.model.index(*place):
            self.sheet.go_to(*place)
        self._show_current()

    def _arrange(self, wide: bool) -> None:
        if wide != self._wide:
            self._wide = wide
            self.setOrientation(Qt.Orientation.Vertical if wide else Qt.Orientation.Horizontal)
            self.detail.set_wide(wide)
            self.setSizes([5000, 5200] if wide else [7600, 2400])

    @Slot()
    def _show_current(self) -> None:
        here, project = self.sheet.currentIndex(), self.model.project
        if here.isValid():
            self.detail.show_scenario(project, here.row())
            self.detail.grid.select(cells.arm_at(project, here.column()))

    @Slot(int)
    def _go_to_arm(self, arm: int) -> None:
        self.sheet.go_to(self.sheet.currentIndex().row(), cells.column_of(self.model.project, arm))
