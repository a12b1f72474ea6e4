"""The two-dimensional Bayesian logistic regression model, by importance sampling from the prior."""

import numpy as np
from scipy.special import expit, log_expit, logit, ndtri
from scipy.stats import qmc

from poblrm.arrays import Floats, Ints
from poblrm.design.designs import Blrm2Design
from poblrm.design.priors import skeleton_values
from poblrm.design.project import Project
from poblrm.errors import InputError
from poblrm.models.model import Screening, Tails

_POINTS = 2**13
_LEAST_EFFECTIVE = 30


class Blrm2:
    positions = None
    screening = Screening(estimate=0.0, tail=0.0)

    def __init__(self, project: Project, design: Blrm2Design) -> None:
        z = ndtri(qmc.Sobol(5, seed=0).random(_POINTS)).T
        z = np.hstack((z, z[[2, 3, 0, 1, 4]]))
        logits, doses = [], []
        for index, agent in enumerate(design.agents):
            prior, levels = agent.prior, np.array(project.grid.cells)[:, index, None]
            x = logit(skeleton_values(agent.skeleton, project.grid.shape[index])) - prior.mu1
            doses.append(x[levels] / np.exp(prior.mu2 + prior.sigma2**2 / 2))
            slope = np.exp(prior.mu2 + prior.sigma2 * z[2 * index + 1])
            logits.append(prior.mu1 + prior.sigma1 * z[2 * index] + slope * doses[-1])
        zeta = design.interaction.mu + design.interaction.sigma * z[4]
        both = np.logaddexp(np.logaddexp(*logits), sum(logits)) + zeta * (doses[0] * doses[1])
        self.toxicities = expit(both)
        self.logs = np.vstack((log_expit(both), log_expit(-both)))

    def fit(self, patients: Ints, dlts: Ints) -> "Blrm2Fit":
        return Blrm2Fit(self, patients, dlts)


class Blrm2Fit:
    def __init__(self, model: Blrm2, patients: Ints, dlts: Ints) -> None:
        self._model, self._counts = model, np.hstack((dlts, patients - dlts)).astype(float)
        self.scores: Floats = np.zeros((len(patients), 1))

    def estimates(self, rows: Ints, orderings: Ints, *, fine: bool) -> Floats:
        return self._means(rows, self._model.toxicities)

    def exceedance(self, rows: Ints, orderings: Ints, tails: Tails, *, fine: bool) -> Floats:
        above = self._model.toxicities[tails.arms] > tails.limits[:, None]
        return self._means(rows, above.astype(float))

    def _means(self, rows: Ints, values: Floats) -> Floats:
        found = np.empty((len(rows), len(values)))
        for index, row in enumerate(rows):
            logs = np.einsum("a,an->n", self._counts[row], self._model.logs)
            weights = np.exp(logs - logs.max())
            weights /= weights.sum()
            if 1 / np.square(weights).sum() < _LEAST_EFFECTIVE:
                raise InputError("the 2BLRM's prior is too wide for these data")
            found[index] = np.einsum("an,n->a", values, weights)
        return found
