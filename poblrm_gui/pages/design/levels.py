"""One factor's levels, a row for each."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton

from poblrm import editing
from poblrm.errors import InputError
from poblrm_gui.pages.design.section import Change, Editor, Section, reveal
from poblrm_gui.widgets.fields import TextField
from poblrm_gui.widgets.layout import button, column, row
from poblrm_gui.widgets.text import label


class Levels(Section):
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
        levels = self.project.grid.factors[self.factor].levels
        while len(self.rows) < len(levels):
            self.rows.append(LevelRow(self, len(self.rows)))
            self._rows.addWidget(self.rows[-1])
        for each in self.rows:
            each.setVisible(each.level < len(levels))
            if each.level < len(levels):
                each.refresh()

    def _add(self, level: str) -> None:
        if level:
            change = editing.add_level(self.project, self.factor, level)
            self.editor.apply(change, "Add a level")
            if self.new.hasFocus():
                reveal(self.new)
        self.new.set_value(None)


class LevelRow(Section):
    def __init__(self, levels: Levels, level: int) -> None:
        super().__init__(levels.editor)
        self._levels, self._factor, self.level = levels, levels.factor, level
        self.field = TextField(
            f"Level {level + 1}",
            "Typing here relabels this dose: its patients and toxicities stay with it.",
            self._rename,
        )
        self.field.caption.hide()
        self.up = self._button("↑", "Make level {} less toxic", partial(self._move, -1))
        self.down = self._button("↓", "Make level {} more toxic", partial(self._move, 1))
        self.remove = self._button("×", "Remove level {}", self._remove)
        layout = row((self.field, 1), spacing=2)
        for each in (self.up, self.down, self.remove):
            layout.addWidget(each, alignment=Qt.AlignmentFlag.AlignTop)
        self.fill(layout)

    def refresh(self) -> None:
        levels = self.project.grid.factors[self._factor].levels
        self.field.set_value(levels[self.level])
        self.up.setEnabled(self.level > 0)
        self.down.setEnabled(self.level < len(levels) - 1)

    def _button(self, sign: str, words: str, action: Callable[[], None]) -> QPushButton:
        widget = button(sign, action, "quiet", words.format(self.level + 1))
        widget.setAccessibleName(words.format(self.level + 1))
        widget.setFixedSize(28, 26)
        return widget

    def _rename(self, text: str) -> None:
        change = editing.rename_level(self.project, self._factor, self.level, text)
        self.editor.apply(change, "Rename a level")

    def _move(self, step: int) -> None:
        to = self.level + step
        change = partial(editing.move_level, self.project, self._factor, self.level, to)
        if self._attempt(change, "Move a level"):
            moved = self._levels.rows[to]
            same = moved.up if step < 0 else moved.down
            (same if same.isEnabled() else moved.field).setFocus()

    def _remove(self) -> None:
        change = partial(editing.remove_level, self.project, self._factor, self.level)
        self._attempt(change, "Remove a level")

    def _attempt(self, make: Callable[[], Change], text: str) -> bool:
        try:
            return self.editor.apply(make(), text)
        except InputError as error:
            self.field.show_error(error)
            return False
