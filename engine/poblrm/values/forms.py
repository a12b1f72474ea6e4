"""Plain descriptions of a design's fields, from which the window builds its forms.

A method or a rule describes its fields with these, and so needs no Qt code of its own.
"""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from poblrm.errors import Place


class FormField(NamedTuple):
    """One field of a form, which sets one value of a design.

    Attributes
    ----------
    place
        The keys and indices that lead to the value, as in the project file.
    name, tip
        The field's label, and its tooltip.
    kind
        What the user sees:

        - "number", "optional number", "whole", "numbers" and "text" are boxes to type in.
        - "choice" is a list of `options`.
        - "switch" is a check box, which sets `on` or `off`.
        - "button" sets `on`, which may be a whole design.
        - "note" only shows its name.
        - "rows" is a table of `columns`. "history" is one that can also be imported from a file.
        - "tool" starts long work that proposes new values. Its `on` is the `Tool`.
    options
        A choice's values, each with its text.
    on, off
        The values that a switch or a button sets. In a table, a blank cell is its column's `off`.
    caution
        What to say after each change. "{}" stands for the design's name.
    inset
        Whether the field belongs to the switch above it.
    columns
        A field for each column of a table.
    """

    place: Place
    name: str
    tip: str = ""
    kind: Literal[
        "number",
        "optional number",
        "whole",
        "numbers",
        "text",
        "choice",
        "switch",
        "button",
        "note",
        "rows",
        "history",
        "tool",
    ] = "number"
    options: Sequence[tuple[object, str]] = ()
    on: object = True
    off: object = False
    caution: str = ""
    inset: bool = False
    columns: Sequence["FormField"] = ()


class FormGroup(NamedTuple):
    """A titled part of a form. The fields of each row stand side by side."""

    title: str
    rows: Sequence[Sequence[FormField]]
    detail: bool = False
    """Whether the group is shown only on request."""


def value_at(value: Any, place: Place) -> Any:
    """Return what lies at `place` inside `value`, or None if a field on the way is missing.

    An empty value on the way, such as None for a rule that is off, is returned as it is.
    """
    for key in place:
        if not value:
            break
        value = value[key] if isinstance(key, int) else getattr(value, key, None)
    return value
