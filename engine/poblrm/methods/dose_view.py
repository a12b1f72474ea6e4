"""What a design on real doses shows of its prior, and the tools that it offers for setting it.

The BLRM models each drug's toxicity against its dose, in units such as mg. It fills in these plain
values, and the window and the reports draw them without knowing which method they came from.
"""

from collections.abc import Callable, Generator, Mapping, Sequence
from typing import NamedTuple

from poblrm.values import FormField, Value


class Observed(NamedTuple):
    """The patients and DLTs at one dose of a drug, in earlier trials."""

    dose: float
    patients: int
    dlts: int


class DoseCurve(NamedTuple):
    """The toxicity of one drug given alone, against its dose.

    Attributes
    ----------
    drug, unit
        The drug's name, and the unit of its doses.
    doses
        The doses at which the curve is drawn.
    median, lower, upper
        The median toxicity at each of them, and its 95% limits.
    levels
        The doses that the grid has.
    observed
        Any data from earlier trials, to draw with the curve.
    """

    drug: str
    unit: str
    doses: Sequence[float]
    median: Sequence[float]
    lower: Sequence[float]
    upper: Sequence[float]
    levels: Sequence[float]
    observed: Sequence[Observed]


class Proposal(NamedTuple):
    """What a tool proposes. Nothing changes until the user accepts it.

    Attributes
    ----------
    design
        The design with the proposed prior.
    curve
        The curve under that prior.
    fitted_to
        The curve that the prior was fitted to, for comparison.
    words
        What the tool found, in sentences.
    """

    design: Value
    curve: DoseCurve
    fitted_to: DoseCurve
    words: str


class Tool(NamedTuple):
    """Long work that proposes new values for a design. A form field of the kind "tool" holds it.

    Attributes
    ----------
    explanation
        What the tool does, for its dialog.
    fields
        The user's choices. A field's `on` is its starting value, and its `place` is its one key.
    run
        It takes the choices by those keys, yields progress events, and returns the proposal.
    """

    explanation: str
    fields: Sequence[FormField]
    run: Callable[[Mapping[str, object]], Generator[object, None, Proposal]]


class Risk(NamedTuple):
    """The probabilities that a combination's toxicity is below, in and above the target band."""

    under: float
    target: float
    over: float
    closed: bool
    """Whether the rule of overdose control excludes the combination."""


class Risks(NamedTuple):
    """The prior `Risk` of each combination, in order, with a caption."""

    cells: Sequence[Risk]
    words: str
