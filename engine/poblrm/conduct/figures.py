"""Each arm's estimate, interval and probabilities, for the one state of a fit."""

from collections.abc import Sequence

import numpy as np

from poblrm.arrays import Floats
from poblrm.conduct.recommendation import Bands, Figures, Interval
from poblrm.methods import Fit, Tails, credible_limits
from poblrm.trial import Setup

_LEAST_FALL = 0.005


def figures_of(
    setup: Setup, fit: Fit, ordering: int, limit: float, band: tuple[float, float]
) -> list[Figures]:
    """`limit` is that of an overdose. It and the band are on the target's scale."""
    case, arms = (np.array([0]), np.array([ordering])), np.arange(len(setup.arms))
    estimates = fit.estimates(*case, fine=True)[0]
    toxicity = _intervals(estimates, credible_limits(fit, ordering, arms))
    excess: list[Interval | None] = [None] * len(arms)
    if setup.trial.control:
        limits_of_excess = credible_limits(fit, ordering, arms[1:], excess=True)
        excess[1:] = _intervals(estimates[1:] - estimates[0], limits_of_excess)
    tails = Tails(np.repeat(arms, 3), np.tile((limit, *band), len(arms)), setup.trial.excess)
    above = fit.exceedance(*case, tails, fine=True).reshape(len(arms), -1).tolist()
    return [
        Figures(own, over_control, overdose, Bands(1 - lower, max(lower - upper, 0.0), upper))
        for own, over_control, (overdose, lower, upper) in zip(toxicity, excess, above, strict=True)
    ]


def falling(setup: Setup, estimates: Sequence[float]) -> str | None:
    """Names the two arms whose estimates are the furthest the wrong way round, if any are."""
    values = np.array(estimates)
    falls = (values[:, None] - values) * setup.above
    low, high = (int(each) for each in np.unravel_index(falls.argmax(), falls.shape))
    if falls[low, high] < _LEAST_FALL:
        return None
    higher, lower = (f"{setup.grid.label(setup.arms[at])} ({values[at]:.3f})" for at in (high, low))
    return f"estimates a lower toxicity for {higher} than for {lower}, whose doses are no higher"


def _intervals(estimates: Floats, limits: Floats) -> list[Interval]:
    return [Interval(*row) for row in np.vstack((estimates, limits)).T.tolist()]
