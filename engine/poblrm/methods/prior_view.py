"""What a design believes before the first patient.

These are the model's own estimates and limits with no data, so they cannot differ from what the
decisions use.
"""

from typing import NamedTuple

import numpy as np

from poblrm.errors import InputError
from poblrm.methods.dose_view import DoseCurve, Risks
from poblrm.methods.model import Model, PseudoPrior, credible_limits
from poblrm.trial import Setup, TrialData


class Curve(NamedTuple):
    """Toxicities with their 95% limits, in the order of `PriorView.arms`."""

    estimate: tuple[float, ...]
    lower: tuple[float, ...]
    upper: tuple[float, ...]


class PseudoView(NamedTuple):
    counts: PseudoPrior
    curve: Curve
    words: str
    as_typed: PseudoPrior
    """The counts, rounded and within the limits of typed ones."""
    used: bool


class PriorView(NamedTuple):
    arms: tuple[int, ...]
    by_position: bool
    """The curves belong to places in any ordering, and `arms` is the control and the first one."""
    curve: Curve
    pseudo: PseudoView | None
    target: float
    excess: bool
    note: str = ""
    """For a caption."""
    by_dose: tuple[DoseCurve, ...] = ()
    """By drug, for a model on real doses."""
    risks: Risks | None = None

    @property
    def absolute_target(self) -> float:
        """A target on the excess scale is added to the control's prior toxicity."""
        return self.target + self.excess * self.curve.estimate[0]


def viewed(model: Model, setup: Setup, arms: tuple[int, ...]) -> PriorView:
    first = np.array([0])
    try:
        fit = model.fit(TrialData.empty(len(arms)))
    except ArithmeticError as error:
        raise InputError(f"the prior is too extreme to draw: {error}") from None
    indices = np.array([setup.arms.index(arm) for arm in arms])
    estimates = fit.estimates(first, first, fine=True)[0, indices]
    lower, upper = credible_limits(fit, 0, indices)
    curve = Curve(*(tuple(each.tolist()) for each in (estimates, lower, upper)))
    by_position = model.positions is not None
    return PriorView(arms, by_position, curve, None, setup.trial.target, setup.trial.excess)
