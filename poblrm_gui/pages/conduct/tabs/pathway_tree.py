"""Dose pathways as a tree, for the Pathways tab.

Each row is a `Step`: one outcome of a future cohort, and the advice after it. Its children are the
outcomes of the cohort after that. A *route* is the steps from the top of the tree down to a row.

A *pathway* is a route that runs to the end of the tree. A *supposed* tree belongs to a what-if, and
not to the real trial.
"""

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
"""The top rows start open if they and their children come to no more than this."""
_OUTCOME_COLUMN = 0
_ANSWER_COLUMN = 2


class _Branch(QTreeWidgetItem):
    """The row for a route's last step: its outcome, how the dose would move, and where to."""

    def __init__(self, project: Project, route: tuple[Step, ...]) -> None:
        step = route[-1]
        cohort_number = len(project.conduct.cohorts) + len(route)
        texts = [
            f"Cohort {cohort_number}: {wording.outcome(step.cohort)}",
            wording.step_move(project, step),
            wording.step_answer(project, step, wording.brief),
        ]
        super().__init__(texts)
        self.route = route
        self.setToolTip(_OUTCOME_COLUMN, tooltip(wording.describe_cohort(project, step.cohort)))
        self.setToolTip(_ANSWER_COLUMN, tooltip(wording.step_answer(project, step)))
        for column in range(len(texts)):
            self.setFont(column, font(14, bold=len(route) == 1))
        if step.following:
            # Its children are not made yet, but it must look as if it can be opened.
            self.setChildIndicatorPolicy(QTreeWidgetItem.ChildIndicatorPolicy.ShowIndicator)


class PathwayTree(QTreeWidget):
    """The tree. There can be thousands of rows, so each is made only when its parent is opened."""

    def __init__(self, project: Project) -> None:
        super().__init__()
        self._project = project
        self._supposed = False
        self.steps: Sequence[Step] = ()
        """The steps of the top rows: every outcome of the next cohort."""
        self.setAccessibleName("Pathways")
        self.setAlternatingRowColors(True)
        self.setUniformRowHeights(True)
        self.setIndentation(24)
        self.setStyleSheet("QTreeView::item { padding: 1px 14px 1px 2px }")
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.header().setSectionsMovable(False)
        self.itemExpanded.connect(self._add_children)

    @property
    def route(self) -> tuple[Step, ...]:
        """The steps that lead to the current row. Empty if there is no current row."""
        item = self.currentItem()
        return item.route if isinstance(item, _Branch) else ()

    def show_steps(self, project: Project, steps: Sequence[Step], *, supposed: bool) -> None:
        """Show a new tree with these top rows. If it is `supposed`, a copy of it will say so."""
        self._project = project
        self._supposed = supposed
        self.steps = steps
        self.clear()
        self.setHeaderLabels(["If", "Then", wording.brief_heading(project)])
        branches = [_Branch(project, (step,)) for step in steps]
        self.addTopLevelItems(branches)
        rows_if_opened = len(steps) + sum(len(step.following) for step in steps)
        if rows_if_opened <= _MOST_ROWS_OPENED:
            for branch in branches:
                branch.setExpanded(True)

    def copy(self) -> None:
        """Put every pathway on the clipboard, a row for each, whether it is opened or not."""
        sheet = tables.pathway_table(self._project, self.steps)
        sheet = tables.labelled(sheet, supposed=self._supposed)
        copy_rows([sheet.headers, *sheet.rows])

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    @Slot(QTreeWidgetItem)
    def _add_children(self, branch: _Branch) -> None:
        """Make a row's children, the first time that it is opened."""
        if not branch.childCount():
            routes = [(*branch.route, step) for step in branch.route[-1].following]
            branch.addChildren([_Branch(self._project, route) for route in routes])
