"""Plain descriptions of a design's fields, from which the window builds its forms."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from poblrm.errors import Place


class FormField(NamedTuple):
    """Every field sets the value at its place in the design, as in the project file."""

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
    """A choice's values, each with its text."""
    on: object = True
    off: object = False
    """What a switch sets. A button sets `on`, which may be a whole design."""
    caution: str = ""
    """Said after each change. "{}" is the design."""
    inset: bool = False
    """It belongs to the switch above it."""
    columns: Sequence["FormField"] = ()
    """Of "rows", or of "history", which can be imported too. A blank cell is its column's `off`."""


class FormGroup(NamedTuple):
    title: str
    rows: Sequence[Sequence[FormField]]
    detail: bool = False
    """Shown only on request."""


def value_at(value: Any, place: Place) -> Any:
    """None where there is no such value."""
    for key in place:
        value = value and (value[key] if isinstance(key, int) else getattr(value, key, None))
    return value
