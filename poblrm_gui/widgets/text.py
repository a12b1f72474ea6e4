"""Text that stays text: Qt would otherwise read users' words as markup or mnemonics."""

import html
import re
from typing import Literal

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QWidget

TextRole = Literal["hero", "title", "heading", "strong", "body", "muted", "caption", "error"]

_UNBROKEN = re.compile(r"\w{32,}")
_BREAK = "\N{ZERO WIDTH SPACE}"


class _WrappedLabel(QLabel):
    """Qt wraps only between words, so one very long word would widen the whole page."""

    def setText(self, text: str) -> None:
        super().setText(_UNBROKEN.sub(lambda word: _BREAK.join(word[0]), text))

    def text(self) -> str:
        return super().text().replace(_BREAK, "")


def label(text: str = "", role: TextRole = "body", *, wrap: bool = True) -> QLabel:
    widget = _WrappedLabel() if wrap else QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setProperty("role", role)
    widget.setWordWrap(wrap)
    widget.setText(text)
    return widget


class ElidedLabel(QLabel):
    """One line that never widens its layout. What is cut off shows in the tooltip."""

    def __init__(self, text: str = "", role: TextRole = "body") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self.setText(text)

    def setText(self, text: str) -> None:
        super().setText(" ".join(text.split()))
        self.setToolTip(tooltip(text))

    def minimumSizeHint(self) -> QSize:
        return QSize(24, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.contentsRect()
        text = self.fontMetrics().elidedText(
            self.text(), Qt.TextElideMode.ElideMiddle, area.width()
        )
        with QPainter(self) as painter:
            painter.drawText(area, self.alignment(), text)


def tooltip(text: str) -> str:
    """For `setToolTip`: shown as typed, and wrapped."""
    return f'<p style="white-space: pre-wrap">{html.escape(text)}</p>' if text else ""


def no_mnemonic(text: str) -> str:
    """For buttons, tabs and menus, where a lone & would vanish."""
    return text.replace("&", "&&")


def sentence(text: str) -> str:
    """A cause, as the engine words it, made to stand alone."""
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", "?", "!")) else ".")


def set_role(widget: QWidget, role: str) -> None:
    """Change which rule of the style sheet applies."""
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def cut(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"
