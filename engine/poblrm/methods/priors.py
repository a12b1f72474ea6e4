"""What the methods' priors share."""

import math
from typing import Annotated

from pydantic import AfterValidator, Field

from poblrm import limits
from poblrm.errors import Place
from poblrm.methods.design import Parameter
from poblrm.trial import Trial
from poblrm.values import FormField, Number, Value, number

CONTROL_TOXICITY = 0.05
SIGMAS = (0.5, 1.0, 2.0, 5.0, 10.0)
NORMAL_TEXT = (
    "θ₁ and log θ₂ are independent and normal, with means μ₁ and μ₂ and standard deviations σ₁ "
    "and σ₂."
)
_NORMAL = {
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


def _sigma(value: float) -> float:
    if not limits.SIGMA_MIN <= value <= limits.SIGMA_MAX:
        raise ValueError(
            f"must be a standard deviation from {limits.SIGMA_MIN:g} to {limits.SIGMA_MAX:g}, "
            f"not {value:g}"
        )
    return value


Sigma = Annotated[Number, AfterValidator(_sigma)]
Mu = Annotated[Number, Field(ge=-limits.MU_MAX, le=limits.MU_MAX)]


class NormalPrior(Value):
    """theta1 ~ N(mu1, sigma1^2) and log theta2 ~ N(mu2, sigma2^2)."""

    mu1: Mu
    mu2: Mu
    sigma1: Sigma
    sigma2: Sigma

    @property
    def text(self) -> str:
        values = (self.mu1, self.mu2, self.sigma1, self.sigma2)
        return "μ₁ = {}, μ₂ = {}, σ₁ = {} and σ₂ = {}".format(*map(number, values))


def normal_row(place: Place, effect_of_mu2: str) -> list[FormField]:
    tips = _NORMAL | {"mu2": f"{_NORMAL['mu2']} {effect_of_mu2}"}
    return [FormField((*place, key), key, tips[key]) for key in ("mu1", "sigma1", "mu2", "sigma2")]


def normal_parameters(place: Place, *grids: tuple[float, ...]) -> dict[str, Parameter]:
    pairs = zip(_NORMAL.items(), grids, strict=True)
    return {key: Parameter((*place, key), key, meaning, grid) for (key, meaning), grid in pairs}


def logit(probability: float) -> float:
    return math.log(probability / (1 - probability))


def aim_of(trial: Trial) -> float:
    """The absolute toxicity to centre a prior on, kept where a skeleton has room round it."""
    if trial.excess:
        return min(CONTROL_TOXICITY + max(trial.target, 0.02), 0.95)
    return min(max(trial.target, 0.005), 0.95)
