"""The view of the scenario table, which is worked like a spreadsheet.

A row is a *scenario*: a supposed true toxicity for every *arm*, which is a combination or the
control. The columns are its name, each arm's toxicity, the selections that count as correct, and
last the *benchmark's* figure for how hard it is, which cannot be typed in.

Two widgets float over the cells: a copy of the name column, which stays in sight when the table is
scrolled sideways, and a *bubble* that says why the current cell's text was refused.
"""

from PySide6.QtCore import QEvent, QKeyCombination, QModelIndex, QPoint, QRect, Qt, Signal, Slot
from PySide6.QtGui import QKeyEvent, QKeySequence, QPainter, QPen, QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QHeaderView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from poblrm_gui.pages.scenarios import cells
from poblrm_gui.pages.scenarios.model import OUTLINE, ScenarioModel
from poblrm_gui.theme.current import theme
from poblrm_gui.widgets.headings import Headings
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.table import Index, copy_rows, move_to

# The key that a Mac calls delete is Backspace.
_DELETE = (Qt.Key.Key_Delete, Qt.Key.Key_Backspace)
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
_WHOLE_ROW = QKeyCombination(Qt.KeyboardModifier.ShiftModifier, Qt.Key.Key_Space)

# Widths in pixels, of the columns and of the bubble. They affect only looks.
_NARROWEST_NAME = 80
_WIDEST_NAME = 260
_SQUEEZED_NAME = 170
"""How far a long name's column may shrink, to spare the table from scrolling."""
_NARROWEST_ARM = 48
_WIDEST_ARM = 104
_CORRECT_WITH_FEW_ARMS = 66
_CORRECT_WITH_MANY_ARMS = 150
_MOST_EXTRA_WIDTH = 60
"""The most spare width that a column is given."""
_BUBBLE_WIDTH = 340


class _OutlineDelegate(QStyledItemDelegate):
    """Paints a cell, and then any outline that the model gives it. A warning's is dotted."""

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        tone = index.data(OUTLINE)
        if tone:
            style = Qt.PenStyle.DotLine if tone == "warning" else Qt.PenStyle.SolidLine
            painter.save()
            painter.setPen(QPen(theme().colours.solid(tone), 2, style))
            painter.drawRect(option.rect.adjusted(1, 1, -1, -1))
            painter.restore()


