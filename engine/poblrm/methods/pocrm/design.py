"""A POCRM design: its values in the project file, its starting prior, its form and its words.

The model is toxicity = skeleton ^ exp(a), along an ordering of the combinations. The skeleton is
the prior toxicities of the ordering's positions. The arithmetic is in `model`.
"""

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
    FittingTexts,
    OrderedDesign,
    starting_skeleton,
)
from poblrm.methods.priors import CONTROL_TOXICITY, SIGMAS, Sigma, central_toxicity
from poblrm.trial import Setup, Trial
from poblrm.values import Clause, FormField, Value, number

_SIGMA_TIP = (
    "The standard deviation of a, where toxicity = skeleton ^ exp(a). A larger one lets the data "
    "move the curve sooner."
)


class PowerPrior(Value):
    """The prior a ~ N(0, sigma^2), for toxicity = skeleton ^ exp(a)."""

    sigma: Sigma


class PocrmDesign(OrderedDesign):
    """A design that fits a one-parameter power curve along each ordering.

    Attributes
    ----------
    prior
        The prior of a.
    estimate
        "plug-in" is the curve at the posterior mean of a. "posterior-mean" is the posterior mean of
        each toxicity itself.
    """

    model: Literal["pocrm"] = "pocrm"
    prior: PowerPrior
    estimate: Literal["plug-in", "posterior-mean"] = "plug-in"

    short_name = "POCRM"
    long_name = "partial ordering continual reassessment method (POCRM)"
    summary = "a one-parameter power curve along the best ordering"
    title = "POCRM, the partial ordering CRM"
    when_to_use = "For a protocol that asks for the established one-parameter model."
    references = (
        "Wages NA, Conaway MR, O’Quigley J. Continual reassessment method for partial ordering. "
        "Biometrics 2011; 67: 1555–1563.",
    )
    tunable = SKELETON_PARAMETERS | {
        "sigma": Parameter(("prior", "sigma"), "sigma", _SIGMA_TIP, SIGMAS)
    }

    @classmethod
    def starter(cls, grid: Grid, trial: Trial) -> Self:
        """Return a design with a skeleton that suits the trial's target, and sigma = 1.

        The skeleton rises from `first` towards a toxicity with `top_odds_ratio` times the target's
        odds. The numbers are this program's defaults, which calibration can improve on.
        """
        aim = central_toxicity(trial)
        if trial.excess:
            # The excess of p ^ t over (p ^ r) ^ t peaks near log(r) / e. The trial can stop only if
            # that peak is past the target, so put it a quarter beyond.
            peak = 1.25 * (aim - CONTROL_TOXICITY)
            first = CONTROL_TOXICITY ** math.exp(-math.e * peak)
            top_odds_ratio = 2
        elif trial.control:
            # The control's patients hold the one parameter back. To stop, the skeleton must start
            # well clear of the control; to reach the top, it must be flatter.
            first = max(aim / 2, min(0.7 * aim, 0.14))
            top_odds_ratio = 2
        else:
            first = aim / 2
            top_odds_ratio = 3
        skeleton, control_prior = starting_skeleton(grid, trial, first, top_odds_ratio)
        prior = PowerPrior(sigma=1)
        return cls(name=cls.short_name, skeleton=skeleton, prior=prior, control_prior=control_prior)

    def build(self, setup: Setup) -> Model:
        """Return the model that this design fits."""
        # Imported here, to keep Numba out of the program's start.
        from poblrm.methods.pocrm.model import Pocrm

        return Pocrm(
            setup,
            prior_toxicities=self.prior_toxicities(setup.grid),
            sigma=self.prior.sigma,
            by_mean=self.estimate == "posterior-mean",
        )

    def prior_rows(self, setup: Setup) -> list[list[FormField]]:
        """Return the form's row for sigma."""
        return [[FormField(("prior", "sigma"), "sigma", _SIGMA_TIP)]]

    def estimation_row(self) -> list[FormField]:
        """Return the form's field for the kind of estimate."""
        tip = (
            "Plug-in: the curve at the posterior mean of a.\nPosterior mean: the mean of each "
            "toxicity itself. Averaged over the orderings, that is the BMA-POCRM."
        )
        options = [("plug-in", "Plug-in"), ("posterior-mean", "Posterior mean")]
        return [FormField(("estimate",), "Estimate", tip, "choice", options)]

    def curve_clauses(self, setup: Setup) -> Iterator[Clause]:
        """Yield the formula and the prior, for a protocol."""
        yield Clause("ψ(r) = p(r) ^ exp(a)", formula=True)
        sigma = number(self.prior.sigma)
        yield Clause(f"The prior of a is normal, with mean 0 and standard deviation {sigma}.")

    def fitting_texts(self, setup: Setup) -> FittingTexts:
        """Return a protocol's words for an ordering's score, and for the estimates."""
        if self.estimate == "posterior-mean":
            estimates = "Each estimate is the posterior mean of that toxicity."
        else:
            estimates = "The posterior mean of a is put into the model."
        return FittingTexts(
            score=f"{MARGINAL_SCORE} under the prior of a",
            estimates=f"{estimates} {SAME_POSTERIOR}",
        )

    def stop_advice(self, trial: Trial) -> str:
        """Return what to try if the design does not stop when every patient has a DLT."""
        if trial.excess:
            return "With one parameter, the POCRM can hardly estimate an excess: try the POBLRM."
        return super().stop_advice(trial)
