"""The BLRM of Neuenschwander and others (2008, 2015), by quasi-Monte Carlo importance sampling.

With x = dose / reference dose, a drug alone has the odds o = alpha x^beta. A combination has the
odds (prod(1 + o) - 1) exp(sum eta g(u)), where u is the product of x over an interaction's drugs.

Quick answers come from the sample that all states share. Fine ones come from a sample of the
state's own, except in simulation, where they take more of the shared one.
"""

from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.methods.blrm.own_sample import own_sample
from poblrm.methods.blrm.setting import Setting
from poblrm.methods.blrm.shared_sample import shared_table
from poblrm.methods.blrm.symmetry import OFF_GRID, mirrors_of, unchanged
from poblrm.methods.model import Model, Screening, Tails
from poblrm.numerics.weighing import weigh
from poblrm.trial import TrialData


class _Sizes(NamedTuple):
    wanted: float
    """The effective sample size."""
    least: float
    """Below this, the shared sample will not do."""
    pieces: int = 0
    """Of the shared sample. A meeting should not wait for as many as a simulation needs."""


_Pair = tuple[_Sizes, _Sizes]
"""For quick answers, then for fine ones."""

_MEETING = _Sizes(25e3, least=6e3, pieces=24), _Sizes(160e3, least=np.inf)
_SIMULATION = _Sizes(4e3, least=1_500, pieces=64), _Sizes(150e3, least=8_000, pieces=64)
_ROUGH = _Sizes(500, least=250, pieces=64)
_MOST_INSTEAD = 30e3
"""The size of a sample that stands in for the shared one."""
_NO_CUTS, _NO_COUNTS = np.empty(0), np.empty((1, 0), np.int64)


class Blrm(Model):
    """It has no control arm: a project refuses that."""

    screening = Screening(estimate=0.004, tail=0.007)
    slow = True

    def __init__(
        self, setting: Setting, target: float, patients: int, *, by_estimate: bool = True
    ) -> None:
        """Without `by_estimate`, the estimates only break ties."""
        self._by_estimate = by_estimate
        self.setting, self._trial = setting, (target, patients)
        self.mirrors = mirrors_of(setting)

    def fit(self, data: TrialData) -> "BlrmFit":
        return BlrmFit(self, data.patients, data.dlts, _MEETING, _MEETING)

    def fit_for_simulation(self, data: TrialData) -> "BlrmFit":
        estimates = _SIMULATION if self._by_estimate else (_ROUGH, _ROUGH)
        return BlrmFit(self, data.patients, data.dlts, estimates, _SIMULATION)

    def means(self, counts: Ints, arms: Ints, cuts: Floats, sizes: _Sizes) -> Floats:
        """By state: the posterior means of the arms' toxicities, or of their exceeding `cuts`."""
        wanted, least, pieces = sizes
        found, left = np.empty((len(counts), len(arms))), np.arange(len(counts))
        if pieces:
            table = shared_table(self.setting, *self._trial, pieces)
            found, effective = weigh(table, counts, counts.shape[1] + arms, cuts, wanted)
            left, wanted = np.flatnonzero(effective < least), min(wanted, _MOST_INSTEAD)
        for state in left:
            table = own_sample(self.setting, tuple(counts[state].tolist()), wanted)
            found[state] = weigh(table, _NO_COUNTS, arms, cuts, np.inf)[0]
        return found


class BlrmFit:
    def __init__(
        self, model: Blrm, patients: Ints, dlts: Ints, estimates: _Pair, tails: _Pair
    ) -> None:
        self._estimates, self._tails = estimates, tails
        self._model, self._counts = model, np.hstack((dlts, patients - dlts))
        self.scores: Floats = np.zeros((len(patients), 1))

    def estimates(self, rows: Ints, orderings: Ints, *, fine: bool) -> Floats:
        return self._means(
            rows, np.arange(len(self._model.setting.arms)), _NO_CUTS, self._estimates[fine]
        )

    def exceedance(self, rows: Ints, orderings: Ints, tails: Tails, *, fine: bool) -> Floats:
        # The band's upper limit is usually the overdose rule's too.
        asked, places = np.unique(tails.arms + 1j * tails.limits, return_inverse=True)
        arms, cuts = asked.real.astype(np.int64), asked.imag.copy()
        return self._means(rows, arms, cuts, self._tails[fine])[:, places]

    def _means(self, rows: Ints, arms: Ints, cuts: Floats, sizes: _Sizes) -> Floats:
        model, counts = self._model, self._counts[rows]
        sums = model.means(counts, arms, cuts, sizes)
        terms = np.ones(sums.shape)
        for mirror in model.mirrors:
            if (even := unchanged(counts, mirror)).any():
                images = mirror[arms]
                seen = model.means(counts[even], np.maximum(images, 0), cuts, sizes)
                sums[even] += seen * (images != OFF_GRID)
                terms[even] += images != OFF_GRID
        return np.asarray(np.clip(sums / terms, 0, 1))
