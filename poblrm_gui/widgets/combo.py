"""A drop-down list that never shows part of a word: "75 mg" cut short would read as 7."""

from PySide6.QtCore import QRect, Qt, Slot
from PySide6.QtGui import QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QComboBox, QStyle, QStyleOptionComboBox, QStylePainter

from poblrm_gui.widgets.text import label

_INSET = 2


class ComboBox(QComboBox):
    """Never widens its layout, and lets the page scroll past unless it has the focus."""

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)
        self.setMaxVisibleItems(16)
        self._wraps = False
        self.face = label(wrap=True)
        """What the closed box shows."""
        self.face.setParent(self)
        self.face.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.currentTextChanged.connect(self._fit)

    def show_whole(self) -> None:
        """For doses. A long choice takes more lines, where another would lose its last words."""
        self._wraps = True
        self._fit()

    def showPopup(self) -> None:
        widest = self.screen().availableSize().width()
        self.view().setMinimumWidth(min(widest, self.view().sizeHintForColumn(0) + 30))
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QStylePainter(self)
        painter.drawComplexControl(QStyle.ComplexControl.CC_ComboBox, self._option())
        painter.end()

    @Slot()
    def _fit(self) -> None:
        text, room = self.currentText() or self.placeholderText(), self._room().width()
        width = self.fontMetrics().horizontalAdvance
        if width(text) > room and self._wraps:
            text = text.replace(" + ", "\n+ ")
        elif width(text) > room:
            text = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, room)
            if whole_words := text.rpartition(" ")[0]:
                text = f"{whole_words}…"
        self.face.setWordWrap(self._wraps)
        self.face.setText(text)
        if self._wraps:
            more = self.face.heightForWidth(room) - self.fontMetrics().height()
            self.setMinimumHeight(self.sizeHint().height() + max(0, more))
        self.face.setGeometry(self._room())

    def _room(self) -> QRect:
        box, part = QStyle.ComplexControl.CC_ComboBox, QStyle.SubControl.SC_ComboBoxEditField
        return (
            self.style().subControlRect(box, self._option(), part, self).adjusted(_INSET, 0, 0, 0)
        )

    def _option(self) -> QStyleOptionComboBox:
        option = QStyleOptionComboBox()
        self.initStyleOption(option)
        return option
