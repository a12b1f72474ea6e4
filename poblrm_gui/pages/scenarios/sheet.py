"""The table view: spreadsheet keys, a name column that stays in sight, and errors in place."""

from PySide6.QtCore import QEvent, QKeyCombination, QModelIndex, QPoint, Qt, Signal, Slot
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
_NAME_WIDTHS = (80, 260)
_ARM_WIDTHS = (48, 104)
_BUBBLE_WIDTH = 340


class _Outlined(QStyledItemDelegate):
    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        if tone := index.data(OUTLINE):
            style = Qt.PenStyle.DotLine if tone == "warning" else Qt.PenStyle.SolidLine
            painter.save()
            painter.setPen(QPen(theme().colours.solid(tone), 2, style))
            painter.drawRect(option.rect.adjusted(1, 1, -1, -1))
            painter.restore()


class _View(QTableView):
    def __init__(self, model: ScenarioModel, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._headings = Headings(self)
        self.setHorizontalHeader(self._headings)
        self.setModel(model)
        self.setItemDelegate(_Outlined(self))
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
    paste_requested = Signal()
    delete_requested = Signal()

    def __init__(self, model: ScenarioModel) -> None:
        self._ready = False
        super().__init__(model)
        self._model = model
        self.setAccessibleName("Scenarios")
        self.setTabKeyNavigation(False)
        self._names = self._pinned_names()
        self.bubble = Notice()
        self.bubble.setParent(self)
        self.bubble.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._ready = True
        model.refusals_changed.connect(self._place_overlays)
        self.selectionModel().currentChanged.connect(self._place_overlays)
        for bar in (self.horizontalScrollBar(), self.verticalScrollBar()):
            bar.valueChanged.connect(self._place_overlays)

    def go_to(self, row: int, column: int) -> None:
        move_to(self, self._model.index(row, column))

    def chosen_rows(self) -> list[int]:
        spans = self.selectionModel().selection().toList()
        rows = {row for span in spans for row in range(span.top(), span.bottom() + 1)}
        return sorted(rows or {self.currentIndex().row()} - {-1})

    def corner(self) -> tuple[int, int]:
        """The top left of the selection."""
        spans = self.selectionModel().selection().toList()
        current = (max(0, self.currentIndex().row()), max(0, self.currentIndex().column()))
        return min(((span.top(), span.left()) for span in spans), default=current)

    def copy(self) -> None:
        """The selected cells, in the form that pasting reads."""
        project, spans = self._model.project, self.selectionModel().selection().toList()
        columns = sorted({at for span in spans for at in range(span.left(), span.right() + 1)})
        typed = [at for at in columns if at <= cells.correct_column(project)]
        rows = (cells.row_texts(project, row) for row in self.chosen_rows())
        if typed:
            copy_rows([texts[at] for at in typed] for texts in rows)

    def fit_columns(self) -> None:
        header, last = self._headings, self._model.columnCount() - 1
        names = (each.name for each in self._model.project.scenarios)
        name = self.fontMetrics().horizontalAdvance(max(names, key=len, default="")) + 20
        arms = [_within(header.snug_width(at), *_ARM_WIDTHS) for at in range(1, last - 1)]
        correct = 66 if len(arms) <= cells.MOST_ARMS_BESIDE else 150
        widths = [_within(name, *_NAME_WIDTHS), *arms, correct, header.sectionSizeHint(last)]
        spare = self.viewport().width() - sum(widths)
        widths[cells.NAME] = max(min(widths[cells.NAME], 170), widths[cells.NAME] + min(spare, 0))
        share = _within(spare // len(widths), 0, 60)
        for at, width in enumerate(widths):
            self.setColumnWidth(at, width + share)

    def keyPressEvent(self, event: QKeyEvent) -> None:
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
        elif event.key() == Qt.Key.Key_Escape and self._refused(here):
            kept = cells.cell_text(self._model.project, here.row(), here.column())
            self._model.setData(here, kept)
        else:
            super().keyPressEvent(event)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """Enter moves down and Tab across, but neither leaves a cell that was refused."""
        hints, here = QAbstractItemDelegate.EndEditHint, self.currentIndex()
        super().closeEditor(editor, hints.NoHint if self._refused(here) else hint)
        below = here.siblingAtRow(here.row() + 1)
        if hint == hints.SubmitModelCache and below.isValid() and not self._refused(here):
            move_to(self, below)

    def scrollTo(
        self, index: Index, hint: QTableView.ScrollHint = QTableView.ScrollHint.EnsureVisible
    ) -> None:
        super().scrollTo(index, hint)
        covered = self.columnWidth(cells.NAME) - self.visualRect(index).left()
        if index.column() > cells.NAME and covered > 0:
            self.horizontalScrollBar().setValue(self.horizontalScrollBar().value() - covered)

    def updateGeometries(self) -> None:
        super().updateGeometries()
        if self._ready:
            self._place_overlays()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.fit_columns()

    def _refused(self, index: QModelIndex) -> bool:
        return (index.row(), index.column()) in self._model.refusals

    def _pinned_names(self) -> QTableView:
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
        names, area, width = self._names, self.viewport().geometry(), self.columnWidth(cells.NAME)
        names.setVisible(self.horizontalScrollBar().value() > 0)
        names.horizontalHeader().setFixedHeight(self.horizontalHeader().height())
        names.setColumnWidth(cells.NAME, width)
        names.setGeometry(area.left(), self.frameWidth(), width, area.bottom())
        names.verticalScrollBar().setValue(self.verticalScrollBar().value())
        here = self.currentIndex()
        refusal = self._model.refusals.get((here.row(), here.column()))
        self.bubble.say(f"{refusal.cause} Esc puts the value back." if refusal else "", "error")
        if refusal:
            cell = self.visualRect(here).translated(area.topLeft())
            self.bubble.resize(_BUBBLE_WIDTH, self.bubble.heightForWidth(_BUBBLE_WIDTH))
            fits = cell.bottom() + self.bubble.height() < area.bottom()
            top = cell.bottom() + 3 if fits else cell.top() - self.bubble.height() - 2
            self.bubble.move(QPoint(_within(cell.left(), 0, area.right() - _BUBBLE_WIDTH), top))
            self.bubble.raise_()


def _within(value: int, least: int, most: int) -> int:
    return max(least, min(value, most))
