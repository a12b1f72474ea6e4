"""Helps the keyboard round the Design page: the order of Tab, and scrolling to a new field.

The page adds widgets as the project grows. Qt would have Tab visit those last, wherever they are.
"""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QLayout, QScrollArea, QWidget

# Long enough for a new widget to be laid out.
_LAYOUT_MILLISECONDS = 30


def reveal(widget: QWidget) -> None:
    """Scroll to a widget, once it has been laid out."""
    area = widget.parentWidget()
    while area and not isinstance(area, QScrollArea):
        area = area.parentWidget()
    if isinstance(area, QScrollArea):
        QTimer.singleShot(_LAYOUT_MILLISECONDS, widget, partial(area.ensureWidgetVisible, widget))


def chain_focus(first: QWidget, content: QWidget) -> None:
    """Make Tab go from `first` through `content` as it is laid out, not as it was built."""
    for one, following in pairwise([first, *_tab_stops(content)]):
        QWidget.setTabOrder(one, following)


def _tab_stops(part: QWidget | QLayout | None) -> Iterator[QWidget]:
    """Yield the widgets in a part that Tab can reach, in the order of its layouts."""
    if part is None:
        return
    if isinstance(part, QLayout):
        for index in range(part.count()):
            item = part.itemAt(index)
            if item:
                yield from _tab_stops(item.widget() or item.layout())
    elif isinstance(part, QScrollArea):
        yield from _tab_stops(part.widget())
    elif part.focusPolicy() & Qt.FocusPolicy.TabFocus:
        yield part
    else:
        yield from _tab_stops(part.layout())
