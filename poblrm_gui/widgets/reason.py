"""Asks the user for a reason to put in the trial's log.

Once a trial is under way, a change to its design or to its earlier data is an amendment, and is
logged with the reason for it.
"""

from collections.abc import Sequence

from PySide6.QtCore import QObject, Slot
from PySide6.QtWidgets import QApplication, QDialog, QLineEdit, QWidget

from poblrm_gui.widgets.layout import STRETCH, button, column, lay_out, row
from poblrm_gui.widgets.text import label

# The list of what is to be explained is cut to so many lines and characters, to fit the screen.
_MOST_LINES = 6
_LONGEST_LINE = 260
_LONGEST_REASON = 2_000
"""The most characters that can be typed as a reason."""
# The dialog's sizes, in pixels.
_WIDTH = 580
_SIZE_WITH_PREVIEW = (880, 660)


class ReasonDialog(QDialog):
    """A dialog that lists what is to be explained, and cannot be confirmed without a reason.

    `ask_reason` opens it, and describes its parameters.
    """

    def __init__(
        self,
        parent: QWidget | None,
        title: str,
        advice: str,
        lines: Sequence[str],
        offered: str,
        preview: QWidget | None = None,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("POBLRM")
        self._lines = label(abridged(lines, _MOST_LINES))
        self.editor = QLineEdit(offered, maxLength=_LONGEST_REASON)
        self.editor.setAccessibleName("Reason")
        self.editor.selectAll()
        self.editor.textChanged.connect(self._enable_confirm)
        self.confirm = button("Add to the log", self.accept, "primary")
        self.confirm.setDefault(True)
        caption = "Reason (the last one, unless you type another)" if offered else "Reason"
        layout = column(
            column(label(title, "heading"), label(advice, "muted"), spacing=4),
            self._lines,
            column(label(caption, "strong"), self.editor, spacing=4),
            row(STRETCH, self.confirm, button("Cancel", self.reject)),
            spacing=14,
        )
        lay_out(self, layout, (20, 18, 20, 16))
        if preview:
            layout.insertWidget(2, preview, 1)
            self.resize(*_SIZE_WITH_PREVIEW)
        else:
            self.resize(_WIDTH, layout.totalHeightForWidth(_WIDTH))
        self.editor.setFocus()
        self._enable_confirm()

    def text(self) -> str:
        """Return the lines that are to be explained, as they are shown."""
        return self._lines.text()

    @Slot()
    def _enable_confirm(self) -> None:
        self.confirm.setEnabled(bool(self.editor.text().strip()))


def ask_reason(
    owner: QObject,
    title: str,
    advice: str,
    lines: Sequence[str],
    offered: str = "",
    preview: QWidget | None = None,
) -> str | None:
    """Ask for a reason, and return it, or None if the user cancels.

    Parameters
    ----------
    owner
        Any object that belongs to the window over which the dialog should open.
    title, advice
        The heading, and a sentence on why a reason is needed.
    lines
        What is to be explained, such as a list of changes.
    offered
        The last reason, which is filled in for the user to keep or type over.
    preview
        Shows what the change would do. It is deleted with the dialog.
    """
    # Over any dialog that is open, or the window manager could put it behind that one.
    parent = QApplication.activeModalWidget() or _window_of(owner)
    dialog = ReasonDialog(parent, title, advice, lines, offered, preview)
    reason = dialog.editor.text().strip() if dialog.exec() else None
    dialog.deleteLater()
    return reason


def _window_of(owner: QObject | None) -> QWidget | None:
    """Return the nearest widget among the object and its ancestors."""
    while owner is not None and not isinstance(owner, QWidget):
        owner = owner.parent()
    return owner


def abridged(lines: Sequence[str], most: int) -> str:
    """Return the first `most` lines as one text, with long ones cut and the rest counted."""
    kept = []
    for line in lines[:most]:
        text = " ".join(line.split())
        if len(text) > _LONGEST_LINE:
            text = text[:_LONGEST_LINE] + "…"
        kept.append(text)
    if len(lines) > most:
        kept.append(f"And {len(lines) - most} more.")
    return "\n".join(kept)
