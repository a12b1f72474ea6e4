"""How results print, at a prompt and in a notebook."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from html import escape
from textwrap import indent
from typing import Any

_MOST_ROWS = 30


@dataclass(frozen=True, kw_only=True, eq=False)
class Printed:
    """Shows its short fields and sentences, and the first of its tables."""

    def __str__(self) -> str:
        return "\n".join(map(_text, self._parts()))

    def _repr_html_(self) -> str:
        return "".join(map(_html, self._parts()))

    def _parts(self) -> Iterator[tuple[str, Any]]:
        values = [(each, getattr(self, each.name)) for each in fields(self)]
        for each, value in values:
            if each.repr and not isinstance(value, Printed) and value not in (None, ()):
                yield each.name, value
        yield from [(each.name, value) for each, value in values if hasattr(value, "to_html")][:1]


def _text(part: tuple[str, Any]) -> str:
    name, value = part
    if hasattr(value, "to_html"):
        return (
            f"{name}:\n{indent(value.round(3).to_string(max_rows=_MOST_ROWS, line_width=98), '  ')}"
        )
    if _are_sentences(value):
        return "\n  - ".join((f"{name}:", *value))
    return f"{name}: {_short(value)}"


def _html(part: tuple[str, Any]) -> str:
    name, value = part
    if hasattr(value, "to_html"):
        content = value.round(3).to_html(max_rows=_MOST_ROWS, border=0)
    elif _are_sentences(value):
        content = f"<ul>{''.join(f'<li>{escape(each)}</li>' for each in value)}</ul>"
    else:
        content = escape(_short(value))
    return f"<div><b>{name}</b>: {content}</div>"


def _are_sentences(value: object) -> bool:
    return isinstance(value, tuple) and all(str(each).endswith(".") for each in value)


def _short(value: object) -> str:
    if isinstance(value, tuple):
        return ", ".join(f"({_short(v)})" if isinstance(v, tuple) else _short(v) for v in value)
    return f"{value:.3g}" if isinstance(value, float) else str(value)
