"""What the decision path asks of a model: counts in, estimates out.

Arrays run over a batch of trial states, then over the project's arms, control first. Every answer
for a state depends on that state alone, never on the rest of the batch. A model is shared between
threads; a fit is not.
"""

from typing import NamedTuple, Protocol

from poblrm.arrays import Floats, Ints


class Tails(NamedTuple):
    """Questions of the form: what is P(toxicity of `arms[i]` > `limits[i]`)?"""

    arms: Ints
    limits: Floats
    excess: bool = False
    """Ask it of the toxicity less the control's."""


class Screening(NamedTuple):
    """How far a quick answer may be from the fine one. Decisions that close are made again."""

    estimate: float
    tail: float


class Fit(Protocol):
    """A model's view of a batch of states.

    The methods answer for `rows` of the batch, each under its entry of `orderings`.
    """

    @property
    def scores(self) -> Floats:
        """By state and ordering: the log of the ordering's probability, up to a constant."""

    def estimates(self, rows: Ints, orderings: Ints, *, fine: bool) -> Floats:
        """By row and arm: the estimated toxicity."""

    def exceedance(self, rows: Ints, orderings: Ints, tails: Tails, *, fine: bool) -> Floats:
        """By row and question: the posterior probability."""


class Model(Protocol):
    @property
    def positions(self) -> Ints | None:
        """By ordering and arm: the arm's place, from 0.

        None for a model without orderings, whose scores have one column.
        """

    @property
    def screening(self) -> Screening: ...

    def fit(self, patients: Ints, dlts: Ints) -> Fit: ...