class _View(QTableView):
    """The look that the table and its pinned name column share, so that their rows line up."""

    def __init__(self, model: ScenarioModel, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._headings = Headings(self)
        self.setHorizontalHeader(self._headings)
        self.setModel(model)
        self.setItemDelegate(_OutlineDelegate(self))
        self.setWordWrap(False)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setDefaultSectionSize(25)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultAlignment(
            Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        )


class ScenarioSheet(_View):
    """The table. It only asks for a paste or a deletion, which the page then makes."""

    paste_requested = Signal()
    delete_requested = Signal()

    def __init__(self, model: ScenarioModel) -> None:
        # Qt calls `updateGeometries` while the table is still being built.
        self._has_overlays = False
        super().__init__(model)
        self._model = model
        self.setAccessibleName("Scenarios")
        self.setTabKeyNavigation(False)
        self._pinned_names = self._new_pinned_names()
        self.bubble = Notice()
        self.bubble.setParent(self)
        self.bubble.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._has_overlays = True
        model.refusals_changed.connect(self._place_overlays)
        self.selectionModel().currentChanged.connect(self._place_overlays)
        for bar in (self.horizontalScrollBar(), self.verticalScrollBar()):
            bar.valueChanged.connect(self._place_overlays)

    def go_to(self, row: int, column: int) -> None:
        move_to(self, self._model.index(row, column))

    def chosen_rows(self) -> list[int]:
        """Return the rows with a selected cell, in order, or else the current row, if any."""
        spans = self.selectionModel().selection().toList()
        rows = {row for span in spans for row in range(span.top(), span.bottom() + 1)}
        if rows:
            return sorted(rows)
        here = self.currentIndex()
        return [here.row()] if here.isValid() else []

    def corner(self) -> tuple[int, int]:
        """Return the (row, column) of the selection's top left, or else of the current cell."""
        spans = self.selectionModel().selection().toList()
        current = (max(0, self.currentIndex().row()), max(0, self.currentIndex().column()))
        return min(((span.top(), span.left()) for span in spans), default=current)

    def copy(self) -> None:
        """Copy the selected cells in the form that pasting reads, so without the benchmark's."""
        project = self._model.project
        spans = self.selectionModel().selection().toList()
        columns = sorted({at for span in spans for at in range(span.left(), span.right() + 1)})
        typed = [at for at in columns if at <= cells.correct_column(project)]
        rows = (cells.row_texts(project, row) for row in self.chosen_rows())
        if typed:
            copy_rows([texts[at] for at in typed] for texts in rows)

    def fit_columns(self) -> None:
        """Size the columns. Spare width is shared evenly, and a lack is taken from the names."""
        widths = self._natural_widths()
        spare = self.viewport().width() - sum(widths)
        if spare < 0:
            name_width = widths[cells.NAME]
            widths[cells.NAME] = max(min(name_width, _SQUEEZED_NAME), name_width + spare)
        extra = _clamp(spare // len(widths), 0, _MOST_EXTRA_WIDTH)
        for column, width in enumerate(widths):
            self.setColumnWidth(column, width + extra)

    def _natural_widths(self) -> list[int]:
        """Return the width that each column would like."""
        project = self._model.project
        correct_column = cells.correct_column(project)
        longest_name = max((each.name for each in project.scenarios), key=len, default="")
        name = self.fontMetrics().horizontalAdvance(longest_name) + 20
        arms = [
            _clamp(self._headings.snug_width(column), _NARROWEST_ARM, _WIDEST_ARM)
            for column in range(cells.NAME + 1, correct_column)
        ]
        has_few_arms = len(arms) <= cells.MOST_ARMS_BESIDE
        correct = _CORRECT_WITH_FEW_ARMS if has_few_arms else _CORRECT_WITH_MANY_ARMS
        benchmark = self._headings.sectionSizeHint(correct_column + 1)
        return [_clamp(name, _NARROWEST_NAME, _WIDEST_NAME), *arms, correct, benchmark]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Handle a spreadsheet's keys. Esc on a refused cell puts the project's value back."""
        here = self.currentIndex()
        editing = self.state() == QTableView.State.EditingState
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.matches(QKeySequence.StandardKey.Paste):
            self.paste_requested.emit()
        elif event.key() in _DELETE:
            self.delete_requested.emit()
        elif event.keyCombination() == _WHOLE_ROW:
            self.selectRow(here.row())
        elif event.key() in _ENTER and not editing:
            self.edit(here, QTableView.EditTrigger.EditKeyPressed, QEvent(QEvent.Type.None_))
        elif event.key() == Qt.Key.Key_Escape and self._is_refused(here):
            kept = cells.cell_text(self._model.project, here.row(), here.column())
            self._model.setData(here, kept)
        else:
            super().keyPressEvent(event)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """End typing: Enter moves down and Tab across, but neither leaves a refused cell."""
        hints = QAbstractItemDelegate.EndEditHint
        here = self.currentIndex()
        super().closeEditor(editor, hints.NoHint if self._is_refused(here) else hint)
        below = here.siblingAtRow(here.row() + 1)
        pressed_enter = hint == hints.SubmitModelCache
        if pressed_enter and below.isValid() and not self._is_refused(here):
            move_to(self, below)

    def scrollTo(
        self, index: Index, hint: QTableView.ScrollHint = QTableView.ScrollHint.EnsureVisible
    ) -> None:
        """Scroll to a cell, far enough that the pinned names do not cover it."""
        super().scrollTo(index, hint)
        covered = self.columnWidth(cells.NAME) - self.visualRect(index).left()
        if index.column() > cells.NAME and covered > 0:
            self.horizontalScrollBar().setValue(self.horizontalScrollBar().value() - covered)

    def updateGeometries(self) -> None:
        super().updateGeometries()
        if self._has_overlays:
            self._place_overlays()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.fit_columns()

    def _is_refused(self, index: QModelIndex) -> bool:
        return (index.row(), index.column()) in self._model.refusals

    def _new_pinned_names(self) -> QTableView:
        """Return a second view of the table, to be cut down to its name column."""
        names = _View(self._model, self)
        names.setSelectionModel(self.selectionModel())
        names.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        names.setEditTriggers(QTableView.EditTrigger.NoEditTriggers)
        names.setAutoScroll(False)
        names.setStyleSheet("QTableView { border: none }")
        names.verticalHeader().hide()
        names.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        names.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        names.verticalScrollBar().valueChanged.connect(self.verticalScrollBar().setValue)
        return names

    @Slot()
    def _place_overlays(self) -> None:
        area = self.viewport().geometry()
        self._place_pinned_names(area)
        self._place_bubble(area)

    def _place_pinned_names(self, area: QRect) -> None:
        """Lay the pinned names over the left of the cells' `area`, once that has scrolled."""
        names = self._pinned_names
        width = self.columnWidth(cells.NAME)
        names.setVisible(self.horizontalScrollBar().value() > 0)
        names.horizontalHeader().setFixedHeight(self.horizontalHeader().height())
        names.setColumnWidth(cells.NAME, width)
        names.setGeometry(area.left(), self.frameWidth(), width, area.bottom())
        names.verticalScrollBar().setValue(self.verticalScrollBar().value())

    def _place_bubble(self, area: QRect) -> None:
        """Explain a refused current cell, just under it, or above it if there is no room."""
        here = self.currentIndex()
        refusal = self._model.refusals.get((here.row(), here.column()))
        if refusal is None:
            self.bubble.say("", "error")
            return
        self.bubble.say(f"{refusal.cause} Esc puts the value back.", "error")
        cell = self.visualRect(here).translated(area.topLeft())
        self.bubble.resize(_BUBBLE_WIDTH, self.bubble.heightForWidth(_BUBBLE_WIDTH))
        fits_under = cell.bottom() + self.bubble.height() < area.bottom()
        top = cell.bottom() + 3 if fits_under else cell.top() - self.bubble.height() - 2
        left = _clamp(cell.left(), 0, area.right() - _BUBBLE_WIDTH)
        self.bubble.move(QPoint(left, top))
        self.bubble.raise_()


def _clamp(value: int, least: int, most: int) -> int:
    """Return the nearest value within the limits. If they cross, `least` wins."""
    return max(least, min(value, most))
