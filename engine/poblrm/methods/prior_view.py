"""What a design believes before the first patient, as plain values for the window and reports.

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
    """Toxicities with their 95% credible limits, in the order of `PriorView.arms`."""

    estimate: tuple[float, ...]
    lower: tuple[float, ...]
    upper: tuple[float, ...]


class PseudoView(NamedTuple):
    """A pseudo prior: two imaginary cohorts, at the lowest and the highest combination.

    Attributes
    ----------
    counts
        The DLTs and patients of the lowest cohort, then those of the highest.
    curve
        The toxicities that these cohorts alone would give.
    words
        A caption that says what they are worth, and what they are used for.
    as_typed
        The counts, rounded and brought within the limits of those that a user may type.
    used
        Whether the design uses them at all.
    """

    counts: PseudoPrior
    curve: Curve
    words: str
    as_typed: PseudoPrior
    used: bool


class PriorView(NamedTuple):
    """All that the window and the reports show of a design's prior.

    Attributes
    ----------
    arms
        The combination number of each point of the curves, with 0 for the control.
    by_position
        Whether the curves belong to the positions in any ordering. `arms` is then any control,
        followed by the first ordering.
    curve
        The prior toxicities.
    pseudo
        The pseudo prior, for a method that has one.
    target
        The trial's target.
    excess
        Whether that target is a toxicity less the control's.
    note
        A sentence for the caption.
    by_dose
        A curve for each drug given alone, for a model on real doses.
    risks
        Each combination's chances of being below, in and above the target band, for such a model.
    """

    arms: tuple[int, ...]
    by_position: bool
    curve: Curve
    pseudo: PseudoView | None
    target: float
    excess: bool
    note: str = ""
    by_dose: tuple[DoseCurve, ...] = ()
    risks: Risks | None = None

    @property
    def absolute_target(self) -> float:
        """The target as a toxicity. An excess is added to the control's prior toxicity."""
        return self.target + self.curve.estimate[0] if self.excess else self.target


def prior_view_of(model: Model, setup: Setup, arms: tuple[int, ...]) -> PriorView:
    """Return a model's prior, by fitting it to no data. `arms` lists every arm, in drawing order.

    Raises `InputError` if the prior is too extreme for the model to be fitted.
    """
    try:
        fit = model.fit(TrialData.empty(len(arms)))
    except ArithmeticError as error:
        raise InputError(f"the prior is too extreme to draw: {error}") from None
    indices = np.array([setup.arms.index(arm) for arm in arms])
    only_state = first_ordering = np.array([0])
    estimates = fit.estimates(only_state, first_ordering, fine=True)[0, indices]
    lower, upper = credible_limits(fit, 0, indices)
    return PriorView(
        arms=arms,
        by_position=model.positions is not None,
        curve=Curve(tuple(estimates.tolist()), tuple(lower.tolist()), tuple(upper.tolist())),
        pseudo=None,
        target=setup.trial.target,
        excess=setup.trial.excess,
    )
