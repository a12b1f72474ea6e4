"""The scenarios as a table model, with whatever was typed into it and refused."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import QAbstractTableModel, QObject, Qt, Signal, Slot
from PySide6.QtWidgets import QApplication

from poblrm.errors import InputError
from poblrm.project import Project
from poblrm_gui.pages.scenarios import cells, describe
from poblrm_gui.pages.scenarios.difficulty import Difficulty
from poblrm_gui.theme.colours import Tone
from poblrm_gui.theme.current import theme
from poblrm_gui.widgets.headings import arm_headings
from poblrm_gui.widgets.numbers import MISSING, counted, percent
from poblrm_gui.widgets.table import Index, Role
from poblrm_gui.widgets.text import sentence, tooltip

OUTLINE = Role.UserRole
"""The role that gives the tone of a cell's outline, if it has one."""

_READ_ONLY = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_TYPED = _READ_ONLY | Qt.ItemFlag.ItemIsEditable
_CORRECT_TIP = (
    "The selections that count as correct: those closest to the target. To set them by hand, type "
    'numbers such as "3; 5", or "stop". Clear the cell to go back.'
)


Inversions = dict[int, tuple[int, int]]
"""By row: a lower and a higher arm that are the wrong way round."""


class Refusal(NamedTuple):
    typed: str
    cause: str


