"""The partial ordering Bayesian logistic regression model, of Chen and Mozgunov.

logit p = theta1 + theta2 d is computed as theta + b x, with b = theta2 / E[theta2] and
x = logit(skeleton) - mu1. Then log b ~ N(-sigma2^2 / 2, sigma2^2), and mu2 has cancelled.
"""

import numpy as np
from scipy.special import logit

from poblrm.arrays import Floats, Ints
from poblrm.methods.model import Model, Screening, Tails
from poblrm.methods.ordered.arrays import Counts, OrderingArrays
from poblrm.methods.poblrm.design import PoblrmDesign
from poblrm.methods.poblrm.kernels.logistic_fit import fit_logistic, logistic_curves
from poblrm.methods.poblrm.posterior import LogisticPosterior
from poblrm.numerics.lanes import WIDTH
from poblrm.trial import Setup, TrialData

_SCREENING = Screening(estimate=0.0012, tail=0.003)
_EXCESS_SCREENING = Screening(estimate=0.0024, tail=0.025)
_NEVER = -1e6


class Poblrm(Model):
    # The more there are, the more share their sums.
    cases_at_once = 32_768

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
        ends = np.broadcast_to([-1.0, 1.0], (len(self.doses), 2))
        spare = -len(self.doses) % WIDTH
        points = np.pad(np.hstack((ends, self.scaled_doses)), ((0, spare), (0, 0)), mode="edge")
        self._points = points.T.copy()
        self._log_prior = np.pad(self.orderings.log_prior, (0, spare), constant_values=_NEVER)

    def fit(self, data: TrialData) -> "PoblrmFit":
        return PoblrmFit(self, data.patients, data.dlts, leaders_only=False)

    def fit_for_simulation(self, data: TrialData) -> "PoblrmFit":
        by_aic = self.design.ordering_selection == "aic"
        return PoblrmFit(self, data.patients, data.dlts, leaders_only=by_aic)

    def likeliest(
        self, patients: Ints, dlts: Ints, *, curves: bool, leaders_only: bool
    ) -> tuple[Floats, Floats]:
        """By state and ordering: the best fit's score and, if asked for, intercept and slope."""
        scores = np.empty((len(patients), len(self.doses)))
        found = np.zeros((len(patients) * curves, len(self.doses), 2))
        fixed = self._points, np.array(self.pseudo_prior, np.float64), self._log_prior
        if not fit_logistic(patients, dlts, *fixed, leaders_only, scores, found):
            raise ArithmeticError("a logistic fit did not converge")
        return scores, found


class PoblrmFit:
    def __init__(self, model: Poblrm, patients: Ints, dlts: Ints, *, leaders_only: bool) -> None:
        self._model, self._counts = model, Counts.of(patients, dlts)
        self._by_mode = model.design.estimate == "pseudo-mode"
        # The latest tails' cases and moments, which are at least as good as the quick ones.
        self._summed: tuple[Ints | None, Ints | None, Floats] = None, None, np.empty(0)
        by_aic = model.design.ordering_selection == "aic"
        if by_aic or self._by_mode:
            self.scores, self._curves = model.likeliest(
                patients, dlts, curves=self._by_mode, leaders_only=leaders_only
            )
        if not by_aic:
            every = model.orderings.every(len(patients))
            moments = model.normal.moments(self._counts, *every, fine=True)
            self.scores = moments[:, 0].reshape(len(patients), -1) + model.orderings.log_prior

    def estimates(self, rows: Ints, orderings: Ints, *, fine: bool) -> Floats:
        if self._by_mode:
            a, b = self._curves[rows, orderings].T.copy()
            return logistic_curves(a, b, self._model.scaled_doses, orderings)
        if not fine and self._summed[0] is rows and self._summed[1] is orderings:
            moments = self._summed[2]
        else:
            moments = self._model.normal.moments(self._counts, rows, orderings, fine=fine)
        _, theta, b = moments.T.copy()
        return logistic_curves(theta, b, self._model.doses, orderings)

    def exceedance(self, rows: Ints, orderings: Ints, tails: Tails, *, fine: bool) -> Floats:
        posterior = self._model.pseudo if self._by_mode else self._model.normal
        found, moments = posterior.exceedance(self._counts, rows, orderings, tails, fine=fine)
        self._summed = rows, orderings, moments
        return found
