"""What a design believes before the first patient.

These are the model's own estimates and limits with no data, so they cannot differ from what the
decisions use.
"""

from typing import NamedTuple

import numpy as np

from poblrm.errors import InputError
from poblrm.methods.design import Blrm2Design, Design, PoblrmDesign
from poblrm.methods.intervals import credible_limits
from poblrm.methods.poblrm.pseudo_prior import pseudo_prior
from poblrm.methods.priors import PseudoPrior
from poblrm.methods.registry import build_model
from poblrm.project.project import Project


class Curve(NamedTuple):
    """Toxicities with their 95% limits, in the order of `PriorView.arms`."""

    estimate: tuple[float, ...]
    lower: tuple[float, ...]
    upper: tuple[float, ...]


class PseudoView(NamedTuple):
    counts: PseudoPrior
    curve: Curve
    words: str


class PriorView(NamedTuple):
    arms: tuple[int, ...]
    by_position: bool
    """The curves belong to places in any ordering, and `arms` is the control and the first one."""
    curve: Curve
    pseudo: PseudoView | None
    target: float
    excess: bool

    @property
    def absolute_target(self) -> float:
        """A target on the excess scale is added to the control's prior toxicity."""
        return self.target + self.excess * self.curve.estimate[0]


def prior_view(project: Project, design: Design) -> PriorView:
    project = project.edit(orderings=project.orderings[:1], scenarios=())
    target = project.trial.target, project.trial.excess
    if isinstance(design, Blrm2Design):
        arms = tuple(project.arms)
        return PriorView(arms, False, _curve(project, design, arms), None, *target)
    arms = (*project.arms[: project.arms.index(1)], *project.orderings[0].order)
    if not isinstance(design, PoblrmDesign):
        return PriorView(arms, True, _curve(project, design, arms), None, *target)
    normal, pseudo = (
        _curve(project, design.edit(estimate=estimate, ordering_selection="aic"), arms)
        for estimate in ("normal-mean", "pseudo-mode")
    )
    counts = pseudo_prior(design, project.grid.size)
    return PriorView(
        arms, True, normal, PseudoView(counts, pseudo, _words(design, counts)), *target
    )


def _curve(project: Project, design: Design, arms: tuple[int, ...]) -> Curve:
    nothing, first = np.zeros((1, len(arms)), np.int64), np.array([0])
    try:
        fit = build_model(project, design).fit(nothing, nothing)
    except ArithmeticError as error:
        raise InputError(f"the prior is too extreme to draw: {error}") from None
    indices = np.array([project.arms.index(arm) for arm in arms])
    estimates = fit.estimates(first, first, fine=True)[0, indices]
    lower, upper = credible_limits(fit, 0, indices)
    return Curve(*(tuple(each.tolist()) for each in (estimates, lower, upper)))


def _words(design: PoblrmDesign, counts: PseudoPrior) -> str:
    low_dlts, low, high_dlts, high = map(_count, counts)
    uses = {
        ("aic", "normal-mean"): "It is used to choose the ordering.",
        ("aic", "pseudo-mode"): "It is used to choose the ordering, and for the estimates.",
        ("marginal-likelihood", "pseudo-mode"): "It is used for the estimates.",
        ("marginal-likelihood", "normal-mean"): "This design does not use it.",
    }
    return (
        f"The {'typed' if design.pseudo_prior else 'matched'} pseudo prior is worth {low} patients "
        f"({low_dlts} with a DLT) at the lowest combination, and {high} ({high_dlts} with a DLT) "
        f"at the highest. {uses[design.ordering_selection, design.estimate]}"
    )


def _count(value: float) -> str:
    return f"{value:,.1f}" if value >= 1 else f"{value:.2g}"
