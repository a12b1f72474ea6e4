"""A form that is built from the engine's descriptions of a design's fields."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from PySide6.QtWidgets import QLabel, QWidget

from poblrm.errors import Place
from poblrm.methods import Tool
from poblrm.values import FormField, FormGroup, value_at
from poblrm_gui.pages.design.chosen import Chosen
from poblrm_gui.pages.design.history_dialog import HistoryDialog
from poblrm_gui.pages.design.list_fields import NumbersField, OptionalNumberField
from poblrm_gui.pages.design.rows_dialog import RowsDialog
from poblrm_gui.pages.design.section import field_row
from poblrm_gui.pages.design.tool_dialog import ToolDialog
from poblrm_gui.widgets import layout
from poblrm_gui.widgets.fields import ChoiceField, Field, NumberField, SwitchField, WholeField
from poblrm_gui.widgets.layout import Card, button, clear, column, lay_out
from poblrm_gui.widgets.text import label

_FIELDS: dict[str, Callable[..., QWidget]] = {
    "number": NumberField,
    "optional number": OptionalNumberField,
    "whole": WholeField,
    "numbers": NumbersField,
    "choice": ChoiceField,
    "switch": SwitchField,
}
_Key = tuple[Place, str]


class DesignForm(QWidget):
    """It is laid out anew only when its fields change, so that typing is never disturbed."""

    def __init__(self, chosen: Chosen, details: str) -> None:
        """`details` names what is shown only on request."""
        super().__init__()
        self._details, self._form = details, list[FormGroup]()
        self._chosen = chosen
        self._shape: object = None
        self._described: dict[_Key, FormField] = {}
        self._titles: dict[_Key, str] = {}
        self.widgets: dict[_Key, QWidget] = {}
        self._cards = column()
        self.more = button("", self._show, "quiet")
        self.more.setCheckable(True)
        self._more_cards = column()
        lay_out(self, column(self._cards, layout.row(self.more, None), self._more_cards))

    def present(self, form: Iterable[FormGroup]) -> None:
        self._form = list(form)
        self._show()

    def _show(self) -> None:
        asked = self.more.isChecked()
        self.more.setText(f"{'Hide' if asked else 'Show'} {self._details}")
        self.more.setVisible(any(group.detail for group in self._form))
        groups = [group for group in self._form if asked or not group.detail]
        self._described = {
            _key(each): each for _, rows, _ in groups for row in rows for each in row
        }
        shape = [group.title for group in groups], list(map(_shape, self._described.values()))
        if shape != self._shape:
            self._shape = shape
            self._build(groups)
        for key, field in self._described.items():
            widget, value = self.widgets[key], value_at(self._chosen.design, field.place)
            if isinstance(widget, QLabel):
                widget.setText(field.name)
            if isinstance(widget, ChoiceField):
                widget.set_choices(field.options)
            if isinstance(widget, Field):
                widget.set_value(bool(value) if field.kind == "switch" else value)

    def _build(self, groups: list[FormGroup]) -> None:
        focused = [key for key, widget in self.widgets.items() if widget.hasFocus()]
        clear(self._cards)
        clear(self._more_cards)
        self._titles = {
            _key(each): title for title, rows, _ in groups for row in rows for each in row
        }
        self.widgets = {key: self._widget(field) for key, field in self._described.items()}
        for title, rows, detail in groups:
            card = Card(title)
            (self._more_cards if detail else self._cards).addWidget(card)
            for row in rows:
                widgets = [self.widgets[_key(field)] for field in row]
                fields: list[Field[Any]] = [each for each in widgets if isinstance(each, Field)]
                if not fields:
                    card.body.addLayout(layout.row(*widgets))
                    continue
                # A list beside numbers needs the most room.
                wide = row[0].kind == "choice" != row[-1].kind
                line = field_row(*fields, first=1 + wide)
                line.setContentsMargins(23 * row[0].inset, 0, 0, 0)
                card.body.addLayout(line)
            card.show()
        for key in self.widgets.keys() & focused:
            self.widgets[key].setFocus()

    def _widget(self, field: FormField) -> QWidget:
        apply = partial(self._apply, _key(field))
        if field.kind == "note":
            return label(field.name, "caption")
        if field.kind not in _FIELDS:
            return button(field.name, partial(self._press, _key(field)), tip=field.tip)
        return _FIELDS[field.kind](field.name, field.tip, apply)

    def _apply(self, key: _Key, value: object) -> None:
        field, text = self._described[key], ""
        if field.kind == "switch":
            text = f'Turn {"on" if value else "off"} "{field.name}"'
            value = field.on if value else field.off
        self._chosen.set(field.place, value, text, field.caution)

    def _press(self, key: _Key) -> None:
        field, chosen = self._described[key], self._chosen
        title, name = self._titles[key], field.name.removesuffix("…")

        def attempt(value: object) -> None:
            chosen.editor.attempt(partial(chosen.changed, field.place, value), name)

        if isinstance(field.on, Tool):
            ToolDialog(self, title, field.on, chosen.editor.workers, attempt).open()
        elif field.columns:
            rows, apply = value_at(chosen.design, field.place), partial(chosen.set, field.place)
            sheet = partial(HistoryDialog, chosen.editor) if field.kind == "history" else RowsDialog
            sheet(self, title, field, rows, apply).open()
        else:
            attempt(field.on)


def _shape(field: FormField) -> object:
    """A note's words may follow the values."""
    return _key(field) if field.kind == "note" else field[:4]


def _key(field: FormField) -> _Key:
    return field.place, field.kind
