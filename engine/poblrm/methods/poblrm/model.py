"""The partial ordering Bayesian logistic regression model, of Chen and Mozgunov.

logit p = theta1 + theta2 d is computed as theta + b x, with b = theta2 / E[theta2] and
x = logit(skeleton) - mu1. Then log b ~ N(-sigma2^2 / 2, sigma2^2), and mu2 has cancelled.
"""

import numpy as np
from scipy.special import logit

from poblrm.arrays import Floats, Ints
from poblrm.methods.model import Model, Screening, Tails
from poblrm.methods.ordered.arrays import OrderingArrays
from poblrm.methods.poblrm.design import PoblrmDesign
from poblrm.methods.poblrm.kernels.logistic_fit import fit_logistic, logistic_curves
from poblrm.methods.poblrm.posterior import LogisticPosterior
from poblrm.numerics.lanes import WIDTH
from poblrm.trial import Setup

_SCREENING = Screening(estimate=0.0012, tail=0.003)
_EXCESS_SCREENING = Screening(estimate=0.0024, tail=0.025)


class Poblrm(Model):
    def __init__(self, setup: Setup, design: PoblrmDesign) -> None:
        self.design = design
        screening = _EXCESS_SCREENING if setup.trial.excess else _SCREENING
        by_mode = design.estimate == "pseudo-mode"
        self.screening = screening._replace(estimate=0.0) if by_mode else screening
        self.orderings = OrderingArrays.of(setup)
        self.positions = self.orderings.positions
        self.pseudo_prior = pseudo = design.pseudo_counts(setup.grid)
        logits = logit(design.prior_toxicities(setup.grid))
        lowest = len(logits) - setup.grid.size
        doses = logits - design.prior.mu1
        # With no prior on theta and b, any scale will do: this one keeps the fit well conditioned.
        scaled = 2 * (logits - logits[lowest]) / (logits[-1] - logits[lowest]) - 1
        self.normal = LogisticPosterior(self.orderings, doses, design.prior, lowest)
        self.pseudo = LogisticPosterior(self.orderings, scaled, pseudo, lowest)
        self.doses, self.scaled_doses = doses[self.positions], scaled[self.positions]

    def fit(self, patients: Ints, dlts: Ints) -> "PoblrmFit":
        return PoblrmFit(self, patients, dlts)

    def likeliest(self, patients: Ints, dlts: Ints) -> tuple[Floats, Floats, Floats]:
        """By state and ordering: the intercept, slope and log-likelihood of the best fit."""
        count = len(self.doses)
        doses = np.pad(self.scaled_doses, ((0, -count % WIDTH), (0, 0)), mode="edge").T.copy()
        a, b, log_likelihood = np.empty((3, len(patients), doses.shape[1]))
        pseudo = np.array(self.pseudo_prior, dtype=np.float64)
        if not fit_logistic(patients, dlts, doses, pseudo, a, b, log_likelihood):
            raise ArithmeticError("a logistic fit did not converge")
        return a[:, :count], b[:, :count], log_likelihood[:, :count]


class PoblrmFit:
    def __init__(self, model: Poblrm, patients: Ints, dlts: Ints) -> None:
        self._model, self._counts = model, (patients, dlts)
        self._by_mode = model.design.estimate == "pseudo-mode"
        by_aic = model.design.ordering_selection == "aic"
        if by_aic or self._by_mode:
            self._intercepts, self._slopes, evidence = model.likeliest(patients, dlts)
        if not by_aic:
            every = model.orderings.every(len(patients))
            moments = model.normal.moments(patients, dlts, *every, fine=True)
            evidence = moments[:, 0].reshape(len(patients), -1)
        self.scores: Floats = evidence + model.orderings.log_prior

    def estimates(self, rows: Ints, orderings: Ints, *, fine: bool) -> Floats:
        if self._by_mode:
            a, b = self._intercepts[rows, orderings], self._slopes[rows, orderings]
            return logistic_curves(a, b, self._model.scaled_doses, orderings)
        _, theta, b = self._model.normal.moments(*self._counts, rows, orderings, fine=fine).T.copy()
        return logistic_curves(theta, b, self._model.doses, orderings)

    def exceedance(self, rows: Ints, orderings: Ints, tails: Tails, *, fine: bool) -> Floats:
        posterior = self._model.pseudo if self._by_mode else self._model.normal
        return posterior.exceedance(*self._counts, rows, orderings, tails, fine=fine)
