"""The two-dimensional Bayesian logistic regression model, by quasi-Monte Carlo importance sampling.

With o = exp(theta1 + theta2 d) for each agent, a combination's odds are
(oA + oB + oA oB) exp(zeta dA dB). A state takes points from the design's shared sample until its
effective sample size is enough. If the whole of that is too little, it gets a sample of its own.
"""

from typing import NamedTuple

import numpy as np

from poblrm.arrays import Flags, Floats, Ints
from poblrm.methods.blrm2.design import Blrm2Design
from poblrm.methods.blrm2.kernels.race import BEATEN, Course, race
from poblrm.methods.blrm2.samples import Plan, own_tables, shared_table
from poblrm.methods.blrm2.surface import Prior, surface_of
from poblrm.methods.model import Model, Screening, Tails
from poblrm.numerics.weighing import weigh
from poblrm.trial import Setup, TrialData


class _Sizes(NamedTuple):
    """Effective sample sizes."""

    wanted: float
    least: float
    """Below this, the whole of a sample will not do."""


_QUICK_ESTIMATES, _FINE_ESTIMATES = _Sizes(wanted=2e3, least=1e3), _Sizes(wanted=20e3, least=5e3)
# Simulation seldom needs fine tails, so they can afford more.
_QUICK_TAILS, _FINE_TAILS = _Sizes(wanted=700.0, least=350.0), _Sizes(wanted=60e3, least=10e3)
# Arms this close may be taken for a tie, which screening does not doubt.
_FLAT = 1e-7
_UNPAIRED = -1
# Measured: under these bounds, up to five races in 10,000 end otherwise than the fine sums.
# Wider priors than these have rare, large errors.
_BOUND, _WIDE_BOUND, _USUAL_SIGMAS = 0.0095, 0.018, (2, 1, 2, 1, 1)
_LAST_BOUND = 0.003
"""A state's own sample costs as much as thousands of races, so it risks more to spare one."""


class Blrm2(Model):
    screening = Screening(estimate=0.005, tail=0.04)

    def __init__(self, setup: Setup, design: Blrm2Design) -> None:
        prior = Prior(setup.grid, design.agents, design.interaction)
        self._plan = Plan(prior, setup.trial.target, setup.trial.sample_size)
        self.table, surface = shared_table(self._plan), surface_of(prior)
        self.chain = surface.chain
        bound = _WIDE_BOUND if (surface.sigmas > _USUAL_SIGMAS).any() else _BOUND
        self.course = Course(setup.trial.target, bound, _LAST_BOUND, *_FINE_ESTIMATES)
        self.mirrors = np.full(setup.grid.size, _UNPAIRED)
        """By arm: the one that it becomes when two agents with the same prior change places."""
        if design.agents[0].prior == design.agents[1].prior:
            first, second = surface.doses[:, 0], surface.doses[:, 1]
            arms, images = np.nonzero((first[:, None] == second) & (second[:, None] == first))
            self.mirrors[arms] = images

    def fit(self, data: TrialData) -> "Blrm2Fit":
        return Blrm2Fit(self, data.patients, data.dlts)

    def means(self, counts: Ints, rows: Ints, cuts: Floats, *, fine: bool) -> Floats:
        """By state: the posterior means of a table's `rows`, or of their exceeding any `cuts`."""
        if len(cuts):
            wanted, least = _FINE_TAILS if fine else _QUICK_TAILS
        else:
            wanted, least = _FINE_ESTIMATES if fine else _QUICK_ESTIMATES

        found, effective = weigh(self.table, counts, rows, cuts, wanted)
        for state in np.flatnonzero(effective < least):
            own = tuple(counts[state].tolist())
            for table in own_tables(self._plan, own, wanted, effective[state]):
                (means,), (size,) = weigh(table, counts[state : state + 1], rows, cuts, wanted)
                if size > effective[state]:
                    found[state], effective[state] = means, size
                if size >= least:
                    break
        return found


class Blrm2Fit:
    def __init__(self, model: Blrm2, patients: Ints, dlts: Ints) -> None:
        self._model, self._counts = model, np.hstack((dlts, patients - dlts))
        self.scores: Floats = np.zeros((len(patients), 1))

    def estimates(self, rows: Ints, orderings: Ints, *, fine: bool) -> Floats:
        model, counts = self._model, self._counts[rows]
        arms = np.arange(len(model.chain))
        found = np.empty((len(rows), len(arms)))
        rises = model.means(counts, 3 * len(arms) + arms, np.empty(0), fine=fine)
        if not fine and len(flat := np.flatnonzero((np.abs(rises) < _FLAT).any(axis=1))):
            rises[flat] = model.means(counts[flat], 3 * len(arms) + arms, np.empty(0), fine=True)
        found[:, model.chain] = np.clip(rises.cumsum(axis=1), 0, 1)
        even = self._symmetric(counts)
        found[even] = (found[even] + found[even][:, self._images(arms)]) / 2
        return found

    def sequential_estimates(self, rows: Ints, sure: Flags, possible: Flags) -> Floats:
        model, found, left = self._model, np.zeros(sure.shape), possible.sum(axis=1) > 1
        at, arms = np.flatnonzero(left), np.arange(sure.shape[1])
        counts = self._counts[rows[at]]
        found[at], sizes, left[at] = race(model.table, counts, sure[at], possible[at], model.course)
        # The fine answer averages mirrored arms. That can tie the leader, or tip a close race.
        at, sizes = at[even := self._symmetric(counts)], sizes[even]
        left[at] |= ((found[at] < BEATEN) & (self._images(arms) != arms)).any(axis=1)
        left[at] |= sizes >= model.course.least
        found[left] = self.estimates(rows[left], 0 * rows[left], fine=True)
        return found

    def exceedance(self, rows: Ints, orderings: Ints, tails: Tails, *, fine: bool) -> Floats:
        model, counts, cuts = self._model, self._counts[rows], np.log2(tails.limits)
        found = model.means(counts, np.ascontiguousarray(tails.arms), cuts, fine=fine)
        if (even := self._symmetric(counts)).any():
            mirrored = model.means(counts[even], self._images(tails.arms), cuts, fine=fine)
            found[even] = (found[even] + mirrored) / 2
        return np.clip(found, 0, 1)

    def _images(self, arms: Ints) -> Ints:
        mirrors = self._model.mirrors[arms]
        return np.where(mirrors == _UNPAIRED, arms, mirrors)

    def _symmetric(self, counts: Ints) -> Flags:
        """By state: whether mirrored arms have the same posterior, which sampling would blur."""
        mirrors = self._model.mirrors
        by_arm = counts.reshape(len(counts), 2, len(mirrors))
        mirrored = np.where(mirrors == _UNPAIRED, 0, by_arm[:, :, mirrors])
        return np.asarray((by_arm == mirrored).all(axis=(1, 2)))
