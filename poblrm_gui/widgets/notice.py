"""Banners, and what an empty page shows."""

from collections.abc import Callable
from typing import Literal

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from poblrm_gui.theme.colours import Tone, ink_on
from poblrm_gui.theme.current import font, theme
from poblrm_gui.widgets.layout import button, column, lay_out, row
from poblrm_gui.widgets.text import label, set_role

Level = Literal["info", "warning", "error"]

# The style sheet's role, the colour and the sign.
_LOOKS: dict[Level, tuple[str, Tone, str]] = {
    "info": ("info", "accent", "i"),
    "warning": ("warning", "warning", "!"),
    "error": ("danger", "danger", "×"),
}


class SnugFrame(QFrame):
    """Just as tall as its wrapped text, at any width."""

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


class Notice(SnugFrame):
    """A banner that is hidden while it has nothing to say. A button can be added to `row`."""

    def __init__(self) -> None:
        super().__init__()
        self.level: Level = "info"
        self._label = label()
        self._label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.row = row((self._label, 1))
        lay_out(self, self.row, (38, 8, 10, 8))
        self.hide()

    def text(self) -> str:
        return self._label.text()

    def say(self, text: str, level: Level = "info") -> None:
        """Show the text, or hide if it is empty."""
        self.level = level
        self._label.setText(text)
        self.setAccessibleName(f"{level}: {text}")
        set_role(self, _LOOKS[level][0])
        self.setVisible(bool(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        _, tone, sign = _LOOKS[self.level]
        fill = theme().colours.solid(tone)
        disc = (11, self.height() // 2 - 9, 18, 18)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(fill)
            painter.drawEllipse(*disc)
            painter.setPen(ink_on(fill))
            painter.setFont(font(12, bold=True))
            painter.drawText(*disc, Qt.AlignmentFlag.AlignCenter, sign)


class EmptyState(QWidget):
    """Stands where there is nothing to show yet, and says what to do next."""

    def __init__(
        self, title: str, advice: str, action: tuple[str, Callable[[], object]] | None = None
    ) -> None:
        super().__init__()
        self.title, self.advice = label(title, "heading"), label(advice, "muted")
        for text in (self.title, self.advice):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        middle = column(None, self.title, self.advice)
        self.button = button(*action, "primary") if action else None
        if self.button:
            middle.addLayout(row(None, self.button, None))
        middle.addStretch(1)
        self.setLayout(row(None, (middle, 3), None))
