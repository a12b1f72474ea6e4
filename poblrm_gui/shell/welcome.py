"""The welcome page, which the window shows while no project is open.

It offers New and Open, the examples, the recent files, and any *abandoned* recovery copy: unsaved
work that a crash or "Don't save" left behind.
"""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, Slot
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QLabel, QPushButton, QWidget

from poblrm_gui import preferences
from poblrm_gui.record.copies import abandoned
from poblrm_gui.record.questions import DISCARD, RECOVER, describe_copy
from poblrm_gui.shell.about import PURPOSE
from poblrm_gui.shell.examples import describe, examples
from poblrm_gui.shell.files import Files
from poblrm_gui.widgets.layout import STRETCH, button, clear, column, lay_out, panel, row, stretched
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.text import ElidedLabel, label

_RECENT_SHOWN = 4
"""The page lists so many recent files, to stay short. The File menu has the whole list."""
_NO_RECENT_FILES = (
    "Projects that you open or save will be listed here. "
    "You can also drop a project file on this window."
)


class Tile(QPushButton):
    """A button with a title and a line of detail."""

    def __init__(self, title: str, detail: str, action: Callable[[], object]) -> None:
        super().__init__()
        self.setProperty("role", "tile")
        self.setAccessibleName(title)
        self.setAccessibleDescription(detail)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFixedHeight(64)
        texts = column(
            STRETCH, ElidedLabel(title, "strong"), ElidedLabel(detail, "caption"), STRETCH
        )
        texts.setSpacing(3)
        lay_out(self, texts, (16, 0, 16, 0))
        # The lambda keeps Qt from passing the button's `checked` flag to the action.
        self.clicked.connect(lambda: action())


class Welcome(QWidget):
    """The welcome page. Each of its buttons calls a command of `files`."""

    def __init__(self, files: Files, icon: QIcon) -> None:
        super().__init__()
        self._files = files
        self.new_button = button("New project", files.new, "primary")
        self.open_button = button("Open…", files.choose_and_open)
        for large_button in (self.new_button, self.open_button):
            large_button.setMinimumSize(140, 38)
        self._recent = column()
        self._abandoned = column()
        example_tiles = [
            Tile(project.title, describe(project), partial(files.open_copy, project))
            for project in examples()
        ]
        logo = QLabel()
        logo.setPixmap(icon.pixmap(76))
        title = column(label("POBLRM", "hero"), label(PURPOSE, "muted"), spacing=0)

        content = column(
            row(logo, stretched(title), self.new_button, self.open_button, spacing=14),
            self._abandoned,
            row(
                stretched(column(label("Examples", "heading"), *example_tiles, STRETCH), shares=3),
                stretched(
                    column(label("Recent projects", "heading"), self._recent, STRETCH), shares=2
                ),
                spacing=28,
            ),
            spacing=40,
        )
        centred = panel(content)
        centred.setMaximumWidth(980)
        # Each None has one share. With 100, the content takes nearly all the width until it reaches
        # its maximum, and the space on either side then centres it.
        self.setLayout(
            column(STRETCH, row(STRETCH, stretched(centred, shares=100), STRETCH), STRETCH)
        )

        files.recent_changed.connect(self._list_recent)
        # `replaced` is emitted when a project is opened or closed. Either can change which copies
        # are abandoned: recovering takes one, and closing without saving may leave one.
        files.replaced.connect(self._list_abandoned)
        files.abandoned_changed.connect(self._list_abandoned)
        self._list_recent()
        self._list_abandoned()

    @Slot()
    def _list_abandoned(self) -> None:
        """Show a notice, with Recover and Discard, for each abandoned recovery copy."""
        clear(self._abandoned)
        if self._files.document:
            return  # This page is hidden.
        for copy in abandoned():
            notice = Notice()
            notice.row.addWidget(button(RECOVER, partial(self._files.recover, copy), "primary"))
            notice.row.addWidget(button(f"{DISCARD}…", partial(self._files.discard, copy)))
            self._abandoned.addWidget(notice)
            notice.say(describe_copy(copy), "warning")

    @Slot()
    def _list_recent(self) -> None:
        """Show a tile for each of the newest recent files."""
        clear(self._recent)
        paths = preferences.recent_files()[:_RECENT_SHOWN]
        for path in paths:
            tile = Tile(path.name, str(path.parent), partial(self._files.open, path))
            self._recent.addWidget(tile)
        if not paths:
            self._recent.addWidget(label(_NO_RECENT_FILES, "muted"))
