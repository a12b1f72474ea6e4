"""The Qt model of the scenario table: what each cell shows, and what typing in it does.

A row is a *scenario*: a supposed true toxicity for every *arm*, which is a combination or the
control. The columns are its name, each arm's toxicity, its *answer* (the selections that count as
correct), and the *benchmark's PCS*, which cannot be typed in. That is how often an ideal design
selects correctly, and `Difficulty` works it out in the background.

Text that is *refused* never reaches the project, but stays in its cell, marked, until it is
corrected. An *inversion* is a lower arm that is more toxic than a higher one: it is allowed, with a
warning.

A scenario's `correct` is None unless its answer was set by hand. It is then the correct arms, or ()
if only stopping is correct.
"""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import QAbstractTableModel, QObject, Qt, Signal, Slot
from PySide6.QtWidgets import QApplication

from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.trial import Scenario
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
_EDITABLE = _READ_ONLY | Qt.ItemFlag.ItemIsEditable
_TINT_AT_CERTAIN_DLT = 0.42
"""The strength of a cell's colour at a toxicity of 1. Text must stay legible on it."""
_CORRECT_TIP = (
    "The selections that count as correct: those closest to the target. To set them by hand, type "
    'numbers such as "3; 5", or "stop". Clear the cell to go back.'
)


Inversions = dict[int, tuple[int, int]]
"""For each row that has an inversion, a lower and a higher arm that are the wrong way round."""


class Refusal(NamedTuple):
    """Text that was typed into a cell and could not be used, with the reason as a sentence."""

    typed: str
    cause: str


class _Heading(NamedTuple):
    """A column's heading, and its tooltip."""

    text: str
    tip: str


