"""What the parts of the Design page share."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, Protocol

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QGridLayout, QLayout, QScrollArea, QWidget

from poblrm.editing import Edited
from poblrm.project import Project
from poblrm_gui.pages.design.checks import Checks
from poblrm_gui.widgets.fields import Field
from poblrm_gui.widgets.layout import form, lay_out
from poblrm_gui.workers import Workers

Change = Project | Edited


class Editor(Protocol):
    """The page, as its parts see it."""

    workers: Workers
    checks: Checks

    @property
    def project(self) -> Project: ...

    def apply(self, change: Change, text: str) -> bool:
        """Make the edit, redraw and show its notes. False if the project stayed as it was."""

    def attempt(self, make: Callable[[], Change], text: str) -> bool:
        """As `apply`, for a button: the page shows a refusal."""


class Section(QWidget):
    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self.editor = editor

    @property
    def project(self) -> Project:
        return self.editor.project

    def fill(self, layout: QLayout) -> None:
        lay_out(self, layout)

    def refresh(self) -> None:
        raise NotImplementedError


def field_row(*fields: Field[Any], first: int = 1) -> QGridLayout:
    """Side by side, the first so many times as wide. Their errors take the whole width."""
    grid = form(*fields, columns=len(fields))
    grid.setColumnStretch(0, first)
    grid.setVerticalSpacing(3)
    for line, field in enumerate(fields, 1):
        grid.addWidget(field.error, line, 0, 1, len(fields))
    return grid


def reveal(widget: QWidget) -> None:
    """Scroll to a widget, once it has been laid out."""
    area = widget.parentWidget()
    while area and not isinstance(area, QScrollArea):
        area = area.parentWidget()
    if isinstance(area, QScrollArea):
        QTimer.singleShot(30, widget, partial(area.ensureWidgetVisible, widget))


def follow(index: int, old: Sequence[object], new: Sequence[object]) -> int:
    """The item to select once a list has changed: the one that was edited, if only one was."""
    if len(old) == len(new):
        changed = [at for at, (was, now) in enumerate(zip(old, new, strict=True)) if was != now]
        if len(changed) == 1:
            return changed[0]
    if index < len(old) and old[index] in new:
        return new.index(old[index])
    return min(index, len(new) - 1)


def chain_focus(first: QWidget, content: QWidget) -> None:
    """Make Tab go from `first` through `content` as it is laid out, not as it was built."""
    for one, following in pairwise([first, *_stops(content)]):
        QWidget.setTabOrder(one, following)


def _stops(part: QWidget | QLayout | None) -> Iterator[QWidget]:
    if isinstance(part, QLayout):
        for item in filter(None, map(part.itemAt, range(part.count()))):
            yield from _stops(item.widget() or item.layout())
    elif isinstance(part, QScrollArea):
        yield from _stops(part.widget())
    elif part and part.focusPolicy() & Qt.FocusPolicy.TabFocus:
        yield part
    elif part:
        yield from _stops(part.layout())
