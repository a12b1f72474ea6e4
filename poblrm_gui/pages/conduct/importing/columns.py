"""The import dialog's list of a table's columns, each with what it was read as.

The engine gives a column a *meaning*, such as "patients" or "ignore", from its heading and values.
The user can choose another, and must choose one where the engine could not tell.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from PySide6.QtWidgets import QWidget

from poblrm.tables import ColumnReading
from poblrm_gui.widgets.fields import ChoiceField
from poblrm_gui.widgets.layout import STRETCH, clear, column, lay_out, panel, scrolled
from poblrm_gui.widgets.text import cut, label, set_role

_FORGET_CHOICE = ""
"""Stands in place of a meaning, to let the engine work the column out again."""
_NO_MEANING = "?"
"""A value that is not among the choices, and so leaves the box blank."""
_WIDTH = 290
_CAPTION_CHARACTERS = 36
"""A caption has room for about this many, of the column's name and its first values."""
_LEAST_VALUE_CHARACTERS = 8
"""The values get this much of a caption, however long the column's name is."""


class ColumnList(QWidget):
    """A drop-down list for each column.

    Parameters
    ----------
    meanings
        The meanings on offer, each with its words.
    choose
        Gets a column's name and the meaning that the user chose, which is blank to forget a choice.
    """

    def __init__(self, meanings: Mapping[str, str], choose: Callable[[str, str], None]) -> None:
        super().__init__()
        self._meanings = meanings
        self._choose = choose
        self.fields: dict[str, ChoiceField[str]] = {}
        """The drop-down lists, by the column's name."""
        self._list = column(spacing=6)
        content = panel(column(self._list, STRETCH))
        content.setContentsMargins(0, 0, 8, 0)
        self._area = scrolled(content)
        lay_out(self, column(label("Columns, and how they were read", "muted"), self._area))
        self.setFixedWidth(_WIDTH)

    def present(self, readings: Sequence[ColumnReading]) -> None:
        """Show how each column was read, and move to the first that still needs a meaning."""
        names = [reading.name for reading in readings]
        # The fields stay while the table does, so that the one in use keeps the focus.
        if list(self.fields) != names:
            clear(self._list)
            self.fields = {name: self._add_field(name) for name in names}
        for reading in readings:
            self._show_reading(reading)
        unanswered = [self.fields[reading.name] for reading in readings if not reading.meaning]
        if unanswered:
            # New fields must be laid out before the area can scroll to one.
            self._list.activate()
            self._area.ensureWidgetVisible(unanswered[0])
            unanswered[0].setFocus()

    def _add_field(self, name: str) -> ChoiceField[str]:
        tip = "What this column is read as. The project remembers your choice for later listings."
        field: ChoiceField[str] = ChoiceField(name, tip, partial(self._choose, name))
        field.editor.setPlaceholderText("What does it mean?")
        field.editor.setMaxVisibleItems(20)
        self._list.addWidget(field)
        return field

    def _show_reading(self, reading: ColumnReading) -> None:
        """Show a column's first values in its caption, and its meaning in its box."""
        field = self.fields[reading.name]
        values = ", ".join(reading.values) or "empty"
        room = max(_CAPTION_CHARACTERS - len(reading.name), _LEAST_VALUE_CHARACTERS)
        field.caption.setText(f"{reading.name}: {cut(values, room)}")
        choices = list(self._meanings.items())
        if reading.chosen:
            choices.append((_FORGET_CHOICE, "Forget my choice"))
        field.set_choices(choices)
        field.set_value(reading.meaning or _NO_MEANING)
        set_role(field.editor, "" if reading.meaning else "invalid")
