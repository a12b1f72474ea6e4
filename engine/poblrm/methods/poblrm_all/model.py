"""The estimates and tail probabilities of the POBLRM over all orderings.

The POBLRM is the partial ordering Bayesian logistic regression model. An *ordering* lists the k
combinations from least to most toxic, and every one that the grid allows is equally likely
beforehand. Under an ordering, the combination of rank r, counted from 0, has

    logit(toxicity) = theta1 + b * dose_r,     dose_r = (r / (k - 1) - 1/2) * (H - L)
    theta1 ~ N((L + H) / 2, sigma1^2),         log b ~ N(0, sigma2^2)

The `EndsPrior` gives the sigmas, and the two toxicities whose logits are L and H. An estimate is
the posterior mean of a combination's toxicity, over the two parameters and all the orderings.

The parameters are integrated by quadrature, where a *node* is one pair of their values. The
orderings are summed by compiled code, as paths through the *lattice* of down-sets. A down-set is a
set of combinations that an ordering can begin with, and each *step* adds one combination to it.

A *quick* figure is summed directly on a few hundred nodes. A *fine* one is read from a histogram of
the combination's logit on several thousand, which can then give any mean or tail. The nodes lie
round the prior. If the data pull the posterior out to their edge, a quick figure is replaced by a
fine one, and a fine one is made again on nodes that reach further.

A *state* is one trial's data, and `rows` picks states from a batch. Its *size class* is its number
of patients, rounded up to 6, 12, 24 and so on. The states of one class share their nodes. The
compiled sums also return `masses`, by state: the posterior's total mass, and that on the edge.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from poblrm.arrays import Flags, Floats, Ints
from poblrm.errors import InputError
from poblrm.grid import Grid, lattice, rank_spans
from poblrm.methods.model import Model, Screening, Tails
from poblrm.methods.poblrm_all.kernels.sums import (
    HISTOGRAM_REACH,
    Lattice,
    Nodes,
    PairedData,
    posterior_histograms,
    posterior_means,
)
from poblrm.methods.poblrm_all.nodes import (
    FINE,
    QUICK,
    Resolution,
    nodes_for,
    share_above,
    size_class,
)
from poblrm.methods.poblrm_all.prior import EndsPrior
from poblrm.trial import TrialData

_BINS_PER_STEP = 4
"""A histogram has so many bins for each step between the nodes' intercepts."""
_HISTOGRAMS_AT_ONCE = 32
"""The most states whose histograms are made together, to bound the memory."""
_WIDENING = 1.6
"""Each new attempt at a histogram has nodes that reach this many times as far."""
_WIDEST = 36.0
"""The prior's weight underflows beyond this many standard deviations."""
_SLOW_STEPS = 2_000
"""A lattice with more steps than this takes a noticeable time for each state."""
_WORK_AT_ONCE = 1_000_000
"""The states times the lattice's steps that are summed between two chances to cancel."""

Function = float | None
"""A function of a toxicity: whether it exceeds this limit or, for None, the toxicity itself."""


