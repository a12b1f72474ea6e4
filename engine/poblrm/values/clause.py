"""One statement of a design."""

from typing import NamedTuple


class Clause(NamedTuple):
    text: str
    name: str = ""
    """A word or two that head it."""
    formula: bool = False


def number(value: float) -> str:
    """A setting in full."""
    return f"{value:z.12g}".replace("-", "−")


def patients(count: int) -> str:
    return f"{count:,} patient{'s' * (count != 1)}"
