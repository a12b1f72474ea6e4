"""The POCRM's model: from a trial's data to the orderings' scores, the estimates and the tails.

An ordering puts each arm (a dose combination or the control) in a *position* r, which has the prior
toxicity p(r). The model is

    toxicity = p(r) ^ exp(a),    a ~ N(0, sigma^2),

and an ordering is scored by its marginal likelihood. The source is Wages, Conaway and O'Quigley,
Biometrics 2011; 67: 1555-1563. Every integral over a is a sum over evenly spaced quadrature nodes.

A *state* is one trial's data, and a fit covers a batch of them. A *case* is one state under one
ordering. A *tail* is P(an arm's toxicity > a limit).
"""

import math
from functools import cache, partial

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.methods.model import Model, Tails
from poblrm.methods.ordered.arrays import OrderingArrays, SizedData, in_use, mass_between
from poblrm.methods.pocrm.kernels.power_posterior import (
    MOMENTS,
    PowerNodes,
    power_curves,
    power_posterior,
)
from poblrm.numerics.quadrature import CHUNK, step_weights, ticks
from poblrm.trial import Setup, TrialData

# The constants here are not part of the model. They decide only the accuracy and cost of the sums.

# The gap between nodes. Its unit is the smallest standard deviation that the posterior can have.
_GAP_FOR_MEANS = 1.1
_GAP_FOR_TAILS = 0.55

_PATIENT_INFORMATION = 0.65
"""The most information that a patient holds on a: the maximum of p log(p)^2 / (1 - p)."""
_CURVE_INFORMATION = 4
"""Added to the information, so that the nodes follow the bend of the curve when data are few."""
_NEGLIGIBLE_LOG = 25
"""A factor of exp(-25) is taken as nothing."""
_PRIOR_REACH = 7
"""The nodes reach at least so many of the prior's standard deviations to each side."""
_FARTHEST_A = 60.0
"""At plus or minus this, every toxicity is 0 or 1, and so there is no excess."""
_BISECTIONS = 26
"""So many halvings of a range of about `_FARTHEST_A` find a to about 1e-6."""


class Pocrm(Model):
    """The POCRM of one design and one trial, ready to be fitted to any data.

    Parameters
    ----------
    setup
        The grid, the trial's plan and the orderings.
    prior_toxicities : (positions,) array
        p(r): the control's prior toxicity, if there is a control, and then the skeleton.
    sigma
        The prior standard deviation of a.
    by_mean
        Whether an estimate is the posterior mean of the toxicity. If not, it is the curve at the
        posterior mean of a.

    Attributes
    ----------
    log_skeletons : (orderings, arms) array
        log p(r) at each arm's position.
    """

    positions: Ints

    def __init__(
        self, setup: Setup, *, prior_toxicities: Floats, sigma: float, by_mean: bool
    ) -> None:
        self.orderings = OrderingArrays.of(setup)
        self.positions = self.orderings.positions
        log_skeleton = np.log(prior_toxicities)
        self.log_skeletons = log_skeleton[self.positions]
        self.by_mean = by_mean
        # Each set of nodes is made once, when it is first needed.
        self._nodes = cache(partial(_power_nodes, log_skeleton, sigma))

    def fit(self, data: TrialData) -> "PocrmFit":
        """Return the fit to a batch of states."""
        return PocrmFit(self, data)

    def moments(
        self, data: SizedData, rows: Ints, orderings: Ints, *, with_toxicities: bool
    ) -> Floats:
        """Return the marginal likelihood and the posterior means, in each of some cases.

        Parameters
        ----------
        data
            The batch of states.
        rows, orderings : (cases,) arrays
            Each case's state in the batch, and its ordering.
        with_toxicities
            Whether the mean toxicities are wanted too.

        Returns
        -------
        (cases, 2) or (cases, 2 + positions) array
            The log of the marginal likelihood, up to a constant that a state's orderings share.
            Then the mean of a, and then any mean toxicity of each position.
        """
        no_bounds = np.empty((len(self.positions), 0), np.int64)

        def sums_of_size(size: int, cases: Ints | slice) -> Floats:
            nodes = self._nodes(size, _GAP_FOR_MEANS, with_toxicities=with_toxicities)
            return _sums(data, rows[cases], orderings[cases], self.positions, nodes, no_bounds)

        return data.by_size(rows, sums_of_size)

    def masses_above(self, data: SizedData, rows: Ints, orderings: Ints, tails: Tails) -> Floats:
        """Return the probability that a is above each value at which a tail's limit is crossed.

        Parameters
        ----------
        data, rows, orderings
            As for `moments`.
        tails
            The questions: an arm and a limit for each.

        Returns
        -------
        (cases, bounds) array
            One column for each bound that `_bounds_on_a` gives.
        """

        def sums_of_size(size: int, cases: Ints | slice) -> Floats:
            nodes = self._nodes(size, _GAP_FOR_TAILS, with_toxicities=False)
            used, index_in_used = in_use(orderings[cases])
            bounds = ticks(_bounds_on_a(self.log_skeletons[used], tails) / nodes.step)
            return _sums(data, rows[cases], index_in_used, self.positions[used], nodes, bounds)

        return data.by_size(rows, sums_of_size)[:, MOMENTS:]


