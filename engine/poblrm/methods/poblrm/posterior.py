"""Posterior means and tail probabilities of the POBLRM, under either of its priors.

The model is logit(toxicity) = theta + b x, where x is the dose at an arm's position in an ordering.
Every integral is a sum over quadrature nodes, in rows of one slope b each. `nodes` lays them out
and a kernel sums over them. This file turns a question about toxicity into a bound on theta in each
row, and sees that no sum is done twice.

An *arm* is a dose combination or the control. A *case* is one trial's data (its *state*) under one
ordering of the doses by toxicity. A *tail* is P(an arm's toxicity > a limit).
"""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy.special import logit

from poblrm.arrays import Floats, Ints
from poblrm.methods.model import PseudoPrior, Tails
from poblrm.methods.ordered.arrays import OrderingArrays, SizedData, in_use, mass_between
from poblrm.methods.poblrm.kernels.logistic_posterior import (
    MOMENTS,
    LogisticNodes,
    case_keys,
    logistic_posterior,
)
from poblrm.methods.poblrm.nodes import (
    Resolution,
    normal_nodes,
    pseudo_nodes,
    resolution_for_means,
    resolution_for_tails,
)
from poblrm.methods.priors import NormalPrior
from poblrm.numerics.quadrature import step_weights, ticks
from poblrm.numerics.repeats import distinct

# The most bounds on theta that are held at once. It affects only memory and speed. There is one for
# each ordering, slope and question, so the largest designs would need tens of gigabytes.
_BOUNDS_AT_ONCE = 2_000_000

_LARGEST_HALF_GAP = 50
"""Half a gap between two logits, past which its sinh and cosh are both exp / 2, to the last bit."""


class Moments(NamedTuple):
    """The summaries of some cases' posteriors, each a (cases,) array.

    Attributes
    ----------
    log_marginal
        The log of the marginal likelihood, up to a constant that a state's orderings share.
    mean_theta, mean_b
        The posterior means of the intercept and the slope.
    """

    log_marginal: Floats
    mean_theta: Floats
    mean_b: Floats


