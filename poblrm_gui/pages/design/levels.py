"""The levels of one of the grid's factors, such as a drug's doses, on the Design page.

They are listed from least to most toxic. A `factor` and a `level` here are indices, from 0.

The `editor` is the Design page, and the `editing` functions return a changed copy of the project.
`editor.apply` makes that copy the open project, as a step that can be undone.
"""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton

from poblrm import editing
from poblrm.errors import InputError
from poblrm_gui.pages.design.focus import reveal
from poblrm_gui.pages.design.section import Change, Editor, Section
from poblrm_gui.widgets.fields import TextField
from poblrm_gui.widgets.layout import button, column, row, stretched
from poblrm_gui.widgets.text import label


class Levels(Section):
    """A row for each level, and a field to add another. Spare rows are hidden, not deleted."""

    def __init__(self, editor: Editor, factor: int) -> None:
        super().__init__(editor)
        self.factor = factor
        self.rows: list[LevelRow] = []
        self.new = TextField(
            "Add a level",
            "Type a level and press Enter. A number takes its place among the others, and "
            "anything else becomes the most toxic level.",
            self._add,
        )
        self.new.caption.hide()
        self.new.editor.setPlaceholderText("Type a new level, then Enter")
        self._rows = column(spacing=3)
        caption = label("Levels, from least to most toxic", "caption")
        self.fill(column(caption, self._rows, self.new, spacing=3))

    def refresh(self) -> None:
        """Show a row for each level, adding rows as they are needed."""
        levels = self.project.grid.factors[self.factor].levels
        while len(self.rows) < len(levels):
            self.rows.append(LevelRow(self, len(self.rows)))
            self._rows.addWidget(self.rows[-1])
        for each in self.rows:
            each.setVisible(each.level < len(levels))
            if each.level < len(levels):
                each.refresh()

    def _add(self, level: str) -> None:
        """Add the level that was typed, and clear the field for the next one."""
        if level:
            change = editing.add_level(self.project, self.factor, level)
            self.editor.apply(change, "Add a level")
            if self.new.hasFocus():
                reveal(self.new)
        self.new.set_value(None)


class LevelRow(Section):
    """One level's label, with buttons to move it and to remove it."""

    def __init__(self, levels: Levels, level: int) -> None:
        super().__init__(levels.editor)
        self._levels = levels
        self._factor = levels.factor
        self.level = level
        self.field = TextField(
            f"Level {level + 1}",
            "Typing here relabels this dose: its patients and toxicities stay with it.",
            self._rename,
        )
        self.field.caption.hide()
        self.up = self._button("↑", "Make level {} less toxic", partial(self._move, -1))
        self.down = self._button("↓", "Make level {} more toxic", partial(self._move, 1))
        self.remove = self._button("×", "Remove level {}", self._remove)
        layout = row(stretched(self.field), spacing=2)
        for each in (self.up, self.down, self.remove):
            layout.addWidget(each, alignment=Qt.AlignmentFlag.AlignTop)
        self.fill(layout)

    def refresh(self) -> None:
        """Show the level, and enable only the moves that stay within the list."""
        levels = self.project.grid.factors[self._factor].levels
        self.field.set_value(levels[self.level])
        self.up.setEnabled(self.level > 0)
        self.down.setEnabled(self.level < len(levels) - 1)

    def _button(self, sign: str, words: str, action: Callable[[], None]) -> QPushButton:
        """Return a small button that shows `sign`. In `words`, "{}" is the level's number."""
        widget = button(sign, action, "quiet", words.format(self.level + 1))
        widget.setAccessibleName(words.format(self.level + 1))
        widget.setFixedSize(28, 26)
        return widget

    def _rename(self, text: str) -> None:
        change = editing.rename_level(self.project, self._factor, self.level, text)
        self.editor.apply(change, "Rename a level")

    def _move(self, step: int) -> None:
        """Move the level one row up for -1, or down for 1. The focus goes with it."""
        to = self.level + step
        change = partial(editing.move_level, self.project, self._factor, self.level, to)
        if self._attempt(change, "Move a level"):
            new_row = self._levels.rows[to]
            same_button = new_row.up if step < 0 else new_row.down
            if same_button.isEnabled():
                same_button.setFocus()
            else:
                new_row.field.setFocus()

    def _remove(self) -> None:
        change = partial(editing.remove_level, self.project, self._factor, self.level)
        self._attempt(change, "Remove a level")

    def _attempt(self, make: Callable[[], Change], text: str) -> bool:
        """Make an edit, showing any refusal at this row. Return whether the project changed."""
        try:
            return self.editor.apply(make(), text)
        except InputError as error:
            self.field.show_error(error)
            return False
