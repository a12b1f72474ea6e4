"""One statement of a design."""

from collections.abc import Sequence
from typing import NamedTuple


class Clause(NamedTuple):
    text: str
    name: str = ""
    """A word or two that head it."""
    formula: bool = False


class ClauseTable(NamedTuple):
    caption: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]


def number(value: float) -> str:
    """A setting in full."""
    return f"{value:z.12g}".replace("-", "−")


def patients(count: int) -> str:
    return f"{count:,} patient{'s' * (count != 1)}"
