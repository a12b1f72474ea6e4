"""What a design on real doses shows of its prior, and the tools that it offers for setting it."""

from collections.abc import Callable, Generator, Mapping, Sequence
from typing import NamedTuple

from poblrm.values import FormField, Value


class Observed(NamedTuple):
    dose: float
    patients: int
    dlts: int


class DoseCurve(NamedTuple):
    """One drug given alone: its median toxicity at each dose, with the 95% limits."""

    drug: str
    unit: str
    doses: Sequence[float]
    median: Sequence[float]
    lower: Sequence[float]
    upper: Sequence[float]
    levels: Sequence[float]
    """The grid's doses."""
    observed: Sequence[Observed]
    """In other trials."""


class Proposal(NamedTuple):
    """What a tool found. Nothing changes until it is accepted."""

    design: Value
    curve: DoseCurve
    fitted_to: DoseCurve
    words: str


class Tool(NamedTuple):
    """Long work that proposes new values for a design. A field of the kind "tool" holds it."""

    explanation: str
    fields: Sequence[FormField]
    """Choices. Each starts at its `on`, and the one key of its place names it for `run`."""
    run: Callable[[Mapping[str, object]], Generator[object, None, Proposal]]


class Risk(NamedTuple):
    """The probabilities that a combination's toxicity is below, in and above the band."""

    under: float
    target: float
    over: float
    closed: bool
    """By overdose control."""


class Risks(NamedTuple):
    cells: Sequence[Risk]
    words: str
