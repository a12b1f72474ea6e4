"""A form that is built from the engine's descriptions of a design's fields."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from poblrm.errors import Place
from poblrm.values import FormField, FormGroup, value_at
from poblrm_gui.pages.design.chosen import Chosen
from poblrm_gui.pages.design.list_fields import NumbersField
from poblrm_gui.pages.design.section import field_row
from poblrm_gui.widgets.fields import ChoiceField, Field, NumberField, SwitchField, WholeField
from poblrm_gui.widgets.layout import Card, button, clear, column, lay_out
from poblrm_gui.widgets.text import label

_FIELDS: dict[str, Callable[..., QWidget]] = {
    "number": NumberField,
    "whole": WholeField,
    "numbers": NumbersField,
    "choice": ChoiceField,
    "switch": SwitchField,
}
_Key = tuple[Place, str]


class DesignForm(QWidget):
    """It is laid out anew only when its fields change, so that typing is never disturbed."""

    def __init__(self, chosen: Chosen) -> None:
        super().__init__()
        self._chosen = chosen
        self._shape: object = None
        self._described: dict[_Key, FormField] = {}
        self.widgets: dict[_Key, QWidget] = {}
        self._cards = column()
        lay_out(self, self._cards)

    def present(self, form: Iterable[FormGroup]) -> None:
        groups = list(form)
        self._described = {_key(each): each for _, rows in groups for row in rows for each in row}
        shape = [title for title, _ in groups], [each[:4] for each in self._described.values()]
        if shape != self._shape:
            self._shape = shape
            self._build(groups)
        for key, field in self._described.items():
            widget, value = self.widgets[key], value_at(self._chosen.design, field.place)
            if isinstance(widget, ChoiceField):
                widget.set_choices(field.options)
            if isinstance(widget, Field):
                widget.set_value(bool(value) if field.kind == "switch" else value)

    def _build(self, groups: list[FormGroup]) -> None:
        focused = [key for key, widget in self.widgets.items() if widget.hasFocus()]
        clear(self._cards)
        self.widgets = {key: self._widget(field) for key, field in self._described.items()}
        for title, rows in groups:
            card = Card(title)
            self._cards.addWidget(card)
            for row in rows:
                widgets = [self.widgets[_key(field)] for field in row]
                fields: list[Field[Any]] = [each for each in widgets if isinstance(each, Field)]
                if not fields:
                    card.body.addWidget(widgets[0])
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
        if field.kind == "button":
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
        chosen.editor.attempt(partial(chosen.changed, field.place, field.on), field.name)


def _key(field: FormField) -> _Key:
    return field.place, field.kind
