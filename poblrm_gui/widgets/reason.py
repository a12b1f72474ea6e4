"""Asks for the reason that goes into the log."""

from collections.abc import Sequence

from PySide6.QtCore import QObject, Slot
from PySide6.QtWidgets import QApplication, QDialog, QLineEdit, QWidget

from poblrm_gui.widgets.layout import button, column, lay_out, row
from poblrm_gui.widgets.text import label

_MOST_LINES = 6
_LONGEST_LINE = 260
_LONGEST_REASON = 2_000


class ReasonDialog(QDialog):
    def __init__(
        self, parent: QWidget | None, title: str, advice: str, lines: Sequence[str], offered: str
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("POBLRM")
        self._lines = label(abridged(lines, _MOST_LINES))
        self.editor = QLineEdit(offered, maxLength=_LONGEST_REASON)
        self.editor.setAccessibleName("Reason")
        self.editor.selectAll()
        self.editor.textChanged.connect(self._check)
        self.confirm = button("Add to the log", self.accept, "primary")
        self.confirm.setDefault(True)
        caption = "Reason (the last one, unless you type another)" if offered else "Reason"
        layout = column(
            column(label(title, "heading"), label(advice, "muted"), spacing=4),
            self._lines,
            column(label(caption, "strong"), self.editor, spacing=4),
            row(None, self.confirm, button("Cancel", self.reject)),
            spacing=14,
        )
        lay_out(self, layout, (20, 18, 20, 16))
        self.resize(580, layout.totalHeightForWidth(580))
        self._check()

    def text(self) -> str:
        return self._lines.text()

    @Slot()
    def _check(self) -> None:
        self.confirm.setEnabled(bool(self.editor.text().strip()))


def ask_reason(
    owner: QObject, title: str, advice: str, lines: Sequence[str], offered: str = ""
) -> str | None:
    """None if the user cancels."""
    # Over any dialog that is open, or the window manager could put it behind that one.
    parent = QApplication.activeModalWidget() or _window_of(owner)
    dialog = ReasonDialog(parent, title, advice, lines, offered)
    reason = dialog.editor.text().strip() if dialog.exec() else None
    dialog.deleteLater()
    return reason


def _window_of(owner: QObject | None) -> QWidget | None:
    while owner is not None and not isinstance(owner, QWidget):
        owner = owner.parent()
    return owner


def abridged(lines: Sequence[str], most: int) -> str:
    """Short enough to leave room for what is below it."""
    flat = (" ".join(line.split()) for line in lines[:most])
    kept = [line if len(line) <= _LONGEST_LINE else line[:_LONGEST_LINE] + "…" for line in flat]
    return "\n".join(kept + [f"And {len(lines) - most} more."] * (len(lines) > most))
