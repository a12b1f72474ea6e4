"""What the decision path asks of a model: counts in, estimates out.

Arrays run over a batch of trial states, then over the project's arms, control first. Every answer
for a state depends on that state alone, never on the rest of the batch. A model is shared between
threads; a fit is not.
"""

from collections.abc import Iterable
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from poblrm.arrays import Flags, Floats, Ints
from poblrm.rules import Evidence
from poblrm.trial import States, TrialData
from poblrm.values import Number

PseudoPrior = tuple[Number, Number, Number, Number]
"""DLTs and patients of the pseudo cohort at the lowest combination, then at the highest."""
# These leave a bracket of 0.0005, across which a tail is all but straight.
_HALVINGS = 11


class Tails(NamedTuple):
    """Questions of the form: what is P(toxicity of `arms[i]` > `limits[i]`)?"""

    arms: Ints
    limits: Floats
    excess: bool = False
    """Ask it of the toxicity less the control's."""
    for_rules: bool = False
    """A decision rests on the answer. A method may then hold back one with too few data."""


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


@runtime_checkable
class SequentialFit(Protocol):
    """A fit without orderings that is much quicker when it knows which arms are open."""

    def sequential_estimates(self, rows: Ints, sure: Flags, possible: Flags) -> Floats:
        """By row and arm: estimates that are only good enough to choose by.

        They have the same arm closest to the target as the fine ones, among any arms that include
        the `sure` ones and lie within the `possible` ones.
        """


class Chooser(Protocol):
    """For a method that moves by a rule of its own, and not to the arm closest to the target."""

    def merits(self, cases: States) -> Floats:
        """By case and arm. The open arm with the greatest is chosen."""

    def reasons(self, evidence: Evidence) -> Iterable[str]: ...


class Model:
    positions: Ints | None = None
    """By ordering and arm: its place, from 0. Without orderings, scores have one column."""
    screening = Screening(estimate=0.0, tail=0.0)
    chooser: Chooser | None = None
    estimates_untried = True
    """Without this, a meeting is shown no figure for an arm that has no patients."""
    pseudo_prior: PseudoPrior | None = None
    slow = False
    """A fine answer takes a noticeable time, and only the latest is remembered."""
    cases_at_once = 8_192
    """Cancel is heard only between so many."""

    def fit(self, data: TrialData) -> Fit:
        raise NotImplementedError

    def fit_for_simulation(self, data: TrialData) -> Fit:
        """Its fine answers may be rougher than a meeting's, if those cost too much.

        Its scores need only tell which orderings tie for the best.
        """
        return self.fit(data)


def ordering_probabilities(scores: Floats) -> Floats:
    """By state and ordering."""
    weights: Floats = np.exp(scores - scores.max(axis=1, keepdims=True))
    weights /= weights.sum(axis=1, keepdims=True)
    return weights


def credible_limits(fit: Fit, ordering: int, arms: Ints, *, excess: bool = False) -> Floats:
    """The lower, then the upper, 95% limits of some arms, for the first state of a fit."""
    row, orderings = np.array([0]), np.array([ordering])
    wanted = np.repeat([0.975, 0.025], len(arms))
    low, at_low, at_high = np.zeros(len(wanted)), np.ones(len(wanted)), np.zeros(len(wanted))
    for halving in range(1, _HALVINGS + 1):
        middle = low + 0.5**halving
        tail = fit.exceedance(row, orderings, Tails(np.tile(arms, 2), middle, excess), fine=True)[0]
        above = tail > wanted
        low, at_low = np.where(above, middle, low), np.where(above, tail, at_low)
        at_high = np.where(above, at_high, tail)
    limits: Floats = low + 0.5**_HALVINGS * (at_low - wanted) / (at_low - at_high)
    return limits.reshape(2, -1)
