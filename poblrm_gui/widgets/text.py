"""Labels and tooltips that show text exactly as it was typed.

Users name their own drugs and designs. Qt would read "<b>" in a name as markup, and "&" as the mark
of a keyboard shortcut (a mnemonic). A "role" picks a rule of the theme's style sheet.
"""

import html
import re
from typing import Literal

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QWidget

TextRole = Literal["hero", "title", "heading", "strong", "body", "muted", "caption", "error"]

# 32 letters is only a choice: more than an ordinary word has.
_VERY_LONG_WORD = re.compile(r"\w{32,}")
_INVISIBLE_BREAK = "\N{ZERO WIDTH SPACE}"


class _WrappedLabel(QLabel):
    """A label that can wrap inside a very long word, by invisible breaks between its letters.

    Qt wraps only between words, so one such word would widen the whole page.
    """

    def setText(self, text: str) -> None:
        super().setText(_VERY_LONG_WORD.sub(lambda word: _INVISIBLE_BREAK.join(word[0]), text))

    def text(self) -> str:
        return super().text().replace(_INVISIBLE_BREAK, "")


def label(text: str = "", role: TextRole = "body", *, wrap: bool = True) -> QLabel:
    """Return a label of plain text, which wraps unless it is told not to."""
    widget = _WrappedLabel() if wrap else QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setProperty("role", role)
    widget.setWordWrap(wrap)
    widget.setText(text)
    return widget


class ElidedLabel(QLabel):
    """A label of one line that never widens its layout.

    Text that does not fit is cut short in the middle, and the tooltip shows all of it.
    """

    def __init__(self, text: str = "", role: TextRole = "body") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self.setText(text)

    def setText(self, text: str) -> None:
        super().setText(" ".join(text.split()))
        self.setToolTip(tooltip(text))

    def minimumSizeHint(self) -> QSize:
        # 24 pixels leave room for little more than the "…".
        return QSize(24, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.contentsRect()
        text = self.fontMetrics().elidedText(
            self.text(), Qt.TextElideMode.ElideMiddle, area.width()
        )
        with QPainter(self) as painter:
            painter.drawText(area, self.alignment(), text)


def tooltip(text: str) -> str:
    """Return the markup for `setToolTip` that shows the text as typed, and wrapped."""
    return f'<p style="white-space: pre-wrap">{html.escape(text)}</p>' if text else ""


def no_mnemonic(text: str) -> str:
    """Return the text escaped for a button, a tab or a menu, where a lone & would vanish."""
    return text.replace("&", "&&")


def sentence(text: str) -> str:
    """Return a phrase, such as the cause of an error, with a capital and a full stop."""
    ending = "" if text.endswith((".", "?", "!")) else "."
    return text[:1].upper() + text[1:] + ending


def set_role(widget: QWidget, role: str) -> None:
    """Change which rule of the style sheet applies."""
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def cut(text: str, most: int) -> str:
    """Return the text in at most `most` characters, ending in "…" if it was longer."""
    return text if len(text) <= most else text[: most - 1] + "…"
