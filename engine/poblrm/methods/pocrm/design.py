"""The POCRM's values, its starting prior, its field and its protocol text."""

import math
from collections.abc import Iterator
from typing import Literal, Self

from poblrm.grid import Grid
from poblrm.methods.design import Parameter
from poblrm.methods.model import Model
from poblrm.methods.ordered.design import (
    MARGINAL_SCORE,
    SAME_POSTERIOR,
    SKELETON_PARAMETERS,
    OrderedDesign,
    starting_skeleton,
)
from poblrm.methods.priors import CONTROL_TOXICITY, SIGMAS, Sigma, aim_of
from poblrm.trial import Setup, Trial
from poblrm.values import Clause, FormField, Value, number

_SIGMA = (
    "The standard deviation of a, where toxicity = skeleton ^ exp(a). A larger one lets the data "
    "move the curve sooner."
)


class PowerPrior(Value):
    """a ~ N(0, sigma^2), for toxicity = skeleton ^ exp(a)."""

    sigma: Sigma


class PocrmDesign(OrderedDesign):
    model: Literal["pocrm"] = "pocrm"
    prior: PowerPrior
    estimate: Literal["plug-in", "posterior-mean"] = "plug-in"

    short_name = "POCRM"
    long_name = "partial ordering continual reassessment method (POCRM)"
    summary = "a one-parameter power curve along the best ordering"
    references = (
        "Wages NA, Conaway MR, O’Quigley J. Continual reassessment method for partial ordering. "
        "Biometrics 2011; 67: 1555–1563.",
    )
    tunable = SKELETON_PARAMETERS | {
        "sigma": Parameter(("prior", "sigma"), "sigma", _SIGMA, SIGMAS)
    }

    @classmethod
    def starter(cls, grid: Grid, trial: Trial) -> Self:
        aim = aim_of(trial)
        first, odds = aim / 2, 3
        if trial.control:
            # The control's patients hold the one parameter back. To stop, the skeleton must start
            # well clear of the control; to reach the top, it must be flatter.
            first, odds = max(aim / 2, min(0.7 * aim, 0.14)), 2
        if trial.excess:
            # The excess of p ^ t over (p ^ r) ^ t peaks near log(r) / e. The trial can stop only if
            # that peak is past the target, so put it a quarter beyond.
            first = CONTROL_TOXICITY ** math.exp(-math.e * (1.25 * (aim - CONTROL_TOXICITY)))
        skeleton, control = starting_skeleton(grid, trial, first, odds)
        prior = PowerPrior(sigma=1)
        return cls(name=cls.short_name, skeleton=skeleton, prior=prior, control_prior=control)

    def build(self, setup: Setup) -> Model:
        from poblrm.methods.pocrm.model import Pocrm

        return Pocrm(setup, self)

    def prior_rows(self, setup: Setup) -> list[list[FormField]]:
        return [[FormField(("prior", "sigma"), "sigma", _SIGMA)]]

    def estimation_row(self) -> list[FormField]:
        tip = (
            "Plug-in: the curve at the posterior mean of a.\nPosterior mean: the mean of each "
            "toxicity itself. Averaged over the orderings, that is the BMA-POCRM."
        )
        options = [("plug-in", "Plug-in"), ("posterior-mean", "Posterior mean")]
        return [FormField(("estimate",), "Estimate", tip, "choice", options)]

    def curve_clauses(self, setup: Setup) -> Iterator[Clause]:
        yield Clause("ψ(r) = p(r) ^ exp(a)", formula=True)
        sigma = number(self.prior.sigma)
        yield Clause(f"The prior of a is normal, with mean 0 and standard deviation {sigma}.")

    def fitting_texts(self, setup: Setup) -> tuple[str, str]:
        estimates = "The posterior mean of a is put into the model."
        if self.estimate == "posterior-mean":
            estimates = "Each estimate is the posterior mean of that toxicity."
        return f"{MARGINAL_SCORE} under the prior of a", f"{estimates} {SAME_POSTERIOR}"

    def stop_advice(self, trial: Trial) -> str:
        if trial.excess:
            return "With one parameter, the POCRM can hardly estimate an excess: try the POBLRM."
        return super().stop_advice(trial)
