"""The BLRM of Neuenschwander and others (2008, 2015), by quasi-Monte Carlo importance sampling.

With x = dose / reference dose, a drug alone has the odds o = alpha x^beta. A combination has the
odds (prod(1 + o) - 1) exp(sum eta g(u)), where u is the product of x over an interaction's drugs.

Quick answers come from the sample that all states share. Fine ones come from a sample of the
state's own, except in simulation, where they take more of the shared one.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.methods.blrm.own_sample import own_sample
from poblrm.methods.blrm.setting import Setting
from poblrm.methods.blrm.shared_sample import shared_table
from poblrm.methods.blrm.symmetry import OFF_GRID, mirrors_of, unchanged
from poblrm.methods.model import Model, Screening, Tails
from poblrm.numerics.weighing import Table, weigh


class _Sizes(NamedTuple):
    """Effective sample sizes."""

    wanted: float
    least: float
    """Below this, the whole of the shared sample will not do."""


# Quick, then fine.
_MEETING = _Sizes(wanted=8_000.0, least=3_000.0), _Sizes(wanted=160e3, least=np.inf)
_SIMULATION = _Sizes(wanted=2_000.0, least=1_000.0), _Sizes(wanted=30e3, least=2_000.0)
_NO_CUTS, _NO_COUNTS = np.empty(0), np.empty((1, 0), np.int64)


class Blrm(Model):
    """It has no control arm: a project refuses that."""

    screening = Screening(estimate=0.008, tail=0.02)

    def __init__(self, setting: Setting, target: float, patients: int) -> None:
        self.setting, self._trial = setting, (target, patients)
        self.mirrors = mirrors_of(setting)

    def fit(self, patients: Ints, dlts: Ints) -> "BlrmFit":
        return BlrmFit(self, patients, dlts, _MEETING)

    def fit_for_simulation(self, patients: Ints, dlts: Ints) -> "BlrmFit":
        return BlrmFit(self, patients, dlts, _SIMULATION)

    def means(self, counts: Ints, arms: Ints, cuts: Floats, sizes: _Sizes) -> Floats:
        """By state: the posterior means of the arms' toxicities, or of their exceeding `cuts`."""
        wanted, least = sizes
        found, left = np.empty((len(counts), len(arms))), np.arange(len(counts))
        if least < np.inf:
            found, effective = weigh(self._table, counts, counts.shape[1] + arms, cuts, wanted)
            left = np.flatnonzero(effective < least)
        for state in left:
            table = own_sample(self.setting, tuple(counts[state].tolist()), wanted)
            found[state] = weigh(table, _NO_COUNTS, arms, cuts, np.inf)[0]
        return found

    @cached_property
    def _table(self) -> Table:
        return shared_table(self.setting, *self._trial)


class BlrmFit:
    def __init__(
        self, model: Blrm, patients: Ints, dlts: Ints, sizes: tuple[_Sizes, _Sizes]
    ) -> None:
        self._sizes = sizes
        self._model, self._counts = model, np.hstack((dlts, patients - dlts))
        self.scores: Floats = np.zeros((len(patients), 1))

    def estimates(self, rows: Ints, orderings: Ints, *, fine: bool) -> Floats:
        return self._means(rows, np.arange(len(self._model.setting.arms)), _NO_CUTS, fine=fine)

    def exceedance(self, rows: Ints, orderings: Ints, tails: Tails, *, fine: bool) -> Floats:
        # The band's upper limit is usually the overdose rule's too.
        asked, places = np.unique(tails.arms + 1j * tails.limits, return_inverse=True)
        arms, cuts = asked.real.astype(np.int64), asked.imag.copy()
        return self._means(rows, arms, cuts, fine=fine)[:, places]

    def _means(self, rows: Ints, arms: Ints, cuts: Floats, *, fine: bool) -> Floats:
        model, counts = self._model, self._counts[rows]
        sums = model.means(counts, arms, cuts, self._sizes[fine])
        terms = np.ones(sums.shape)
        for mirror in model.mirrors:
            if (even := unchanged(counts, mirror)).any():
                images = mirror[arms]
                seen = model.means(counts[even], np.maximum(images, 0), cuts, self._sizes[fine])
                sums[even] += seen * (images != OFF_GRID)
                terms[even] += images != OFF_GRID
        return np.asarray(np.clip(sums / terms, 0, 1))