class ScenarioModel(QAbstractTableModel):
    refusals_changed = Signal()

    def __init__(
        self,
        project: Project,
        edit: Callable[[Project, str], object],
        difficulty: Difficulty,
        parent: QObject,
    ) -> None:
        super().__init__(parent)
        self.project, self._edit, self._difficulty = project, edit, difficulty
        self.refusals: dict[tuple[int, int], Refusal] = {}
        self.inversions = _inversions(project)
        self._headings = arm_headings(project.grid)
        self._correct: dict[int, tuple[int, ...]] = {}
        difficulty.changed.connect(self._show_difficulty)

    def set_project(self, project: Project) -> None:
        old = self.project
        if _shown(old) == _shown(project):
            # Such as results arriving. A repaint would wipe what is being typed in a cell.
            self.project = project
            return
        reshaped = _shape(old) != _shape(project)
        if reshaped:
            self.beginResetModel()
        self.refusals = self._carried_over(project)
        self.inversions = _inversions(project, old, self.inversions)
        self.project, self._correct = project, {}
        if reshaped:
            self._headings = arm_headings(project.grid)
            self.endResetModel()
        elif project.scenarios:
            self._repaint(0)
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, self.rowCount() - 1)
        self.refusals_changed.emit()

    def rowCount(self, parent: Index | None = None) -> int:
        return 0 if parent and parent.isValid() else len(self.project.scenarios)

    def columnCount(self, parent: Index | None = None) -> int:
        return 0 if parent and parent.isValid() else cells.correct_column(self.project) + 2

    def flags(self, index: Index) -> Qt.ItemFlag:
        if not index.isValid():
            return Qt.ItemFlag.NoItemFlags
        return _TYPED if index.column() <= cells.correct_column(self.project) else _READ_ONLY

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        row, column = index.row(), index.column()
        refusal, arm = self.refusals.get((row, column)), cells.arm_at(self.project, column)
        if role in (Role.DisplayRole, Role.EditRole):
            return refusal.typed if refusal else self._text(row, column, role == Role.EditRole)
        if role == Role.TextAlignmentRole:
            return self._alignment(column)
        if role == Role.ToolTipRole:
            return tooltip(refusal.cause if refusal else self._tip(row, column))
        if role == Role.BackgroundRole and arm is not None and not refusal:
            return theme().colours.tint(
                "danger", 0.42 * self.project.scenarios[row].truth[column - 1]
            )
        if role == Role.ForegroundRole and refusal:
            return theme().colours.solid("danger")
        if role == Role.FontRole and (refusal or arm in self._correct_arms(row)):
            bold = QApplication.font()
            bold.setBold(True)
            return bold
        return self._outline(row, column) if role == OUTLINE else None

    def setData(self, index: Index, value: object, role: int = Role.EditRole) -> bool:
        row, column, text = index.row(), index.column(), str(value)
        self.refusals.pop((row, column), None)
        # An untouched cell keeps the digits that it does not show.
        if text != cells.cell_text(self.project, row, column):
            try:
                self._edit(cells.set_cell(self.project, row, column, text), "Edit scenario")
            except InputError as error:
                self.refusals[row, column] = Refusal(text, sentence(error.problems[0].cause))
        self._repaint(0)
        self.refusals_changed.emit()
        return True

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> object:
        if orientation == Qt.Orientation.Vertical:
            return self._row_header(section, role)
        if section >= self.columnCount():
            return None
        if role == Role.TextAlignmentRole:
            return self._alignment(section)
        text, tip = self._heading(section)
        return (
            text if role == Role.DisplayRole else tooltip(tip) if role == Role.ToolTipRole else None
        )

    def _row_header(self, row: int, role: int) -> object:
        inverted = row in self.inversions
        if role == Role.DisplayRole:
            return "! " * inverted + str(row + 1)
        if role == Role.ToolTipRole and inverted:
            return tooltip(describe.inversion_words(self.project, self.project.scenarios[row]))
        return None

    def _heading(self, column: int) -> tuple[str, str]:
        grid, arm = self.project.grid, cells.arm_at(self.project, column)
        if column == cells.NAME:
            return "Scenario", "Its name."
        if arm is not None:
            tip = f"{grid.label(arm)}\nThe true probability of a DLT, such as 0.3 or 30%."
            return self._headings[arm], tip
        if column == cells.correct_column(self.project):
            return "Correct", _CORRECT_TIP
        return "Benchmark\nPCS", (
            "How often the partial-ordering benchmark selects correctly, in "
            f"{counted(self._difficulty.trials, 'trial')}. The lower, the harder the scenario. "
            "It is not a strict bound: a design can do better."
        )

    def _text(self, row: int, column: int, editing: bool) -> str:
        project, scenario = self.project, self.project.scenarios[row]
        if column > cells.correct_column(project):
            if self._difficulty.refusal or scenario.correct == ():
                return MISSING
            found = self._difficulty.of(scenario)
            return percent(found.value, 0) if found else "…"
        if column == cells.NAME:
            return scenario.name
        if editing:
            return cells.cell_text(project, row, column)
        if column == cells.correct_column(project):
            return describe.answer_cell(project, scenario)
        return f"{scenario.truth[column - 1]:.3g}"

    def _tip(self, row: int, column: int) -> str:
        project, scenario = self.project, self.project.scenarios[row]
        if (arm := cells.arm_at(project, column)) is not None:
            return f"{project.grid.label(arm)}: {cells.cell_text(project, row, column)}"
        if column == cells.correct_column(project):
            return describe.answer_words(project, scenario)
        return scenario.name if column == cells.NAME else self._difficulty.refusal

    def _outline(self, row: int, column: int) -> Tone | None:
        arm = cells.arm_at(self.project, column)
        if (row, column) in self.refusals:
            return "danger"
        if arm in self.inversions.get(row, ()):
            return "warning"
        return "good" if arm in self._correct_arms(row) else None

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        words = column in (cells.NAME, cells.correct_column(self.project))
        side = Qt.AlignmentFlag.AlignLeft if words else Qt.AlignmentFlag.AlignHCenter
        return side | Qt.AlignmentFlag.AlignVCenter

    def _correct_arms(self, row: int) -> tuple[int, ...]:
        if row not in self._correct:
            self._correct[row] = describe.answer(self.project, self.project.scenarios[row]).arms
        return self._correct[row]

    def _carried_over(self, new: Project) -> dict[tuple[int, int], Refusal]:
        """Refused text follows its scenario, until something else changes that cell."""
        old, kept = self.project, {}
        if not self.refusals or (old.grid, old.arms) != (new.grid, new.arms):
            return {}
        rows = {each.name: row for row, each in enumerate(new.scenarios)}
        for (row, column), refusal in self.refusals.items():
            renamed = row if len(old.scenarios) == len(new.scenarios) else None
            now = rows.get(old.scenarios[row].name, renamed)
            if now is not None and cells.cell_text(new, now, column) == cells.cell_text(
                old, row, column
            ):
                kept[now, column] = refusal
        return kept

    @Slot()
    def _show_difficulty(self) -> None:
        self._repaint(self.columnCount() - 1)

    def _repaint(self, first_column: int) -> None:
        last = self.index(self.rowCount() - 1, self.columnCount() - 1)
        if last.isValid():
            self.dataChanged.emit(self.index(0, first_column), last)


def _shape(project: Project) -> tuple[object, ...]:
    return project.grid, project.arms, len(project.scenarios)


def _shown(project: Project) -> tuple[object, ...]:
    return project.grid, project.trial, project.scenarios, project.design().rules


def _inversions(
    project: Project, old: Project | None = None, before: Inversions | None = None
) -> Inversions:
    """Only the scenarios that `old` lacks are checked again."""
    known = {}
    if old and before is not None and old.grid == project.grid:
        known = {id(each): before.get(row) for row, each in enumerate(old.scenarios)}
    found = (
        known[id(each)] if id(each) in known else each.inversion(project.grid)
        for each in project.scenarios
    )
    return {row: pair for row, pair in enumerate(found) if pair}
