"""What the decision path asks of a model: counts in, estimates out.

Arrays run over a batch of trial states, then over the project's arms, control first. Every answer
for a state depends on that state alone, never on the rest of the batch. A model is shared between
threads; a fit is not.
"""

from typing import Protocol

from poblrm.arrays import Floats, Ints


class Fit(Protocol):
    """A model's view of a batch of states.

    The methods answer for `rows` of the batch, each under its entry of `orderings`.
    """

    @property
    def scores(self) -> Floats:
        """By state and ordering: the log of the ordering's probability, up to a constant."""

    def estimates(self, rows: Ints, orderings: Ints) -> Floats:
        """The estimated toxicity of each arm."""

    def exceedance(
        self, rows: Ints, orderings: Ints, limits: Floats, *, excess: bool, fine: bool
    ) -> Floats:
        """P(toxicity > limit) of each arm, for `limits` by row and arm.

        With `excess`, it is the toxicity less the control's. Without `fine`, the answer may be
        off by up to `SCREENING_ERROR`, which is enough to settle most comparisons.
        """


SCREENING_ERROR = 0.03


class Model(Protocol):
    @property
    def positions(self) -> Ints | None:
        """By ordering and arm: the arm's place, from 0.

        None for a model without orderings, whose scores have one column.
        """

    def fit(self, patients: Ints, dlts: Ints) -> Fit: ...
