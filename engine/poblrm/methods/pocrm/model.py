"""The Bayesian partial ordering continual reassessment method: toxicity = skeleton ^ exp(a)."""

import math
from functools import cache, partial

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.methods.model import Model, Tails
from poblrm.methods.ordered.arrays import Counts, OrderingArrays, between, in_use
from poblrm.methods.pocrm.design import PocrmDesign
from poblrm.methods.pocrm.kernels.power_posterior import PowerLattice, power_curves, power_posterior
from poblrm.numerics.quadrature import CHUNK, step_weights, ticks
from poblrm.trial import Setup, TrialData

# The gap between nodes, in the smallest standard deviation that the posterior can have.
_FOR_MEANS, _FOR_TAILS = 1.1, 0.55
_FAR = 60.0


class Pocrm(Model):
    positions: Ints

    def __init__(self, setup: Setup, design: PocrmDesign) -> None:
        self.orderings = OrderingArrays.of(setup)
        self.positions = self.orderings.positions
        log_skeleton = np.log(design.prior_toxicities(setup.grid))
        self.log_skeletons = log_skeleton[self.positions]
        self.by_mean = design.estimate == "posterior-mean"
        self._lattice = cache(partial(_lattice, log_skeleton, design.prior.sigma))

    def fit(self, data: TrialData) -> "PocrmFit":
        return PocrmFit(self, data.patients, data.dlts)

    def posterior(
        self,
        counts: Counts,
        rows: Ints,
        orderings: Ints,
        tails: Tails | None = None,
        *,
        means: bool = False,
    ) -> Floats:
        def solve(size: int, part: Ints | slice) -> Floats:
            if tails is None:
                lattice, positions = self._lattice(size, _FOR_MEANS, means), self.positions
                local, bounds = orderings[part], np.empty((len(positions), 0), np.int64)
            else:
                used, local = in_use(orderings[part])
                lattice, positions = self._lattice(size, _FOR_TAILS, False), self.positions[used]
                bounds = ticks(_bounds(self.log_skeletons[used], tails) / lattice.step)
            bounds, weights = np.ascontiguousarray(bounds), step_weights(lattice.log_prior.dtype)
            return power_posterior(
                *counts[:2], rows[part], local, positions, lattice, bounds, weights
            )

        return counts.by_size(rows, solve)


class PocrmFit:
    def __init__(self, model: Pocrm, patients: Ints, dlts: Ints) -> None:
        self._model, self._counts = model, Counts.of(patients, dlts)
        found = model.posterior(self._counts, *model.orderings.every(len(patients)))
        found = found.reshape(len(patients), -1, 2)
        self._means = found[:, :, 1]
        self.scores: Floats = found[:, :, 0] + model.orderings.log_prior

    def estimates(self, rows: Ints, orderings: Ints, *, fine: bool) -> Floats:
        if self._model.by_mean:
            means = self._model.posterior(self._counts, rows, orderings, means=True)[:, 2:]
            return np.take_along_axis(means, self._model.positions[orderings], axis=1)
        return power_curves(self._means[rows, orderings], self._model.log_skeletons, orderings)

    def exceedance(self, rows: Ints, orderings: Ints, tails: Tails, *, fine: bool) -> Floats:
        masses = self._model.posterior(self._counts, rows, orderings, tails)[:, 2:]
        found = between(masses, len(tails.arms))
        # Toxicity falls as a rises.
        return found if tails.excess else 1 - found


def _lattice(
    log_skeleton: Floats, sigma: float, patients: int, gap: float, means: bool
) -> PowerLattice:
    # A patient holds at most 0.65 of information on a.
    step = gap / math.sqrt(0.65 * patients + sigma**-2 + 4)
    # The data cannot pull a further than the prior's cost exceeds the misfit at a = 0.
    misfit = -patients * min(log_skeleton[0], math.log(-math.expm1(log_skeleton[-1])))
    reach = min(sigma * math.sqrt(2 * misfit + 50), 7 * sigma + 25)
    size = CHUNK * (2 * math.ceil(reach / step / CHUNK) + 1)
    a = (np.arange(size) - size // 2) * step
    log_toxic = log_skeleton[:, None] * np.exp(a)
    log_safe = np.log(-np.expm1(log_toxic))
    toxic = np.exp(log_toxic).ravel() if means else np.empty(0)
    return PowerLattice(step, -0.5 * (a / sigma) ** 2, log_toxic.ravel(), log_safe.ravel(), toxic)


def _bounds(log_skeletons: Floats, tails: Tails) -> Floats:
    """By ordering and question: the a at which the limit is crossed."""
    own, control = log_skeletons[:, tails.arms], log_skeletons[:, :1]
    if not tails.excess:
        return np.asarray(np.log(np.log(tails.limits) / own))
    # The excess rises to one peak and falls again. Bisect for a crossing on each side.
    gap = np.maximum(own - control, 1e-300)
    inside = np.stack([np.log(np.log1p(gap / -own) / gap)] * 2)
    outside = np.array([-_FAR, _FAR])[:, None, None]
    for _ in range(26):
        middle = (inside + outside) / 2
        above = np.exp(own * np.exp(middle)) - np.exp(control * np.exp(middle)) > tails.limits
        inside, outside = np.where(above, middle, inside), np.where(above, outside, middle)
    return np.concatenate(inside, axis=1)
