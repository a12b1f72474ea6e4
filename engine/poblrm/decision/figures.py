"""Each arm's estimate, credible interval and probabilities, as a meeting sees them.

An *arm* is a combination or the control. A *fit* is a model's posterior for each of some trials'
data, which are its *states*. The target *band* is a range round the target. The target's *scale* is
toxicity, or else the excess over the control's.
"""

from collections.abc import Sequence
from math import nan
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats
from poblrm.grid import Grid
from poblrm.methods import Band, Fit, Tails, credible_limits
from poblrm.trial import Setup

_LEAST_FALL = 0.005
"""The least fall in estimated toxicity that is reported. A smaller one could be sampling error."""


class Interval(NamedTuple):
    """An estimate with its 95% credible limits."""

    estimate: float
    lower: float
    upper: float


class Bands(NamedTuple):
    """The probabilities of lying below, within and above the target band."""

    under: float
    within: float
    over: float

    @classmethod
    def between(cls, above_lower: float, above_upper: float) -> "Bands":
        """Return them from the probabilities of exceeding the band's two limits."""
        return cls(1 - above_lower, max(above_lower - above_upper, 0.0), above_upper)


class Figures(NamedTuple):
    """What a posterior says of one arm."""

    toxicity: Interval
    excess: Interval | None
    """Toxicity less the control's. None for the control, and in a trial without one."""
    p_overdose: float
    """The probability of exceeding the limit of an overdose, on the target's scale."""
    bands: Bands


UNKNOWN = Figures(Interval(nan, nan, nan), None, nan, Bands(nan, nan, nan))
"""The figures of an untried arm, under a method that says nothing of one."""


def figures_of(
    setup: Setup, fit: Fit, ordering: int, overdose_limit: float, band: Band
) -> list[Figures]:
    """Return every arm's figures, for the first state of a fit under one ordering.

    The limit and the band are on the target's scale.
    """
    row = np.array([0])
    orderings = np.array([ordering])
    arms = np.arange(len(setup.arms))
    estimates = fit.estimates(row, orderings, fine=True)[0]
    toxicities = _intervals(estimates, credible_limits(fit, ordering, arms))
    excesses: list[Interval | None] = [None for _ in arms]
    if setup.trial.control:
        excess_limits = credible_limits(fit, ordering, arms[1:], excess=True)
        excesses[1:] = _intervals(estimates[1:] - estimates[0], excess_limits)

    limits = (overdose_limit, *band)
    questions = Tails(np.repeat(arms, len(limits)), np.tile(limits, len(arms)), setup.trial.excess)
    tails = fit.exceedance(row, orderings, questions, fine=True).reshape(len(arms), len(limits))
    figures = []
    for arm, (p_overdose, above_lower, above_upper) in enumerate(tails.tolist()):
        bands = Bands.between(above_lower, above_upper)
        figures.append(Figures(toxicities[arm], excesses[arm], p_overdose, bands))
    return figures


def _intervals(estimates: Floats, limits: Floats) -> list[Interval]:
    """Join each arm's estimate to its limits, which are a (2, arms) array with the lower first."""
    return [Interval(*row) for row in np.vstack((estimates, limits)).T.tolist()]


class Fall(NamedTuple):
    """Two combinations whose estimates are the wrong way round: the higher has the lower one."""

    lower: int
    higher: int
    lower_estimate: float
    higher_estimate: float

    def words(self, grid: Grid) -> str:
        """Return what the model does, to follow "The model"."""
        higher = f"{grid.label(self.higher)} ({self.higher_estimate:.3f})"
        lower = f"{grid.label(self.lower)} ({self.lower_estimate:.3f})"
        return (
            f"estimates a lower toxicity for {higher} than for {lower}, whose doses are no higher"
        )


def greatest_fall(setup: Setup, estimates: Sequence[float]) -> Fall | None:
    """Return the pair of arms whose estimates fall the most as the doses rise, or None.

    A fall of less than `_LEAST_FALL` does not count.
    """
    by_arm = np.array(estimates)
    # `setup.above[i, j]` says that arm j has higher doses than arm i. So entry [i, j] is how far
    # the estimate falls in going up from i to j, and is 0 for the other pairs.
    falls = np.where(setup.above, by_arm[:, None] - by_arm, 0.0)
    low, high = divmod(int(falls.argmax()), len(by_arm))
    if falls[low, high] < _LEAST_FALL:
        return None
    return Fall(setup.arms[low], setup.arms[high], estimates[low], estimates[high])
