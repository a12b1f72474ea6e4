"""Messages within a page: a banner for a warning or an error, and what an empty page shows."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QPushButton, QSizePolicy, QWidget

from poblrm_gui.theme.colours import Tone, ink_on
from poblrm_gui.theme.current import font, theme
from poblrm_gui.widgets.layout import STRETCH, button, column, lay_out, row, stretched
from poblrm_gui.widgets.text import label, set_role

Level = Literal["info", "warning", "error"]


class _Style(NamedTuple):
    """How a notice of one level looks."""

    role: str
    """Picks the banner's rule in the style sheet."""
    tone: Tone
    """The colour of the disc at its left."""
    sign: str
    """The character on the disc, so that colour is not the only signal."""


_STYLES: dict[Level, _Style] = {
    "info": _Style("info", "accent", "i"),
    "warning": _Style("warning", "warning", "!"),
    "error": _Style("danger", "danger", "×"),
}
# The disc's distance from the banner's left edge, and its diameter, in pixels.
_DISC_LEFT = 11
_DISC_SIZE = 18


class FittedFrame(QFrame):
    """A frame that is just as tall as its wrapped text, at any width."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)

    def sizeHint(self) -> QSize:
        hint = super().sizeHint()
        return QSize(hint.width(), max(hint.height(), self.heightForWidth(self.width())))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self.updateGeometry()


class Notice(FittedFrame):
    """A banner that is hidden while it has nothing to say. A button can be added to `row`."""

    def __init__(self) -> None:
        super().__init__()
        self.level: Level = "info"
        self._label = label()
        self._label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.row = row(stretched(self._label))
        # The wide left margin leaves room for the disc.
        lay_out(self, self.row, (38, 8, 10, 8))
        self.hide()

    def text(self) -> str:
        return self._label.text()

    def say(self, text: str, level: Level = "info") -> None:
        """Show the text, or hide if it is empty."""
        self.level = level
        self._label.setText(text)
        self.setAccessibleName(f"{level}: {text}")
        set_role(self, _STYLES[level].role)
        self.setVisible(bool(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        style = _STYLES[self.level]
        fill = theme().colours.solid(style.tone)
        disc = QRect(_DISC_LEFT, self.height() // 2 - _DISC_SIZE // 2, _DISC_SIZE, _DISC_SIZE)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(fill)
            painter.drawEllipse(disc)
            painter.setPen(ink_on(fill))
            painter.setFont(font(12, bold=True))
            painter.drawText(disc, Qt.AlignmentFlag.AlignCenter, style.sign)


class EmptyState(QWidget):
    """A message that stands where there is nothing to show yet, and says what to do next.

    `action` is the text and the callback of a button to put under the advice.
    """

    def __init__(
        self, title: str, advice: str, action: tuple[str, Callable[[], object]] | None = None
    ) -> None:
        super().__init__()
        self.title = label(title, "heading")
        self.advice = label(advice, "muted")
        for text in (self.title, self.advice):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        middle = column(STRETCH, self.title, self.advice)
        self.button: QPushButton | None = None
        if action:
            button_text, callback = action
            self.button = button(button_text, callback, "primary")
            middle.addLayout(row(STRETCH, self.button, STRETCH))
        middle.addStretch(1)
        self.setLayout(row(STRETCH, stretched(middle, shares=3), STRETCH))
