"""The import dialog's list of columns, each with what it was read as."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from PySide6.QtWidgets import QWidget

from poblrm.tables import ColumnReading
from poblrm_gui.widgets.fields import ChoiceField
from poblrm_gui.widgets.layout import clear, column, lay_out, panel, scrolled
from poblrm_gui.widgets.text import cut, label, set_role

_AS_FOUND = ""
_WIDTH = 290


class ColumnList(QWidget):
    def __init__(self, meanings: Mapping[str, str], choose: Callable[[str, str], None]) -> None:
        """`choose` gets a column's name and its meaning, which is blank to forget a choice."""
        super().__init__()
        self._meanings, self._choose = meanings, choose
        self.fields: dict[str, ChoiceField[str]] = {}
        self._list = column(spacing=6)
        content = panel(column(self._list, None))
        content.setContentsMargins(0, 0, 8, 0)
        self._area = scrolled(content)
        lay_out(self, column(label("Columns, and how they were read", "muted"), self._area))
        self.setFixedWidth(_WIDTH)

    def present(self, columns: Sequence[ColumnReading]) -> None:
        # The fields stay while the table does, so that the one in use keeps the focus.
        if list(self.fields) != [each.name for each in columns]:
            clear(self._list)
            self.fields = {each.name: self._field(each.name) for each in columns}
        for each in columns:
            field = self.fields[each.name]
            values = ", ".join(each.values) or "empty"
            field.caption.setText(f"{each.name}: {cut(values, max(36 - len(each.name), 8))}")
            forget = [(_AS_FOUND, "Forget my choice")] if each.chosen else []
            field.set_choices([*self._meanings.items(), *forget])
            field.set_value(each.meaning or "?")
            set_role(field.editor, "" if each.meaning else "invalid")
        if doubtful := [self.fields[each.name] for each in columns if not each.meaning]:
            self._list.activate()
            self._area.ensureWidgetVisible(doubtful[0])
            doubtful[0].setFocus()

    def _field(self, name: str) -> ChoiceField[str]:
        tip = "What this column is read as. The project remembers your choice for later listings."
        field: ChoiceField[str] = ChoiceField(name, tip, partial(self._choose, name))
        field.editor.setPlaceholderText("What does it mean?")
        field.editor.setMaxVisibleItems(20)
        self._list.addWidget(field)
        return field
