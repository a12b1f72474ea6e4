"""The combinations that may be at the target when a trial ends."""

from collections.abc import Sequence

import numpy as np

from poblrm.conduct.recommendation import Arm, Plausible
from poblrm.methods import Fit, Tails
from poblrm.project import Project

_SHARE = 0.5
_LEAST = 0.05
_NEGLIGIBLE = 1e-6


def plausible(
    project: Project,
    fit: Fit,
    weights: Sequence[float],
    band: tuple[float, float],
    arms: Sequence[Arm],
    selected: int | None,
) -> tuple[Plausible, ...]:
    """The selected arm, then each that is at least half as likely to lie in the target band.

    The probabilities are averaged over the orderings by their `weights`: under one ordering alone,
    its rivals' candidates would never show. Arms that are excluded as unsafe are left out, and so
    are those with a probability below 0.05.
    """
    if selected is None:
        return ()
    shares = np.array(weights)
    orderings = np.flatnonzero(shares > _NEGLIGIBLE)
    indices = np.arange(len(arms))
    tails = Tails(np.repeat(indices, 2), np.tile(band, len(arms)), project.trial.excess)
    above = fit.exceedance(np.zeros_like(orderings), orderings, tails, fine=True)
    within = shares[orderings] @ np.maximum(above[:, 0::2] - above[:, 1::2], 0)
    found = [Plausible(*pair) for pair in zip(project.arms, within.tolist(), strict=True)]
    chosen = found[project.arms.index(selected)]
    others = [
        each
        for each, arm in zip(found, arms, strict=True)
        if each is not chosen
        and each.probability >= max(_SHARE * chosen.probability, _LEAST)
        and not any(exclusion.for_toxicity for exclusion in arm.exclusions)
    ]
    return (chosen, *sorted(others, key=lambda each: -each.probability))
