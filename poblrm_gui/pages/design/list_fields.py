"""Fields that hold several numbers, or none."""

import re

from poblrm_gui.widgets import numbers
from poblrm_gui.widgets.fields import TypedField


class OptionalNumberField(TypedField[float | None]):
    def value(self) -> float | None:
        return numbers.parse_number(self.editor.text()) if self.editor.text().strip() else None

    def _format(self, value: float | None) -> str:
        return "" if value is None else numbers.exact(value)


class NumbersField(TypedField[tuple[float, ...]]):
    """Reads "0.1 0.2", "0.1,0.2", "0,1; 0,2" and "10 % 20 %" alike."""

    def value(self) -> tuple[float, ...]:
        text = re.sub(r"\s+%", "%", self.editor.text()).strip("[]() ")
        words = [word.strip(",") for word in re.split(r"[\s;]+", text)]
        # A comma is a decimal one only between digits, where its word has no point.
        parts = (re.split("," if "." in word else r"(?<!\d),", word) for word in words)
        return tuple(numbers.parse_number(part) for each in parts for part in each if part)

    def _format(self, value: tuple[float, ...]) -> str:
        return "  ".join(map(numbers.exact, value))


class OrderField(TypedField[tuple[int, ...]]):
    """Reads "1 2 4", "1,2,4" and "1 -> 2 -> 4" alike."""

    def value(self) -> tuple[int, ...]:
        words = re.split(r"(?:->|[\s,;<→\[\]()-])+", self.editor.text())
        return tuple(numbers.parse_whole(word) for word in words if word)

    def _format(self, value: tuple[int, ...]) -> str:
        return " ".join(map(str, value))
