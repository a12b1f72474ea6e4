"""The manual's window: contents and search on the left, the page on the right."""

from pathlib import Path

from PySide6.QtCore import QSignalBlocker, QSize, Qt, QUrl, Slot
from PySide6.QtGui import QKeySequence, QShortcut, QTextCursor
from PySide6.QtWidgets import QLineEdit, QListWidget, QWidget

from poblrm_gui.help.pages import INDEX, contents, source
from poblrm_gui.help.reader import Reader
from poblrm_gui.widgets.layout import button, column, lay_out, panel, row
from poblrm_gui.widgets.text import label
from poblrm_resources import MANUAL


class Manual(QWidget):
    def __init__(self, parent: QWidget, folder: Path = MANUAL) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("POBLRM manual")
        self._entries = contents(folder)
        self._texts = [source(folder, entry.file).casefold() for entry in self._entries]
        self.reader = Reader(folder)
        self.search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.search.setAccessibleName("Search the manual")
        self.search.setToolTip("Lists the pages that hold these words. Enter finds the next place.")
        self.contents = QListWidget()
        self.contents.setAccessibleName("Contents")
        self.contents.ensurePolished()  # Or its rows are measured without their padding.
        self.contents.addItems([entry.title for entry in self._entries])
        self.nothing = label("No page has these words.", "muted")
        self.nothing.hide()
        self.back = button("Back", self.reader.backward)
        self.forward = button("Forward", self.reader.forward)
        steps = row(self.back, self.forward)
        side = panel(column(self.search, self.nothing, self.contents, steps), margin=10)
        side.setFixedWidth(250)
        lay_out(self, row(side, (self.reader, 1), spacing=0))
        self.resize(QSize(1120, 720).boundedTo(self.screen().availableSize() - QSize(0, 32)))
        self.contents.currentRowChanged.connect(self._choose)
        self.reader.sourceChanged.connect(self._follow)
        self.reader.backwardAvailable.connect(self.back.setEnabled)
        self.reader.forwardAvailable.connect(self.forward.setEnabled)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._find_next)
        QShortcut(QKeySequence("Ctrl+F"), self).activated.connect(self.search.setFocus)
        for keys in ("Esc", "Ctrl+W"):
            QShortcut(QKeySequence(keys), self).activated.connect(self.close)
        self.go(INDEX)
        self.reader.setFocus()

    def go(self, address: str) -> None:
        self.reader.go(QUrl(address))

    @Slot(int)
    def _choose(self, index: int) -> None:
        if index >= 0:
            self.go(self._entries[index].file)
            self.reader.find(self.search.text().strip())

    @Slot(QUrl)
    def _follow(self, address: QUrl) -> None:
        files = [entry.file for entry in self._entries]
        index = files.index(address.path()) if address.path() in files else -1
        with QSignalBlocker(self.contents):
            self.contents.setCurrentRow(index)

    def _matches(self) -> list[int]:
        words = self.search.text().strip().casefold()
        return [index for index, text in enumerate(self._texts) if words in text]

    @Slot()
    def _filter(self) -> None:
        matches = self._matches()
        for index in range(len(self._entries)):
            self.contents.setRowHidden(index, index not in matches)
        self.nothing.setVisible(not matches)

    @Slot()
    def _find_next(self) -> None:
        words, matches = self.search.text().strip(), self._matches()
        if words and matches and not self.reader.find(words):
            later = (index for index in matches if index > self.contents.currentRow())
            self.go(self._entries[next(later, matches[0])].file)
            self.reader.moveCursor(QTextCursor.MoveOperation.Start)
            self.reader.find(words)
