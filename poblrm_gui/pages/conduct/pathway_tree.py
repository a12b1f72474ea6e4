"""Dose pathways as a tree. A branch is made when it is opened: there can be thousands."""

from collections.abc import Sequence

from PySide6.QtCore import Slot
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from poblrm.conduct import Step
from poblrm.project import Project
from poblrm_gui.figures.recommendation import tables, wording
from poblrm_gui.theme.current import font
from poblrm_gui.widgets.table import copy_rows
from poblrm_gui.widgets.text import tooltip

_MOST_ROWS_OPENED = 20


class _Branch(QTreeWidgetItem):
    def __init__(self, project: Project, route: tuple[Step, ...]) -> None:
        step, number = route[-1], len(project.conduct.cohorts) + len(route)
        texts = [
            f"Cohort {number}: {wording.outcome(step.cohort)}",
            wording.step_move(project, step),
            wording.step_answer(project, step, wording.brief),
        ]
        super().__init__(texts)
        self.route = route
        self.setToolTip(0, tooltip(wording.describe(project, step.cohort)))
        self.setToolTip(2, tooltip(wording.step_answer(project, step)))
        for column in range(len(texts)):
            self.setFont(column, font(14, bold=len(route) == 1))
        if step.following:
            self.setChildIndicatorPolicy(QTreeWidgetItem.ChildIndicatorPolicy.ShowIndicator)


class PathwayTree(QTreeWidget):
    def __init__(self, project: Project) -> None:
        super().__init__()
        self._project = project
        self._supposed = False
        self.steps: Sequence[Step] = ()
        self.setAccessibleName("Pathways")
        self.setAlternatingRowColors(True)
        self.setUniformRowHeights(True)
        self.setIndentation(24)
        self.setStyleSheet("QTreeView::item { padding: 1px 14px 1px 2px }")
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.header().setSectionsMovable(False)
        self.itemExpanded.connect(self._grow)

    @property
    def route(self) -> tuple[Step, ...]:
        """The steps that lead to the current row."""
        item = self.currentItem()
        return item.route if isinstance(item, _Branch) else ()

    def show_steps(self, project: Project, steps: Sequence[Step], *, supposed: bool) -> None:
        self._project, self.steps, self._supposed = project, steps, supposed
        self.clear()
        self.setHeaderLabels(["If", "Then", wording.brief_heading(project)])
        branches = [_Branch(project, (step,)) for step in steps]
        self.addTopLevelItems(branches)
        if len(steps) + sum(len(step.following) for step in steps) <= _MOST_ROWS_OPENED:
            for branch in branches:
                branch.setExpanded(True)

    def copy(self) -> None:
        sheet = tables.pathway_table(self._project, self.steps)
        sheet = tables.labelled(sheet, supposed=self._supposed)
        copy_rows([sheet.headers, *sheet.rows])

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    @Slot(QTreeWidgetItem)
    def _grow(self, item: _Branch) -> None:
        if not item.childCount():
            routes = ((*item.route, step) for step in item.route[-1].following)
            item.addChildren([_Branch(self._project, route) for route in routes])
