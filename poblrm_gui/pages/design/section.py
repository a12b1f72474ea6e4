"""What the parts of the Design page share."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Protocol

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLayout, QScrollArea, QWidget

from poblrm.design.edited import Edited
from poblrm.design.project import Project
from poblrm_gui.workers import Workers

Change = Project | Edited


class Editor(Protocol):
    """The page, as its parts see it."""

    workers: Workers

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
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def refresh(self) -> None:
        raise NotImplementedError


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
