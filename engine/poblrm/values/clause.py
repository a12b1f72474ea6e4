"""The statements in which a design describes itself, and how they write numbers.

Methods and rules give their clauses as these plain values, and the design report lays them out.
"""

from collections.abc import Sequence
from typing import NamedTuple


class Clause(NamedTuple):
    """One statement of a design, for a protocol: a short paragraph, or a formula."""

    text: str
    name: str = ""
    """A word or two that head it."""
    formula: bool = False
    """Whether the text is a formula, to be set apart from the prose."""


class ClauseTable(NamedTuple):
    """A table among the clauses, such as the prior toxicities. Every cell is already text."""

    caption: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]


def number(value: float) -> str:
    """Return a setting as text, to 12 figures, with a true minus sign and no negative zero.

    Twelve figures hide floating-point error, as in 0.1 + 0.2.
    """
    return f"{value:z.12g}".replace("-", "−")


def patients(count: int) -> str:
    """Return a count with its noun, such as "1 patient" or "1,000 patients"."""
    return "1 patient" if count == 1 else f"{count:,} patients"
