"""What a decision asks of a model: data in, estimates and tail probabilities out.

A *state* is one trial's data so far, as a decision sees them. An *arm* is a dose combination or the
control. A *case* is a state under one ordering of the combinations by toxicity. A *tail* is P(an
arm's toxicity > a limit).

Arrays run over a batch of states, and then over the arms, control first. Every answer for a
state depends on that state alone, never on the rest of the batch. That is why results do not
depend on the number of workers.

A fit gives each answer at two precisions. A *quick* one is taken to be within the model's
`Screening` errors of the *fine* one. Simulation decides on quick answers, and asks for fine ones
only where those errors could change the decision. A real trial's meeting always sees fine answers.
"""

from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from poblrm.arrays import Flags, Floats, Ints
from poblrm.trial import TrialData
from poblrm.values import Number

PseudoPrior = tuple[Number, Number, Number, Number]
"""The DLTs and patients of two imaginary cohorts: at the lowest combination, then the highest."""

# The bisections for a credible limit. They leave a bracket of 0.0005, across which a tail is all
# but straight.
_HALVINGS = 11


class Tails(NamedTuple):
    """Questions to a fit, of the form: what is P(toxicity of `arms[i]` > `limits[i]`)?"""

    arms: Ints
    limits: Floats
    excess: bool = False
    """Whether the questions are about the toxicity less the control's."""
    for_rules: bool = False
    """Whether a decision rests on the answers.

    A method may then answer 0 about an arm with too few patients, so that no rule acts on it.
    """
    wanted: Flags | None = None
    """By case and arm: if given, a fit may save work by answering 0 about the other arms."""


class Screening(NamedTuple):
    """The most by which a quick estimate, or tail, is taken to differ from the fine one."""

    estimate: float
    tail: float


EXACT = Screening(estimate=0.0, tail=0.0)
"""The errors of answers that are already the fine ones."""


class Fit(Protocol):
    """A model's posterior, for each state of a batch. It is not shared between threads."""

    @property
    def scores(self) -> Floats:
        """The log of each ordering's posterior probability, up to an additive constant.

        It is a (states, orderings) array. A model that lists no orderings has one column.
        """

    def estimates(self, rows: Ints, orderings: Ints, *, fine: bool) -> Floats:
        """Return the estimated toxicity of every arm.

        Parameters
        ----------
        rows, orderings : (cases,) arrays
            Each case's state, and the ordering to take it under. Both count from 0.
        fine : bool
            Whether a quick answer will not do.

        Returns
        -------
        (cases, arms) array
        """

    def exceedance(self, rows: Ints, orderings: Ints, tails: Tails, *, fine: bool) -> Floats:
        """Return the posterior probability that each toxicity in `tails` exceeds its limit.

        The other parameters are those of `estimates`.

        Returns
        -------
        (cases, questions) array
        """


@runtime_checkable
class SequentialFit(Protocol):
    """A fit without orderings that can sample only until the closest arm is clear."""

    def sequential_estimates(self, rows: Ints, sure: Flags, possible: Flags) -> Floats:
        """Return estimates that are only good enough to find the arm closest to the target.

        Parameters
        ----------
        rows : (cases,) array
            Each case's state.
        sure, possible : (cases, arms) arrays
            The arms that are certainly open, and those that may be.

        Returns
        -------
        (cases, arms) array
            Among any arms that include the `sure` ones and lie within the `possible` ones, these
            estimates have the same closest arm as the fine ones, but for rare sampling errors.
        """


class Model:
    """A design's model of toxicity, built for one trial. It may be shared between threads."""

    positions: Ints | None = None
    """Each arm's place, from 0, by ordering and arm. It is None if the model lists no orderings."""
    screening = EXACT
    """How far its quick answers may be from its fine ones."""
    estimates_untried = True
    """Whether it says anything of an arm without patients. If not, a meeting sees no figure."""
    pseudo_prior: PseudoPrior | None = None
    """The imaginary cohorts that stand for its prior, or None if it has none."""
    slow = False
    """Whether a fine answer takes a noticeable time.

    A real trial's states then go one at a time.
    """
    cases_at_once = 8_192
    """How many cases are judged together. A request to cancel takes effect between such blocks."""

    @property
    def is_monotone(self) -> bool:
        """Whether its estimates can never fall as a dose rises."""
        return self.positions is not None

    def fit(self, data: TrialData) -> Fit:
        """Return the posterior for each state of the data."""
        raise NotImplementedError

    def fit_for_simulation(self, data: TrialData) -> Fit:
        """Return a fit that need only be good enough for a simulated trial's decisions.

        Its fine answers may be rougher than a meeting's, if those cost too much. Its scores need
        only tell which orderings tie for the best.
        """
        return self.fit(data)


def ordering_probabilities(scores: Floats) -> Floats:
    """Return the orderings' probabilities: the softmax of a fit's scores, state by state."""
    weights: Floats = np.exp(scores - scores.max(axis=1, keepdims=True))
    weights /= weights.sum(axis=1, keepdims=True)
    return weights


def credible_limits(fit: Fit, ordering: int, arms: Ints, *, excess: bool = False) -> Floats:
    """Return the equal-tailed 95% credible limits of some arms, for the first state of a fit.

    Each limit is found by bisection on the posterior's upper tail, and then by linear
    interpolation within the last bracket. With `excess`, they are limits of the toxicity less the
    control's. The search is from 0 to 1, so an excess must not be negative.

    Returns
    -------
    (2, arms) array
        The lower limits, and then the upper ones.
    """
    row = np.array([0])
    orderings = np.array([ordering])
    both_limits = np.tile(arms, 2)
    wanted_tail = np.repeat([0.975, 0.025], len(arms))
    # Each bracket runs from `low` to `low` plus its width, which halves at every step.
    low = np.zeros(len(wanted_tail))
    tail_at_low = np.ones(len(wanted_tail))
    tail_at_high = np.zeros(len(wanted_tail))
    for halving in range(1, _HALVINGS + 1):
        middle = low + 0.5**halving
        tail = fit.exceedance(row, orderings, Tails(both_limits, middle, excess), fine=True)[0]
        limit_is_higher = tail > wanted_tail
        low = np.where(limit_is_higher, middle, low)
        tail_at_low = np.where(limit_is_higher, tail, tail_at_low)
        tail_at_high = np.where(limit_is_higher, tail_at_high, tail)
    width = 0.5**_HALVINGS
    limits: Floats = low + width * (tail_at_low - wanted_tail) / (tail_at_low - tail_at_high)
    return limits.reshape(2, -1)
