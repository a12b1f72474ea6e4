"""How the public API's results print: as text at a prompt, and as HTML in a notebook.

A result is a dataclass. Its summary has a line for each short field, a list for each field of
sentences, and then the first of its tables. A table is a pandas data frame.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from html import escape
from textwrap import indent
from typing import Any

# How much of a table is printed: its rows, decimals and characters. They affect only looks.
_MOST_ROWS = 30
_TABLE_DECIMALS = 3
_TABLE_WIDTH = 98


@dataclass(frozen=True, kw_only=True, eq=False)
class Printed:
    """The base of a result that prints as a summary. Declare a table with `field(repr=False)`."""

    def __str__(self) -> str:
        return "\n".join(_as_text(name, value) for name, value in self._parts())

    def _repr_html_(self) -> str:
        """Return the summary as HTML. A notebook looks for a method of this name."""
        return "".join(_as_html(name, value) for name, value in self._parts())

    def _parts(self) -> Iterator[tuple[str, Any]]:
        """Yield the name and the value of each field that the summary shows.

        It leaves out the fields that are None or (), that are results themselves, or that have
        `repr=False`. Of those last, it ends with the first table.
        """
        for field in fields(self):
            value = getattr(self, field.name)
            if field.repr and not isinstance(value, Printed) and value not in (None, ()):
                yield field.name, value
        for field in fields(self):
            value = getattr(self, field.name)
            if _is_table(value):
                yield field.name, value
                return


def _as_text(name: str, value: Any) -> str:
    """Return one field of the summary as plain text."""
    if _is_table(value):
        rounded = value.round(_TABLE_DECIMALS)
        table = rounded.to_string(max_rows=_MOST_ROWS, line_width=_TABLE_WIDTH)
        return f"{name}:\n{indent(table, '  ')}"
    if _are_sentences(value):
        bullets = "".join(f"\n  - {sentence}" for sentence in value)
        return f"{name}:{bullets}"
    return f"{name}: {_in_one_line(value)}"


def _as_html(name: str, value: Any) -> str:
    """Return one field of the summary as HTML."""
    if _is_table(value):
        content = value.round(_TABLE_DECIMALS).to_html(max_rows=_MOST_ROWS, border=0)
    elif _are_sentences(value):
        items = "".join(f"<li>{escape(sentence)}</li>" for sentence in value)
        content = f"<ul>{items}</ul>"
    else:
        content = escape(_in_one_line(value))
    return f"<div><b>{name}</b>: {content}</div>"


def _is_table(value: object) -> bool:
    """Return whether the value is a data frame, without importing pandas to find out."""
    return hasattr(value, "to_html")


def _are_sentences(value: object) -> bool:
    return isinstance(value, tuple) and all(str(each).endswith(".") for each in value)


def _in_one_line(value: object) -> str:
    """Return a value with three significant digits, or a tuple's items with commas between."""
    if isinstance(value, float):
        return f"{value:.3g}"
    if not isinstance(value, tuple):
        return str(value)
    items = []
    for item in value:
        text = _in_one_line(item)
        items.append(f"({text})" if isinstance(item, tuple) else text)
    return ", ".join(items)