class PocrmFit:
    """The POCRM, fitted to a batch of states.

    Its sums are cheap, so its quick answers are the same as its fine ones.

    Parameters
    ----------
    model
        The model to fit.
    data
        The patients and DLTs, each a (states, arms) array.

    Attributes
    ----------
    scores : (states, orderings) array
        The log of each ordering's prior probability plus that of its marginal likelihood, up to a
        constant for the state.
    """

    def __init__(self, model: Pocrm, data: TrialData) -> None:
        self._model = model
        self._data = SizedData.of(data)
        states = len(data.patients)
        rows, orderings = model.orderings.every(states)
        moments = model.moments(self._data, rows, orderings, with_toxicities=False)
        moments = moments.reshape(states, -1, MOMENTS)
        self.scores: Floats = moments[:, :, 0] + model.orderings.log_prior
        self._mean_a = moments[:, :, 1]

    def estimates(self, rows: Ints, orderings: Ints, *, fine: bool) -> Floats:
        """Return the estimated toxicity of every arm, in each of some cases.

        Parameters
        ----------
        rows, orderings : (cases,) arrays
            Each case's state in the batch, and its ordering.
        fine
            It makes no difference.

        Returns
        -------
        (cases, arms) array
            p ^ exp(E[a]), or E[p ^ exp(a)] if the design takes the mean of each toxicity.
        """
        model = self._model
        if not model.by_mean:
            return power_curves(self._mean_a[rows, orderings], model.log_skeletons, orderings)
        by_position = model.moments(self._data, rows, orderings, with_toxicities=True)[:, MOMENTS:]
        return np.take_along_axis(by_position, model.positions[orderings], axis=1)

    def exceedance(self, rows: Ints, orderings: Ints, tails: Tails, *, fine: bool) -> Floats:
        """Return the posterior probabilities that some arms' toxicities are above some limits.

        Parameters
        ----------
        rows, orderings, fine
            As for `estimates`.
        tails
            The questions: an arm and a limit for each. They may be about the excess, which is the
            arm's toxicity less the control's.

        Returns
        -------
        (cases, questions) array
            The probability of each tail.
        """
        masses = self._model.masses_above(self._data, rows, orderings, tails)
        probabilities = mass_between(masses, len(tails.arms))
        # Toxicity falls as a rises, so it is above its limit when a is below the bound.
        return probabilities if tails.excess else 1 - probabilities


def _sums(
    data: SizedData, rows: Ints, orderings: Ints, positions: Ints, nodes: PowerNodes, bounds: Ints
) -> Floats:
    """Run the kernel on one set of nodes. `orderings` are rows of `positions` and `bounds`."""
    return power_posterior(
        data.patients,
        data.dlts,
        rows,
        orderings,
        positions,
        nodes,
        np.ascontiguousarray(bounds),
        step_weights(nodes.log_prior.dtype),
    )


def _power_nodes(
    log_skeleton: Floats, sigma: float, patients: int, gap: float, *, with_toxicities: bool
) -> PowerNodes:
    """Return nodes that are close enough, and reach far enough, for any data of a given size.

    Parameters
    ----------
    log_skeleton : (positions,) array
        log p(r).
    sigma
        The prior standard deviation of a.
    patients
        The most patients that the data may hold.
    gap
        The step, in the smallest standard deviation that the posterior can have.
    with_toxicities
        Whether to include the table that mean toxicities need.

    Returns
    -------
    PowerNodes
        The nodes, centred on a = 0, with the prior and the model at each.
    """
    step = gap / math.sqrt(_PATIENT_INFORMATION * patients + sigma**-2 + _CURVE_INFORMATION)
    # At a = 0, the log-likelihood is at least minus this. The data cannot pull a so far that the
    # prior's cost is much more.
    least_likely_outcome = min(log_skeleton[0], math.log(-math.expm1(log_skeleton[-1])))
    misfit = -patients * least_likely_outcome
    pull = sigma * math.sqrt(2 * misfit + 2 * _NEGLIGIBLE_LOG)
    reach = min(pull, _PRIOR_REACH * sigma + _NEGLIGIBLE_LOG)
    size = CHUNK * (2 * math.ceil(reach / step / CHUNK) + 1)
    a = (np.arange(size) - size // 2) * step
    log_toxic = log_skeleton[:, None] * np.exp(a)
    return PowerNodes(
        step=step,
        log_prior=-0.5 * (a / sigma) ** 2,
        log_toxic=log_toxic.ravel(),
        log_safe=np.log(-np.expm1(log_toxic)).ravel(),
        toxic=np.exp(log_toxic).ravel() if with_toxicities else np.empty(0),
    )


def _bounds_on_a(log_skeletons: Floats, tails: Tails) -> Floats:
    """Return the values of a at which each question's limit is crossed.

    Parameters
    ----------
    log_skeletons : (orderings, arms) array
        log p for each arm. Any control is the first.
    tails
        The questions.

    Returns
    -------
    (orderings, bounds) array
        One bound for each question. For an excess there are two: all the lower bounds come first,
        and then all the upper ones.

    Notes
    -----
    A toxicity is above the limit when a < log(log(limit) / log p).

    The excess over a control with prior toxicity c is p ^ exp(a) - c ^ exp(a). It rises to a peak,
    at exp(a) = log(log c / log p) / (log p - log c), and falls again. Bisection finds a crossing on
    each side. If the peak is below the limit, both stay at the peak and the interval is empty.
    """
    log_p = log_skeletons[:, tails.arms]
    if not tails.excess:
        return np.asarray(np.log(np.log(tails.limits) / log_p))
    log_c = log_skeletons[:, :1]
    gap = np.maximum(log_p - log_c, 1e-300)  # not zero, even if the arm is the control
    peak = np.log(np.log1p(gap / -log_p) / gap)
    inside = np.stack([peak, peak])
    outside = np.array([-_FARTHEST_A, _FARTHEST_A])[:, None, None]
    for _ in range(_BISECTIONS):
        middle = (inside + outside) / 2
        power = np.exp(middle)
        above = np.exp(log_p * power) - np.exp(log_c * power) > tails.limits
        inside = np.where(above, middle, inside)
        outside = np.where(above, outside, middle)
    lower, upper = inside
    return np.concatenate((lower, upper), axis=1)
