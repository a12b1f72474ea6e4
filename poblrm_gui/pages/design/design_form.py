"""A form for a design's values, built from the engine's description of them.

Each method describes its own form, so the window needs no code for any one method. The description
is a list of `FormGroup`s, each of which becomes a card with rows of `FormField`s. A field has a
*kind*, such as "number" or "button", and a *place*: the keys that lead to its value in the design.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtWidgets import QLabel, QLayout, QWidget

from poblrm.errors import Place
from poblrm.methods import Tool
from poblrm.values import FormField, FormGroup, value_at
from poblrm_gui.pages.design.history_dialog import HistoryDialog
from poblrm_gui.pages.design.list_fields import NumbersField, OptionalNumberField
from poblrm_gui.pages.design.rows_dialog import RowsDialog
from poblrm_gui.pages.design.section import field_row
from poblrm_gui.pages.design.selected_design import SelectedDesign
from poblrm_gui.pages.design.tool_dialog import ToolDialog
from poblrm_gui.widgets.fields import ChoiceField, Field, NumberField, SwitchField, WholeField
from poblrm_gui.widgets.layout import STRETCH, Card, button, clear, column, lay_out, row
from poblrm_gui.widgets.text import label

# The entry field for each kind. Of the kinds not listed, a "note" is a label and the rest buttons.
_FIELD_CLASSES: dict[str, Callable[..., QWidget]] = {
    "number": NumberField,
    "optional number": OptionalNumberField,
    "whole": WholeField,
    "numbers": NumbersField,
    "choice": ChoiceField,
    "switch": SwitchField,
}
_INSET = 23
"""The indent in pixels that lines a row up with the text of the check box above it."""


class _Key(NamedTuple):
    """Tells a form's fields apart. Two can share a place, such as a rule's switch and its value."""

    place: Place
    kind: str


class DesignForm(QWidget):
    """The widgets for the selected design's fields, and a button that shows the detailed ones.

    `details` names those on the button, as in "Show the single rules". The form is built anew only
    when its fields change, and not their values, so that typing is never disturbed.
    """

    def __init__(self, selected: SelectedDesign, details: str) -> None:
        super().__init__()
        self._selected = selected
        self._details = details
        self._groups: list[FormGroup] = []
        self._built_for: object = None
        # Each of these covers only the fields that are shown.
        self._fields: dict[_Key, FormField] = {}
        self._group_titles: dict[_Key, str] = {}
        self.widgets: dict[_Key, QWidget] = {}
        self._cards = column()
        self.more = button("", self._show, "quiet")
        self.more.setCheckable(True)
        self._detail_cards = column()
        lay_out(self, column(self._cards, row(self.more, STRETCH), self._detail_cards))

    def present(self, form: Iterable[FormGroup]) -> None:
        """Show these groups of fields, with the selected design's values."""
        self._groups = list(form)
        self._show()

    def _show(self) -> None:
        """Bring the widgets and their values up to date, with or without the details."""
        with_details = self.more.isChecked()
        self.more.setText(f"{'Hide' if with_details else 'Show'} {self._details}")
        self.more.setVisible(any(group.detail for group in self._groups))
        groups = [group for group in self._groups if with_details or not group.detail]
        self._fields = {_key(field): field for group in groups for field in _fields_of(group)}
        structure = (
            [group.title for group in groups],
            [_structure(field) for field in self._fields.values()],
        )
        if structure != self._built_for:
            self._built_for = structure
            self._build(groups)
        for key, field in self._fields.items():
            self._show_value(field, self.widgets[key])

    def _show_value(self, field: FormField, widget: QWidget) -> None:
        """Give a widget the design's value, and any words or choices that follow the values."""
        value = value_at(self._selected.design, field.place)
        if isinstance(widget, QLabel):
            widget.setText(field.name)
        if isinstance(widget, ChoiceField):
            widget.set_choices(field.options)
        if isinstance(widget, Field):
            widget.set_value(bool(value) if field.kind == "switch" else value)

    def _build(self, groups: list[FormGroup]) -> None:
        """Replace all the cards and widgets. A field that had the focus gets it back."""
        focused = [key for key, widget in self.widgets.items() if widget.hasFocus()]
        clear(self._cards)
        clear(self._detail_cards)
        self._group_titles = {
            _key(field): group.title for group in groups for field in _fields_of(group)
        }
        self.widgets = {key: self._new_widget(field) for key, field in self._fields.items()}
        for group in groups:
            card = Card(group.title)
            cards = self._detail_cards if group.detail else self._cards
            cards.addWidget(card)
            for fields in group.rows:
                card.body.addLayout(self._row_layout(fields))
            card.show()
        for key in focused:
            if key in self.widgets:
                self.widgets[key].setFocus()

    def _row_layout(self, fields: Sequence[FormField]) -> QLayout:
        """Return the layout of one row, which holds either entry fields, or buttons and notes."""
        widgets = [self.widgets[_key(field)] for field in fields]
        entries: list[Field[Any]] = [each for each in widgets if isinstance(each, Field)]
        if not entries:
            return row(*widgets)
        # A drop-down list needs more room than the numbers beside it.
        list_beside_numbers = fields[0].kind == "choice" and fields[-1].kind != "choice"
        layout = field_row(*entries, first=2 if list_beside_numbers else 1)
        layout.setContentsMargins(_INSET if fields[0].inset else 0, 0, 0, 0)
        return layout

    def _new_widget(self, field: FormField) -> QWidget:
        # The callbacks hold only the key, since a widget outlives the description it was made from.
        key = _key(field)
        if field.kind == "note":
            return label(field.name, "caption")
        if field.kind in _FIELD_CLASSES:
            return _FIELD_CLASSES[field.kind](field.name, field.tip, partial(self._apply, key))
        return button(field.name, partial(self._press, key), tip=field.tip)

    def _apply(self, key: _Key, value: object) -> None:
        """Put an entered value in the design. A switch stands for its field's `on` or `off`."""
        field = self._fields[key]
        undo_text = ""
        if field.kind == "switch":
            undo_text = f'Turn {"on" if value else "off"} "{field.name}"'
            value = field.on if value else field.off
        self._selected.set(field.place, value, undo_text, field.caution)

    def _press(self, key: _Key) -> None:
        """Act on a button: open its tool or its sheet of rows, or else set its value.

        A *tool* is long work that proposes new values. A button's `on` is its tool, or the value to
        set.
        """
        field = self._fields[key]
        title = self._group_titles[key]
        selected = self._selected

        def attempt(value: object) -> None:
            change = partial(selected.project_with, field.place, value)
            selected.editor.attempt(change, field.name.removesuffix("…"))

        if isinstance(field.on, Tool):
            ToolDialog(self, title, field.on, selected.editor.workers, attempt).open()
        elif field.columns:
            rows = value_at(selected.design, field.place)
            save = partial(selected.set, field.place)
            if field.kind == "history":
                HistoryDialog(selected.editor, self, title, field, rows, save).open()
            else:
                RowsDialog(self, title, field, rows, save).open()
        else:
            attempt(field.on)


def _fields_of(group: FormGroup) -> Iterator[FormField]:
    for fields in group.rows:
        yield from fields


def _structure(field: FormField) -> object:
    """Return the parts of a field's description that its widget cannot change once it is built."""
    if field.kind == "note":
        # A note's words may follow the design's values.
        return _key(field)
    return field.place, field.name, field.tip, field.kind


def _key(field: FormField) -> _Key:
    return _Key(field.place, field.kind)