class ScenarioModel(QAbstractTableModel):
    """The project's scenarios as a table. `edit` is given a changed project and a name for Undo.

    Attributes
    ----------
    refusals
        The refused text that is on show, by (row, column).
    inversions
        One inversion for each row that has any.
    """

    refusals_changed = Signal()
    """The refusals or the inversions may have changed."""

    def __init__(
        self,
        project: Project,
        edit: Callable[[Project, str], object],
        difficulty: Difficulty,
        parent: QObject,
    ) -> None:
        super().__init__(parent)
        self.project = project
        self._edit = edit
        self._difficulty = difficulty
        self.refusals: dict[tuple[int, int], Refusal] = {}
        self.inversions = _inversions(project)
        self._headings = arm_headings(project.grid)
        self._correct_arms_by_row: dict[int, tuple[int, ...]] = {}
        difficulty.changed.connect(self._show_difficulty)

    def set_project(self, project: Project) -> None:
        """Show another project. The model is reset only if the table changes its shape."""
        old = self.project
        if _shown_parts(old) == _shown_parts(project):
            # Such as results arriving. A repaint would wipe what is being typed in a cell.
            self.project = project
            return
        reshaped = _table_shape(old) != _table_shape(project)
        if reshaped:
            self.beginResetModel()
        self.refusals = self._carried_over_refusals(project)
        self.inversions = _inversions(project, old, self.inversions)
        self.project = project
        self._correct_arms_by_row = {}
        if reshaped:
            self._headings = arm_headings(project.grid)
            self.endResetModel()
        elif project.scenarios:
            self._repaint(first_column=0)
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, self.rowCount() - 1)
        self.refusals_changed.emit()

    def rowCount(self, parent: Index | None = None) -> int:
        return 0 if parent and parent.isValid() else len(self.project.scenarios)

    def columnCount(self, parent: Index | None = None) -> int:
        return 0 if parent and parent.isValid() else self._benchmark_column() + 1

    def flags(self, index: Index) -> Qt.ItemFlag:
        if not index.isValid():
            return Qt.ItemFlag.NoItemFlags
        return _EDITABLE if index.column() < self._benchmark_column() else _READ_ONLY

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        """Return one aspect of a cell for Qt, such as its text or its colour, or None."""
        row = index.row()
        column = index.column()
        refusal = self.refusals.get((row, column))
        arm = cells.arm_at(self.project, column)
        if role in (Role.DisplayRole, Role.EditRole):
            return refusal.typed if refusal else self._text(row, column, role == Role.EditRole)
        if role == Role.TextAlignmentRole:
            return self._alignment(column)
        if role == Role.ToolTipRole:
            return tooltip(refusal.cause if refusal else self._tip(row, column))
        if role == Role.BackgroundRole and arm is not None and not refusal:
            strength = _TINT_AT_CERTAIN_DLT * self._toxicity(row, column)
            return theme().colours.tint("danger", strength)
        if role == Role.ForegroundRole and refusal:
            return theme().colours.solid("danger")
        if role == Role.FontRole and (refusal or arm in self._correct_arms(row)):
            bold = QApplication.font()
            bold.setBold(True)
            return bold
        if role == OUTLINE:
            return self._outline(row, column)
        return None

    def setData(self, index: Index, value: object, role: int = Role.EditRole) -> bool:
        """Put typed text into the project, or keep it in its cell as a refusal. Both give True."""
        row = index.row()
        column = index.column()
        text = str(value)
        self.refusals.pop((row, column), None)
        # An untouched cell keeps the digits that it does not show.
        if text != cells.cell_text(self.project, row, column):
            try:
                self._edit(cells.set_cell(self.project, row, column, text), "Edit scenario")
            except InputError as error:
                self.refusals[row, column] = Refusal(text, sentence(error.problems[0].cause))
        self._repaint(first_column=0)
        self.refusals_changed.emit()
        return True

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> object:
        """Return a heading's text, tooltip or alignment for Qt."""
        if orientation == Qt.Orientation.Vertical:
            return self._row_header(section, role)
        if section >= self.columnCount():
            return None
        if role == Role.TextAlignmentRole:
            return self._alignment(section)
        if role == Role.DisplayRole:
            return self._heading(section).text
        if role == Role.ToolTipRole:
            return tooltip(self._heading(section).tip)
        return None

    def _benchmark_column(self) -> int:
        return cells.correct_column(self.project) + 1

    def _toxicity(self, row: int, column: int) -> float:
        """Return the true toxicity in one of the arms' columns, which follow the name's."""
        return float(self.project.scenarios[row].truth[column - 1])

    def _row_header(self, row: int, role: int) -> object:
        """Return a row's number, after a "!" if it has an inversion, or the tooltip on that."""
        inverted = row in self.inversions
        if role == Role.DisplayRole:
            return f"! {row + 1}" if inverted else str(row + 1)
        if role == Role.ToolTipRole and inverted:
            return tooltip(describe.inversion_words(self.project, self.project.scenarios[row]))
        return None

    def _heading(self, column: int) -> _Heading:
        """Return the heading of any column."""
        if column == cells.NAME:
            return _Heading("Scenario", "Its name.")
        arm = cells.arm_at(self.project, column)
        if arm is not None:
            doses = self.project.grid.label(arm)
            tip = f"{doses}\nThe true probability of a DLT, such as 0.3 or 30%."
            return _Heading(self._headings[arm], tip)
        if column == cells.correct_column(self.project):
            return _Heading("Correct", _CORRECT_TIP)
        tip = (
            "How often the partial-ordering benchmark selects correctly, in "
            f"{counted(self._difficulty.trials, 'trial')}. The lower, the harder the scenario. "
            "It is not a strict bound: a design can do better."
        )
        return _Heading("Benchmark\nPCS", tip)

    def _text(self, row: int, column: int, editing: bool) -> str:
        """Return a cell's text: rounded to be shown, or in full to be edited."""
        scenario = self.project.scenarios[row]
        if column == self._benchmark_column():
            return self._benchmark_text(scenario)
        if column == cells.NAME:
            return scenario.name
        if editing:
            return cells.cell_text(self.project, row, column)
        if column == cells.correct_column(self.project):
            return describe.answer_cell(self.project, scenario)
        return f"{self._toxicity(row, column):.3g}"

    def _benchmark_text(self, scenario: Scenario) -> str:
        """Return the benchmark's PCS, "…" while it is awaited, or a dash if there is none."""
        # The benchmark never stops, so it cannot rate a scenario where only stopping is correct.
        if self._difficulty.refusal or scenario.correct == ():
            return MISSING
        pcs = self._difficulty.of(scenario)
        return percent(pcs.value, 0) if pcs else "…"

    def _tip(self, row: int, column: int) -> str:
        """Return a cell's tooltip."""
        project = self.project
        scenario = project.scenarios[row]
        arm = cells.arm_at(project, column)
        if arm is not None:
            return f"{project.grid.label(arm)}: {cells.cell_text(project, row, column)}"
        if column == cells.correct_column(project):
            return describe.answer_words(project, scenario)
        return scenario.name if column == cells.NAME else self._difficulty.refusal

    def _outline(self, row: int, column: int) -> Tone | None:
        """Return the tone that marks a cell as refused, in an inversion or correct, if any."""
        arm = cells.arm_at(self.project, column)
        if (row, column) in self.refusals:
            return "danger"
        if arm in self.inversions.get(row, ()):
            return "warning"
        return "good" if arm in self._correct_arms(row) else None

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        holds_words = column in (cells.NAME, cells.correct_column(self.project))
        side = Qt.AlignmentFlag.AlignLeft if holds_words else Qt.AlignmentFlag.AlignHCenter
        return side | Qt.AlignmentFlag.AlignVCenter

    def _correct_arms(self, row: int) -> tuple[int, ...]:
        """Return a row's correct arms. They are kept, since every cell asks as it is painted."""
        if row not in self._correct_arms_by_row:
            self._correct_arms_by_row[row] = describe.answer(
                self.project, self.project.scenarios[row]
            ).arms
        return self._correct_arms_by_row[row]

    def _carried_over_refusals(self, new: Project) -> dict[tuple[int, int], Refusal]:
        """Return the refusals that still stand in a new project, at their new rows.

        Refused text follows its scenario, until something else changes that cell.
        """
        old = self.project
        if not self.refusals or (old.grid, old.arms) != (new.grid, new.arms):
            return {}
        rows_by_name = {each.name: row for row, each in enumerate(new.scenarios)}
        kept = {}
        for (old_row, column), refusal in self.refusals.items():
            name = old.scenarios[old_row].name
            if name in rows_by_name:
                new_row = rows_by_name[name]
            elif len(old.scenarios) == len(new.scenarios):
                new_row = old_row  # The scenario was renamed.
            else:
                continue
            if cells.cell_text(new, new_row, column) == cells.cell_text(old, old_row, column):
                kept[new_row, column] = refusal
        return kept

    @Slot()
    def _show_difficulty(self) -> None:
        self._repaint(first_column=self._benchmark_column())

    def _repaint(self, first_column: int) -> None:
        """Tell the views that every row has changed, from a column on."""
        last = self.index(self.rowCount() - 1, self.columnCount() - 1)
        if last.isValid():
            self.dataChanged.emit(self.index(0, first_column), last)


def _table_shape(project: Project) -> tuple[object, ...]:
    """Return what fixes the table's rows and columns."""
    return project.grid, project.arms, len(project.scenarios)


def _shown_parts(project: Project) -> tuple[object, ...]:
    """Return the parts of a project that the table shows. The rules affect the answers."""
    return project.grid, project.trial, project.scenarios, project.design().rules


def _inversions(
    project: Project, old: Project | None = None, old_inversions: Inversions | None = None
) -> Inversions:
    """Return an inversion for each row that has any, reusing those of an `old` project.

    An edit leaves the other scenarios as the very same objects, so they are recognised by `id`.
    """
    known = {}
    if old and old_inversions is not None and old.grid == project.grid:
        known = {id(each): old_inversions.get(row) for row, each in enumerate(old.scenarios)}
    inversions = {}
    for row, scenario in enumerate(project.scenarios):
        pair = known[id(scenario)] if id(scenario) in known else scenario.inversion(project.grid)
        if pair:
            inversions[row] = pair
    return inversions
