"""What the parts of the Design page share: a base class, and a way to edit the project.

The project is an immutable value. A part builds a changed copy and hands it to the `Editor`, which
makes it the open project, and then has the visible parts refreshed.
"""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

from PySide6.QtWidgets import QGridLayout, QLayout, QWidget

from poblrm.editing import Edited
from poblrm.project import Project
from poblrm_gui.pages.design.checks import Checks
from poblrm_gui.widgets.fields import Field
from poblrm_gui.widgets.layout import form, lay_out
from poblrm_gui.workers import Workers

Change = Project | Edited
"""A changed project, alone or with notes for the user on what else the edit did."""


class Editor(Protocol):
    """The Design page, as its parts see it."""

    workers: Workers
    checks: Checks

    @property
    def project(self) -> Project: ...

    def apply(self, change: Change, text: str) -> bool:
        """Make an edit that Undo names by `text`, refresh the page, and show the edit's notes.

        Return False if the project stayed as it was.
        """

    def attempt(self, make: Callable[[], Change], text: str) -> bool:
        """Call `make` and apply its change. If it raises `InputError`, show that on the page.

        This is for buttons. A field uses `apply`, and shows a refusal itself.
        """


class Section(QWidget):
    """A part of the Design page, from a whole tab down to one row."""

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self.editor = editor

    @property
    def project(self) -> Project:
        return self.editor.project

    def fill(self, layout: QLayout) -> None:
        """Make this the section's layout."""
        lay_out(self, layout)

    def refresh(self) -> None:
        """Show `self.project`."""
        raise NotImplementedError


def field_row(*fields: Field[Any], first: int = 1) -> QGridLayout:
    """Return a layout of fields side by side, the first of them `first` times as wide.

    Their errors are moved to lines under the row, where they can take its whole width.
    """
    grid = form(*fields, columns=len(fields))
    grid.setColumnStretch(0, first)
    grid.setVerticalSpacing(3)
    for line, field in enumerate(fields, 1):
        grid.addWidget(field.error, line, 0, 1, len(fields))
    return grid


def index_to_select(index: int, old: Sequence[object], new: Sequence[object]) -> int:
    """Return the item to select once the list `old` has become `new`, given the selected `index`.

    If just one item was edited, it is that one, so that Undo shows what it changed. Otherwise the
    selection follows its item, or stays in place if the item has gone.
    """
    if len(old) == len(new):
        changed = [at for at, (was, now) in enumerate(zip(old, new, strict=True)) if was != now]
        if len(changed) == 1:
            return changed[0]
    if index < len(old) and old[index] in new:
        return new.index(old[index])
    return min(index, len(new) - 1)
