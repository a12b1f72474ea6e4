"""A drop-down list that shortens its text by whole words: "75 mg" cut short could read as 7.

Qt paints only the empty box. The chosen text is shown by a label on top of it, the `face`, so that
it can be wrapped or cut between words.
"""

from PySide6.QtCore import QRect, Qt, Slot
from PySide6.QtGui import QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QComboBox, QStyle, QStyleOptionComboBox, QStylePainter

from poblrm_gui.widgets.text import label

# In pixels, chosen by eye: the space left of the text, and the open list's width beyond its text.
_TEXT_INSET = 2
_POPUP_PADDING = 30


class ComboBox(QComboBox):
    """A drop-down list that fits its text to its width, and never widens its layout.

    The mouse wheel turns it only while it has the focus, so that the page can scroll past it.
    """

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
        """Wrap a long choice over more lines, instead of dropping its last words. Use for doses."""
        self._wraps = True
        self._fit()

    def showPopup(self) -> None:
        """Open the list, wide enough for its longest choice if the screen allows."""
        screen_width = self.screen().availableSize().width()
        widest_choice = self.view().sizeHintForColumn(0) + _POPUP_PADDING
        self.view().setMinimumWidth(min(screen_width, widest_choice))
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
        painter.drawComplexControl(QStyle.ComplexControl.CC_ComboBox, self._style_option())
        painter.end()

    @Slot()
    def _fit(self) -> None:
        """Show the current choice on the face, shortened or wrapped to the box's width."""
        text = self.currentText() or self.placeholderText()
        width = self._text_area().width()
        if self.fontMetrics().horizontalAdvance(text) > width:
            if self._wraps:
                # A combination reads best with one drug to a line.
                text = text.replace(" + ", "\n+ ")
            else:
                text = self._cut_between_words(text, width)
        self.face.setWordWrap(self._wraps)
        self.face.setText(text)
        if self._wraps:
            extra_height = self.face.heightForWidth(width) - self.fontMetrics().height()
            self.setMinimumHeight(self.sizeHint().height() + max(0, extra_height))
        self.face.setGeometry(self._text_area())

    def _cut_between_words(self, text: str, width: int) -> str:
        """Return the whole words that fit, and "…". Only a first word can be cut in two."""
        elided = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, width)
        whole_words, _, _ = elided.rpartition(" ")
        return f"{whole_words}…" if whole_words else elided

    def _text_area(self) -> QRect:
        """Return the part of the box that is left of the arrow."""
        area = self.style().subControlRect(
            QStyle.ComplexControl.CC_ComboBox,
            self._style_option(),
            QStyle.SubControl.SC_ComboBoxEditField,
            self,
        )
        return area.adjusted(_TEXT_INSET, 0, 0, 0)

    def _style_option(self) -> QStyleOptionComboBox:
        option = QStyleOptionComboBox()
        self.initStyleOption(option)
        return option