class LogisticPosterior:
    """The posterior of (theta, b) under one prior, for any data and any ordering.

    Parameters
    ----------
    orderings
        The design's orderings.
    doses : (positions,) array
        x at each position. Any control comes first.
    prior
        A normal prior, or the DLTs and patients of the two pseudo cohorts.
    lowest
        The position of the lowest combination, where the first pseudo cohort sits. The second sits
        in the last position.

    Notes
    -----
    Let L be the binomial likelihood of the real data. Under the normal prior, the posterior is

        L(theta, b) N(theta; mu1, sigma1^2) N(log b; -sigma2^2 / 2, sigma2^2).

    Under the pseudo prior it is L times the likelihood of the two pseudo cohorts, with a flat
    measure over theta and b > 0 (Chen and Mozgunov, arXiv 2409.10352, section 3.3).
    """

    def __init__(
        self,
        orderings: OrderingArrays,
        doses: Floats,
        prior: NormalPrior | PseudoPrior,
        lowest: int,
    ) -> None:
        self._orderings = orderings
        self._doses = doses
        # By position. They stay zero under the normal prior.
        self._pseudo_patients = np.zeros(len(doses))
        self._pseudo_dlts = np.zeros(len(doses))
        # Given a number of patients and a resolution. Each layout is made once, when it is needed.
        self._nodes: Callable[[int, Resolution], LogisticNodes]
        if isinstance(prior, NormalPrior):
            self._nodes = cache(partial(normal_nodes, doses, prior))
        else:
            low_dlts, low_patients, high_dlts, high_patients = prior
            self._pseudo_dlts[[lowest, -1]] = low_dlts, high_dlts
            self._pseudo_patients[[lowest, -1]] = low_patients, high_patients
            self._nodes = cache(
                partial(pseudo_nodes, doses, self._pseudo_patients, self._pseudo_dlts)
            )

    def moments(self, data: SizedData, rows: Ints, orderings: Ints, *, fine: bool) -> Moments:
        """Return the marginal likelihood and the posterior means, in each of some cases.

        Parameters
        ----------
        data
            The batch of states.
        rows, orderings : (cases,) arrays
            Each case's state in the batch, and its ordering.
        fine
            Whether to sum accurately in double precision, or quickly in single.

        Returns
        -------
        Moments
            Three (cases,) arrays.
        """
        sums = self._sums(data, rows, orderings, None, resolution_for_means(fine=fine))
        return _moments_in(sums)

    def exceedance(
        self, data: SizedData, rows: Ints, orderings: Ints, tails: Tails, *, fine: bool
    ) -> tuple[Floats, Moments]:
        """Return the probabilities that some arms' toxicities are above some limits.

        Parameters
        ----------
        data, rows, orderings, fine
            As for `moments`.
        tails
            The questions: an arm and a limit for each. They may be about the excess, which is the
            arm's toxicity less the control's.

        Returns
        -------
        probabilities : (cases, questions) array
            The posterior probability of each tail.
        moments : Moments
            Those that the same sums give, at no further cost.
        """
        resolution = resolution_for_tails(excess=tails.excess, fine=fine)
        sums = self._sums(data, rows, orderings, tails, resolution)
        return mass_between(sums[:, MOMENTS:], len(tails.arms)), _moments_in(sums)

    def _sums(
        self,
        data: SizedData,
        rows: Ints,
        orderings: Ints,
        tails: Tails | None,
        resolution: Resolution,
    ) -> Floats:
        """Return a row for each case: its moments, then its mass above each bound on theta.

        Many cases put the same counts in the same positions. Only the first of them is summed.
        """
        asked_arms = np.empty(0, np.int64) if tails is None else np.unique(tails.arms)
        positions = self._orderings.positions
        keys = case_keys(data.patients, data.dlts, rows, orderings, positions, asked_arms)
        firsts, index_among_firsts = distinct(keys)
        rows = rows.take(firsts)
        orderings = orderings.take(firsts)

        def sums_of_size(size: int, cases: Ints | slice) -> Floats:
            nodes = self._nodes(size, resolution)
            return self._sums_in_turns(data, rows[cases], orderings[cases], tails, nodes)

        return data.by_size(rows, sums_of_size).take(index_among_firsts, axis=0)

    def _sums_in_turns(
        self,
        data: SizedData,
        rows: Ints,
        orderings: Ints,
        tails: Tails | None,
        nodes: LogisticNodes,
    ) -> Floats:
        """Return the sums on one set of nodes, for as many orderings at a time as memory allows."""
        used, index_in_used = in_use(orderings)
        bounds_per_row = _count_bounds(tails)
        at_once = max(1, _BOUNDS_AT_ONCE // max(1, bounds_per_row * len(nodes.slopes)))
        if len(used) <= at_once:
            return self._integrate(data, rows, used, index_in_used, tails, nodes)
        sums = np.empty((len(rows), MOMENTS + bounds_per_row))
        for first in range(0, len(used), at_once):
            end = first + at_once
            cases = np.flatnonzero((first <= index_in_used) & (index_in_used < end))
            sums[cases] = self._integrate(
                data, rows[cases], used[first:end], index_in_used[cases] - first, tails, nodes
            )
        return sums

    def _integrate(
        self,
        data: SizedData,
        rows: Ints,
        used: Ints,
        index_in_used: Ints,
        tails: Tails | None,
        nodes: LogisticNodes,
    ) -> Floats:
        """Run the kernel. Case i is the state `rows[i]` under ordering `used[index_in_used[i]]`."""
        if tails is None:
            bounds = np.empty((len(used), len(nodes.slopes), 0), np.int64)
        else:
            bounds = ticks(self._theta_bounds(used, nodes.slopes, tails) / nodes.step)
        return logistic_posterior(
            data.patients,
            data.dlts,
            rows,
            index_in_used,
            self._orderings.arms[used],
            self._pseudo_patients,
            self._pseudo_dlts,
            nodes,
            np.ascontiguousarray(bounds),
            step_weights(nodes.softplus.dtype),
        )

    def _theta_bounds(self, orderings: Ints, slopes: Floats, tails: Tails) -> Floats:
        """Return the values of theta at which each question's limit is crossed, for each slope.

        Parameters
        ----------
        orderings : (orderings,) array
            The orderings to work under.
        slopes : (rows,) array
            b, in each row of nodes.
        tails
            The questions.

        Returns
        -------
        (orderings, rows, bounds) array
            One bound for each question. For an excess there are two: all the lower bounds come
            first, and then all the upper ones.

        Notes
        -----
        A toxicity is above the limit when theta > logit(limit) - b x.

        Let d be half the gap between an arm's logit and the control's, and m their mean. Then

            excess = sinh d / (cosh d + cosh m),

        which is above the limit while |m| < arccosh(sinh d / limit - cosh d). Only m depends on
        theta, so that is an interval of theta. It is empty if the excess never reaches the limit.
        """
        positions = self._orderings.positions[orderings]
        doses = self._doses[positions[:, None, tails.arms]]
        b = slopes[:, None]
        if not tails.excess:
            return np.asarray(logit(tails.limits) - b * doses)
        control_dose = self._doses[0]
        half_gap = b * (doses - control_dose) / 2
        centre = -b * (doses + control_dose) / 2  # the theta at which m is zero
        # sinh would overflow on a large gap. Past the cap, the half-width grows as the gap does.
        capped = np.minimum(half_gap, _LARGEST_HALF_GAP)
        cosh_of_width = np.maximum(np.sinh(capped) / tails.limits - np.cosh(capped), 1)
        half_width = np.arccosh(cosh_of_width) + (half_gap - capped)
        return np.concatenate((centre - half_width, centre + half_width), axis=2)


def _count_bounds(tails: Tails | None) -> int:
    """Return the number of bounds on theta that the questions need, in each row of nodes."""
    if tails is None:
        return 0
    return 2 * len(tails.arms) if tails.excess else len(tails.arms)


def _moments_in(sums: Floats) -> Moments:
    """Return the first columns of the kernel's sums, each as a contiguous array."""
    log_marginal, mean_theta, mean_b = sums[:, :MOMENTS].T.copy()
    return Moments(log_marginal, mean_theta, mean_b)
