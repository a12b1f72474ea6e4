"""What the window shows while no project is open."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, Slot
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QLabel, QPushButton, QWidget

from poblrm_gui import preferences
from poblrm_gui.record.copies import abandoned
from poblrm_gui.record.questions import DISCARD, RECOVER, left_behind
from poblrm_gui.shell.about import PURPOSE
from poblrm_gui.shell.examples import describe, examples
from poblrm_gui.shell.files import Files
from poblrm_gui.widgets.layout import button, clear, column, lay_out, panel, row
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.text import ElidedLabel, label

_RECENT_SHOWN = 4


class Tile(QPushButton):
    """A button with a title and a line of detail."""

    def __init__(self, title: str, detail: str, action: Callable[[], object]) -> None:
        super().__init__()
        self.setProperty("role", "tile")
        self.setAccessibleName(title)
        self.setAccessibleDescription(detail)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFixedHeight(64)
        texts = column(None, ElidedLabel(title, "strong"), ElidedLabel(detail, "caption"), None)
        texts.setSpacing(3)
        lay_out(self, texts, (16, 0, 16, 0))
        self.clicked.connect(lambda: action())


class Welcome(QWidget):
    def __init__(self, files: Files, icon: QIcon) -> None:
        super().__init__()
        self._files = files
        self.new_button = button("New project", files.new, "primary")
        self.open_button = button("Open…", files.choose_and_open)
        for start in (self.new_button, self.open_button):
            start.setMinimumSize(140, 38)
        self._recent, self._abandoned = column(), column()
        tiles = [
            Tile(project.title, describe(project), partial(files.open_copy, project))
            for project in examples()
        ]
        logo = QLabel()
        logo.setPixmap(icon.pixmap(76))
        names = column(label("POBLRM", "hero"), label(PURPOSE, "muted"), spacing=0)
        content = column(
            row(logo, (names, 1), self.new_button, self.open_button, spacing=14),
            self._abandoned,
            row(
                (column(label("Examples", "heading"), *tiles, None), 3),
                (column(label("Recent projects", "heading"), self._recent, None), 2),
                spacing=28,
            ),
            spacing=40,
        )
        middle = panel(content)
        middle.setMaximumWidth(980)
        self.setLayout(column(None, row(None, (middle, 100), None), None))
        files.recent_changed.connect(self._list_recent)
        files.replaced.connect(self._list_abandoned)
        files.abandoned_changed.connect(self._list_abandoned)
        self._list_recent()
        self._list_abandoned()

    @Slot()
    def _list_abandoned(self) -> None:
        clear(self._abandoned)
        for copy in [] if self._files.document else abandoned():
            notice = Notice()
            notice.row.addWidget(button(RECOVER, partial(self._files.recover, copy), "primary"))
            notice.row.addWidget(button(f"{DISCARD}…", partial(self._files.discard, copy)))
            self._abandoned.addWidget(notice)
            notice.say(left_behind(copy), "warning")

    @Slot()
    def _list_recent(self) -> None:
        clear(self._recent)
        paths = preferences.recent_files()[:_RECENT_SHOWN]
        for path in paths:
            self._recent.addWidget(
                Tile(path.name, str(path.parent), partial(self._files.open, path))
            )
        if not paths:
            advice = "Projects that you open or save will be listed here. You can also drop "
            self._recent.addWidget(label(advice + "a project file on this window.", "muted"))