class AllOrderings(Model):
    """The model of one grid and prior. It has no control, so arm i is combination i + 1."""

    screening = Screening(estimate=0.003, tail=0.004)
    """How far a quick estimate, and a quick tail probability, are taken to be from the fine one.

    These are measured on simulated trials, and are not proved. A test checks them on small grids.
    """

    def __init__(self, grid: Grid, prior: EndsPrior) -> None:
        down_sets = lattice(grid)
        assert down_sets is not None, "the design refuses a grid that is too large"
        self.lattice = Lattice(down_sets.steps, rank_spans(grid))
        """The steps, and the range of ranks that each combination can hold."""
        self.slow = down_sets.steps.shape[1] > _SLOW_STEPS
        self.cases_at_once = max(1, _WORK_AT_ONCE // down_sets.steps.shape[1])
        """How many states the decision path passes at a time."""

        @lru_cache(maxsize=32)
        def nodes(patients: int, resolution: Resolution) -> Nodes:
            return nodes_for(prior, grid.size, patients, resolution)

        @lru_cache(maxsize=32)
        def quick_values(patients: int, functions: tuple[Function, ...]) -> Floats:
            quick = nodes(patients, QUICK)
            logits = quick.intercepts + np.outer(quick.doses, quick.slopes)
            return _values(functions, logits, quick.intercept_step)

        self.nodes: Callable[[int, Resolution], Nodes] = nodes
        self.quick_values: Callable[[int, tuple[Function, ...]], Floats] = quick_values
        """By function, rank and node: some functions' values on a size class's quick nodes."""

    @property
    def is_monotone(self) -> bool:
        """True, since toxicity rises along every ordering, and so does its average over them."""
        return True

    def fit(self, data: TrialData) -> "AllOrderingsFit":
        return AllOrderingsFit(self, data)


class _Histograms(NamedTuple):
    """The fine posterior of some states that share their nodes."""

    places: Ints
    """Where these states are among those that were asked for."""
    probabilities: Floats
    """By state, arm and bin. Each arm's sum to 1."""
    intercept_step: float
    """The step in theta1 between the nodes that were summed."""


class _Request(NamedTuple):
    """The states that figures are asked for, and by state and arm, which figures are wanted."""

    rows: Ints
    wanted: Flags

    def at(self, places: Ints) -> "_Request":
        return _Request(self.rows[places], self.wanted[places])


class AllOrderingsFit:
    """The posterior of a batch of states. Nothing is summed until a figure is asked for.

    No ordering is selected, so the methods ignore `orderings`, and `scores`, which in other models
    ranks the orderings, is one column of zeros.
    """

    def __init__(self, model: AllOrderings, data: TrialData) -> None:
        self._model = model
        self._data = data
        self.scores: Floats = np.zeros((len(data.patients), 1))
        self._kept: dict[int, list[_Histograms]] = {}
        """The histograms of the last state that was asked about by itself, under its row.

        A meeting asks many questions about its one state, and they all use the same histograms.
        """

    def estimates(self, rows: Ints, orderings: Ints, *, fine: bool) -> Floats:
        """Return the posterior mean toxicities, by row and arm."""
        return self._means(self._request(rows), (None,), fine=fine)[:, 0]

    def exceedance(self, rows: Ints, orderings: Ints, tails: Tails, *, fine: bool) -> Floats:
        """Return P(toxicity of `tails.arms[i]` > `tails.limits[i]`), by row and i."""
        limits, which = np.unique(tails.limits, return_inverse=True)
        means = self._means(self._request(rows, tails.wanted), tuple(limits.tolist()), fine=fine)
        return np.asarray(means[:, which, tails.arms].clip(0, 1))

    def _request(self, rows: Ints, wanted: Flags | None = None) -> _Request:
        """Return a request for these states. Without `wanted`, it asks about every arm."""
        if wanted is None:
            wanted = np.ones((len(rows), self._data.patients.shape[1]), np.bool_)
        return _Request(rows, wanted)

    def _means(self, request: _Request, functions: tuple[Function, ...], *, fine: bool) -> Floats:
        """Return the functions' posterior means, by row, function and arm."""
        count, arms = request.wanted.shape
        means = np.empty((count, len(functions), arms))
        needs_fine = np.full(count, fine)
        if not fine:
            for patients, places in self._by_size(request.rows):
                sums, masses = posterior_means(
                    self._paired(request.at(places)),
                    self._model.lattice,
                    self._model.nodes(patients, QUICK),
                    self._model.quick_values(patients, functions),
                )
                reached = _reaches(masses, QUICK)
                means[places[reached]] = sums[reached] / masses[reached, 0, None, None]
                needs_fine[places] = ~reached
        fine_places = np.flatnonzero(needs_fine)
        for places, probabilities, intercept_step in self._histograms(request.at(fine_places)):
            logits = np.linspace(-HISTOGRAM_REACH, HISTOGRAM_REACH, probabilities.shape[2])
            values = _values(functions, logits, intercept_step)
            means[fine_places[places]] = np.einsum("sab,fb->sfa", probabilities, values)
        return means

    def _histograms(self, request: _Request) -> Iterator[_Histograms]:
        """Yield the fine posteriors, a few states at a time. A lone state's is kept, whole."""
        if len(request.rows) != 1:
            return self._new_histograms(request)
        row = int(request.rows[0])
        if row not in self._kept:
            self._kept = {row: list(self._new_histograms(self._request(request.rows)))}
        return iter(self._kept[row])

    def _new_histograms(self, request: _Request) -> Iterator[_Histograms]:
        """Compute the histograms, by size class and a few states at a time."""
        for patients, same_size in self._by_size(request.rows):
            for first in range(0, len(same_size), _HISTOGRAMS_AT_ONCE):
                places = same_size[first : first + _HISTOGRAMS_AT_ONCE]
                yield from self._widening(request, places, patients)

    def _widening(self, request: _Request, places: Ints, patients: int) -> Iterator[_Histograms]:
        """Yield the histograms at these places, each from the first nodes that reach it."""
        resolution = FINE
        while len(places):
            if resolution.radius > _WIDEST:
                raise InputError(
                    "the data lie too far outside the design's prior: widen its sigmas"
                )
            nodes = self._model.nodes(patients, resolution)
            # Rounded up, with a bin at each end of the range.
            bins = int(2 * HISTOGRAM_REACH * _BINS_PER_STEP / nodes.intercept_step) + 2
            data = self._paired(request.at(places))
            histograms, masses = posterior_histograms(data, self._model.lattice, nodes, bins)
            reached = _reaches(masses, resolution)
            scaled = histograms[reached] / masses[reached, 0, None, None]
            yield _Histograms(places[reached], scaled, nodes.intercept_step)
            places = places[~reached]
            resolution = resolution._replace(radius=_WIDENING * resolution.radius)

    def _by_size(self, rows: Ints) -> Iterator[tuple[int, Ints]]:
        """Yield each size class among the rows, with the places of its rows."""
        totals, which = np.unique(self._data.patients[rows].sum(axis=1), return_inverse=True)
        classes = np.array([size_class(total) for total in totals], np.int64)
        for patients in np.unique(classes).tolist():
            yield patients, np.flatnonzero(classes[which] == patients)

    def _paired(self, request: _Request) -> PairedData:
        """Return the states' data, with each distinct pair of patients and DLTs listed once."""
        patients = self._data.patients[request.rows]
        dlts = self._data.dlts[request.rows]
        # Each pair is coded as one number. `pair_of` is its place among the codes that occur.
        width = patients.max() + 1
        codes = patients * width + dlts
        is_used = np.bincount(codes.ravel()) > 0
        pairs = np.flatnonzero(is_used)
        return PairedData(
            pair_of=(np.cumsum(is_used) - 1)[codes],
            patients=(pairs // width).astype(np.float64),
            dlts=(pairs % width).astype(np.float64),
            wanted=request.wanted,
        )


def _values(functions: Sequence[Function], logits: Floats, intercept_step: float) -> Floats:
    """Return each function's values at these logits, stacked along a new first axis.

    "Exceeds the limit" is smoothed over the step between the nodes, as `share_above` explains.
    """
    return np.array(
        [
            expit(logits) if limit is None else share_above(logits, limit, intercept_step)
            for limit in functions
        ]
    )


def _reaches(masses: Floats, resolution: Resolution) -> Flags:
    """Return, by state, whether the nodes hold its posterior, with little on their edge."""
    total, on_edge = masses.T
    return np.asarray((total > 0) & (on_edge <= resolution.most_on_edge * total))
