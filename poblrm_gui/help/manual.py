"""The manual's window: contents and search on the left, the page on the right.

The manual is a folder of Markdown files. Its index page links to the others, and those links make
the list of contents.
"""

from pathlib import Path

from PySide6.QtCore import QSignalBlocker, QSize, Qt, QUrl, Slot
from PySide6.QtGui import QKeySequence, QShortcut, QTextCursor
from PySide6.QtWidgets import QLineEdit, QListWidget, QWidget

from poblrm_gui.help.pages import INDEX, contents, source
from poblrm_gui.help.reader import Reader
from poblrm_gui.widgets.layout import button, column, lay_out, panel, row, stretched
from poblrm_gui.widgets.text import label
from poblrm_resources import MANUAL

# In pixels. On a small screen the window opens smaller, leaving room for its title bar.
_FIRST_SIZE = QSize(1120, 720)
_TITLE_BAR = QSize(0, 32)
_NO_ROW = -1
"""Qt's row number when none is chosen."""


class Manual(QWidget):
    """A window of its own, so that it can be read beside the main window, which owns it."""

    def __init__(self, parent: QWidget, folder: Path = MANUAL) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("POBLRM manual")
        self._entries = contents(folder)
        self._searchable_texts = [_plain(source(folder, entry.file)) for entry in self._entries]

        self.reader = Reader(folder)
        self.search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.search.setAccessibleName("Search the manual")
        self.search.setToolTip("Lists the pages that hold this phrase. Enter finds the next place.")
        self.contents = QListWidget()
        self.contents.setAccessibleName("Contents")
        self.contents.ensurePolished()  # Or its rows are measured without their padding.
        self.contents.addItems([entry.title for entry in self._entries])
        self.nothing = label("No page has these words.", "muted")
        self.nothing.hide()
        self.back = button("Back", self.reader.backward)
        self.forward = button("Forward", self.reader.forward)

        history_buttons = row(self.back, self.forward)
        side = panel(column(self.search, self.nothing, self.contents, history_buttons), margin=10)
        side.setFixedWidth(250)
        lay_out(self, row(side, stretched(self.reader), spacing=0))
        self.resize(_FIRST_SIZE.boundedTo(self.screen().availableSize() - _TITLE_BAR))

        self.contents.currentRowChanged.connect(self._open_entry)
        self.reader.sourceChanged.connect(self._mark_entry)
        self.reader.backwardAvailable.connect(self.back.setEnabled)
        self.reader.forwardAvailable.connect(self.forward.setEnabled)
        self.search.textChanged.connect(self._filter_contents)
        self.search.returnPressed.connect(self._find_next)
        QShortcut(QKeySequence("Ctrl+F"), self).activated.connect(self.search.setFocus)
        for keys in ("Esc", "Ctrl+W"):
            QShortcut(QKeySequence(keys), self).activated.connect(self.close)

        self.go(INDEX)
        self.reader.setFocus()

    def go(self, address: str) -> None:
        """Show a page, such as "design.md", or a section of it, such as "design.md#orderings"."""
        self.reader.go(QUrl(address))

    @Slot(int)
    def _open_entry(self, index: int) -> None:
        """Show the page that was chosen in the contents, at the first match of any search."""
        if index != _NO_ROW:
            self.go(self._entries[index].file)
            self.reader.find(self.search.text().strip())

    @Slot(QUrl)
    def _mark_entry(self, address: QUrl) -> None:
        """Mark the page that is showing in the contents, without opening it a second time."""
        files = [entry.file for entry in self._entries]
        index = files.index(address.path()) if address.path() in files else _NO_ROW
        with QSignalBlocker(self.contents):
            self.contents.setCurrentRow(index)

    def _matching_rows(self) -> list[int]:
        """Return the contents' rows whose pages hold the search's text, or all if it is blank."""
        phrase = _plain(self.search.text())
        return [index for index, text in enumerate(self._searchable_texts) if phrase in text]

    @Slot()
    def _filter_contents(self) -> None:
        """List only the pages that match the search."""
        matches = self._matching_rows()
        for index in range(len(self._entries)):
            self.contents.setRowHidden(index, index not in matches)
        self.nothing.setVisible(not matches)

    @Slot()
    def _find_next(self) -> None:
        """Go to the next match: on this page, else on a later one, else from the start again."""
        words = self.search.text().strip()
        matches = self._matching_rows()
        if not words or not matches:
            return
        is_on_this_page = self.reader.find(words)
        if not is_on_this_page:
            later = [index for index in matches if index > self.contents.currentRow()]
            next_row = later[0] if later else matches[0]
            self.go(self._entries[next_row].file)
            self.reader.moveCursor(QTextCursor.MoveOperation.Start)
            self.reader.find(words)


def _plain(markdown: str) -> str:
    """Return text as it is searched: without case, line breaks, or marks of emphasis and code."""
    return " ".join(markdown.replace("*", "").replace("`", "").casefold().split())
