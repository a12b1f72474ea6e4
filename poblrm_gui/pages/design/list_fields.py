"""Fields of the Design page that hold several numbers, or none.

In each, `value` reads the typed text or raises `InputError`, and `_format` turns a value into text.
"""

import re

from poblrm_gui.widgets import numbers
from poblrm_gui.widgets.fields import TypedField


class OptionalNumberField(TypedField[float | None]):
    """A field for a number, or for None when it is left blank."""

    def value(self) -> float | None:
        return numbers.parse_number(self.editor.text()) if self.editor.text().strip() else None

    def _format(self, value: float | None) -> str:
        return "" if value is None else numbers.exact(value)


class NumbersField(TypedField[tuple[float, ...]]):
    """A field for a list of numbers. It reads "0.1 0.2", "0.1,0.2", "0,1; 0,2" and "10 % 20 %"."""

    def value(self) -> tuple[float, ...]:
        """Return the numbers, which spaces, semicolons or commas may separate."""
        # A percent sign is joined to its number, before spaces are taken as separators.
        text = re.sub(r"\s+%", "%", self.editor.text()).strip("[]() ")
        parts = []
        for word in re.split(r"[\s;]+", text):
            parts += _split_at_commas(word.strip(","))
        return tuple(numbers.parse_number(part) for part in parts if part)

    def _format(self, value: tuple[float, ...]) -> str:
        return "  ".join(map(numbers.exact, value))


class OrderField(TypedField[tuple[int, ...]]):
    """A field for an ordering's combinations. It reads "1 2 4", "1,2,4" and "1 -> 2 -> 4"."""

    def value(self) -> tuple[int, ...]:
        words = re.split(r"(?:->|[\s,;<→\[\]()-])+", self.editor.text())
        return tuple(numbers.parse_whole(word) for word in words if word)

    def _format(self, value: tuple[int, ...]) -> str:
        return " ".join(map(str, value))


def _split_at_commas(word: str) -> list[str]:
    """Split a word at the commas that separate numbers, leaving those that are decimal commas.

    A comma is a decimal one only after a digit, in a word that has no decimal point. So "0.1,0.2"
    is two numbers, and "0,1" and "1,2" are each one.
    """
    if "." in word:
        return word.split(",")
    return re.split(r"(?<!\d),", word)
