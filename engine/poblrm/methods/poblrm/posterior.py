"""Means and tail probabilities of the POBLRM's two posteriors."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from scipy.special import logit

from poblrm.arrays import Floats, Ints
from poblrm.methods.model import PseudoPrior, Tails
from poblrm.methods.ordered.arrays import Counts, OrderingArrays, between, in_use
from poblrm.methods.poblrm import lattice as layout
from poblrm.methods.poblrm.kernels.logistic_posterior import Lattice, logistic_posterior, placements
from poblrm.methods.priors import NormalPrior
from poblrm.numerics.quadrature import step_weights, ticks
from poblrm.numerics.repeats import distinct

_RESOLUTIONS = {
    (False, False): layout.QUICK_TAILS,
    (False, True): layout.FINE_TAILS,
    (True, False): layout.QUICK_EXCESS,
    (True, True): layout.FINE_EXCESS,
}
# Bounds are by ordering, slope and question: within the limits, they could take tens of gigabytes.
_BOUNDS_AT_ONCE = 2_000_000


class LogisticPosterior:
    """The posterior of logit p = theta + b x, where x is the dose at an arm's position.

    Under a normal prior it is of the real data alone. Under a pseudo prior it is the likelihood
    with both pseudo cohorts, which sit at `doses[lowest]` and at the highest dose.
    """

    def __init__(
        self,
        orderings: OrderingArrays,
        doses: Floats,
        prior: NormalPrior | PseudoPrior,
        lowest: int,
    ) -> None:
        self._orderings, self._doses = orderings, doses
        self._pseudo_patients, self._pseudo_dlts = np.zeros((2, len(doses)))
        self._lattice: Callable[[int, layout.Resolution], Lattice]
        if isinstance(prior, NormalPrior):
            self._lattice = cache(partial(layout.normal_lattice, doses, prior))
        else:
            self._pseudo_dlts[[lowest, -1]] = prior[0::2]
            self._pseudo_patients[[lowest, -1]] = prior[1::2]
            counts = (self._pseudo_patients, self._pseudo_dlts)
            self._lattice = cache(partial(layout.flat_lattice, doses, *counts))

    def moments(self, counts: Counts, rows: Ints, orderings: Ints, *, fine: bool) -> Floats:
        """By row: the log marginal likelihood up to a constant, and the means of theta and b."""
        resolution = layout.FINE_MEANS if fine else layout.QUICK_MEANS
        return self._sum(counts, rows, orderings, None, resolution)

    def exceedance(
        self, counts: Counts, rows: Ints, orderings: Ints, tails: Tails, *, fine: bool
    ) -> tuple[Floats, Floats]:
        """The probabilities, and the `moments` that the same sums give."""
        found = self._sum(counts, rows, orderings, tails, _RESOLUTIONS[tails.excess, fine])
        return between(found[:, 3:], len(tails.arms)), found[:, :3]

    def _sum(
        self,
        counts: Counts,
        rows: Ints,
        orderings: Ints,
        tails: Tails | None,
        resolution: layout.Resolution,
    ) -> Floats:
        # Many cases put the same counts in the same positions.
        asked = np.empty(0, np.int64) if tails is None else np.unique(tails.arms)
        keys = placements(*counts[:2], rows, orderings, self._orderings.positions, asked)
        firsts, among = distinct(keys)
        rows, orderings = rows.take(firsts), orderings.take(firsts)

        def solve(size: int, part: Ints | slice) -> Floats:
            lattice = self._lattice(size, resolution)
            used, local = in_use(orderings[part])
            questions = 0 if tails is None else len(tails.arms) * (1 + tails.excess)
            most = max(1, _BOUNDS_AT_ONCE // max(1, questions * len(lattice.slopes)))
            if len(used) <= most:
                return integrate(lattice, rows[part], used, local)
            found = np.empty((len(local), 3 + questions))
            for first in range(0, len(used), most):
                cases = np.flatnonzero((first <= local) & (local < first + most))
                some = used[first : first + most]
                found[cases] = integrate(lattice, rows[part][cases], some, local[cases] - first)
            return found

        def integrate(lattice: Lattice, states: Ints, used: Ints, local: Ints) -> Floats:
            if tails is None:
                bounds = np.empty((len(used), len(lattice.slopes), 0), np.int64)
            else:
                bounds = ticks(self._bounds(used, lattice.slopes, tails) / lattice.step)
            return logistic_posterior(
                counts.patients,
                counts.dlts,
                states,
                local,
                self._orderings.arms[used],
                self._pseudo_patients,
                self._pseudo_dlts,
                lattice,
                np.ascontiguousarray(bounds),
                step_weights(lattice.softplus.dtype),
            )

        return counts.by_size(rows, solve).take(among, axis=0)

    def _bounds(self, orderings: Ints, slopes: Floats, tails: Tails) -> Floats:
        """By ordering, slope and question: the theta at which the limit is crossed."""
        doses = self._doses[self._orderings.positions[orderings][:, None, tails.arms]]
        b = slopes[:, None]
        if not tails.excess:
            return np.asarray(logit(tails.limits) - b * doses)
        # With d half the gap between the two logits and m their mean, the excess is
        # sinh d / (cosh d + cosh m): it is above the limit while |m| is below a half-width.
        d, middle = b * (doses - self._doses[0]) / 2, -b * (doses + self._doses[0]) / 2
        near = np.minimum(d, 50)
        half = np.arccosh(np.maximum(np.sinh(near) / tails.limits - np.cosh(near), 1)) + (d - near)
        return np.concatenate((middle - half, middle + half), axis=2)
