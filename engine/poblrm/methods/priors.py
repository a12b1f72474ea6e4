"""What the methods' priors share: the normal prior of a logistic curve, and starting values.

A logistic curve is logit(toxicity) = theta1 + theta2 * dose. Its normal prior is on theta1 and on
log theta2, so that the slope is positive.
"""

import math
from typing import Annotated

from pydantic import AfterValidator, Field

from poblrm import limits
from poblrm.errors import Place
from poblrm.methods.design import Parameter
from poblrm.trial import Trial
from poblrm.values import FormField, Number, Value, number

CONTROL_TOXICITY = 0.05
"""A new design's guess at a control's toxicity. It is that of the paper's randomised trial.

The paper is Chen and Mozgunov, arXiv 2409.10352.
"""
SIGMAS = (0.5, 1.0, 2.0, 5.0, 10.0)
"""The standard deviations that calibration, the search over a grid of prior values, tries."""
NORMAL_TEXT = (
    "θ₁ and log θ₂ are independent and normal, with means μ₁ and μ₂ and standard deviations σ₁ "
    "and σ₂."
)
_MEANINGS = {
    "mu1": "The mean of the intercept, on the logit scale. The curve pivots about the toxicity "
    "with this logit, where it is most certain.",
    "mu2": "The mean of the log slope.",
    "sigma1": "The standard deviation of the intercept: how far the whole curve may be up or down.",
    "sigma2": "The standard deviation of the log slope: how much steeper or flatter than the "
    "skeleton the curve may be.",
}

INDUSTRY_APPROACH = (
    "Neuenschwander B, Matano A, Tang Z, Roychoudhury S, Wandel S, Bailey S. A Bayesian "
    "industry approach to Phase I combination trials in oncology. In: Statistical Methods in "
    "Drug Combination Studies. CRC Press, 2015: 95–135."
)
"""The source of both logistic models with an interaction."""


def _checked_sigma(value: float) -> float:
    """Return a standard deviation, or refuse one that the quadrature is not tested for."""
    if not limits.SIGMA_MIN <= value <= limits.SIGMA_MAX:
        raise ValueError(
            f"must be a standard deviation from {limits.SIGMA_MIN:g} to {limits.SIGMA_MAX:g}, "
            f"not {value:g}"
        )
    return value


Sigma = Annotated[Number, AfterValidator(_checked_sigma)]
Mu = Annotated[Number, Field(ge=-limits.MU_MAX, le=limits.MU_MAX)]


class NormalPrior(Value):
    """The independent priors theta1 ~ N(mu1, sigma1^2) and log theta2 ~ N(mu2, sigma2^2)."""

    mu1: Mu
    mu2: Mu
    sigma1: Sigma
    sigma2: Sigma

    @property
    def text(self) -> str:
        """The four values, for a protocol."""
        return (
            f"μ₁ = {number(self.mu1)}, μ₂ = {number(self.mu2)}, "
            f"σ₁ = {number(self.sigma1)} and σ₂ = {number(self.sigma2)}"
        )


def normal_row(place: Place, effect_of_mu2: str) -> list[FormField]:
    """Return the form's fields for the normal prior at `place`, adding a sentence to mu2's tip."""
    tips = _MEANINGS | {"mu2": f"{_MEANINGS['mu2']} {effect_of_mu2}"}
    return [FormField((*place, key), key, tips[key]) for key in ("mu1", "sigma1", "mu2", "sigma2")]


def normal_parameters(
    place: Place,
    mu1s: tuple[float, ...],
    mu2s: tuple[float, ...],
    sigma1s: tuple[float, ...],
    sigma2s: tuple[float, ...],
) -> dict[str, Parameter]:
    """Return the normal prior at `place` as calibration's parameters, with the values to try."""
    to_try = {"mu1": mu1s, "mu2": mu2s, "sigma1": sigma1s, "sigma2": sigma2s}
    return {
        key: Parameter((*place, key), key, _MEANINGS[key], values) for key, values in to_try.items()
    }


def logit(probability: float) -> float:
    """Return the log of the odds."""
    return math.log(probability / (1 - probability))


def central_toxicity(trial: Trial) -> float:
    """Return the toxicity to centre a new design's prior on.

    It is the target, plus the usual control's toxicity if the target is an excess. It is kept far
    enough from 0 and 1, and from the control, for a skeleton to have room round it. The bounds only
    shape a starting prior, which the user may change.
    """
    if trial.excess:
        return min(CONTROL_TOXICITY + max(trial.target, 0.02), 0.95)
    return min(max(trial.target, 0.005), 0.95)
