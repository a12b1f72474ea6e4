"""Sums the posterior over every ordering and every quadrature node, for a batch of states.

At one node, the two parameters are fixed, so each rank r has a known toxicity p_r. An ordering's
likelihood is then a product with one factor for each combination c, at the rank that it gives c:

    factor[c, r] = p_r ^ DLTs_c * (1 - p_r) ^ (patients_c - DLTs_c)

Every ordering is equally likely beforehand, so the pass over the lattice of down-sets gives

    share[c, r] = prior weight of the node * summed likelihood of the orderings with c at rank r

Over all the nodes, that is the joint posterior of c's rank and the parameters, up to its total.

The nodes are taken a block at a time. Many arms have the same counts, in one state or in several,
so the factors are computed once for each distinct pair of counts.

An *ordering* lists the combinations (here also called *arms*) from least to most toxic, and a
*rank* is a place in it. The logit of the toxicity at rank r is ``theta1 + b * doses[r]``, and a
*node* is one pair (theta1, b). A *state* is one trial's data. A *down-set* is a set of combinations
that an ordering can begin with, so the orderings are the paths through the *lattice* of those sets.
`forward_pass` sums the likelihood of the paths up to each set, and `backward_pass` that of the
paths on from it. `load` and `store` move `WIDTH` = 8 numbers, called *lanes*, at once.
"""

import math
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Flags, Floats, Ints
from poblrm.grid.kernels.lattice_pass import TARGET, add_shares, backward_pass, forward_pass
from poblrm.numerics.compile import inline, kernel
from poblrm.numerics.elementary import exp, log
from poblrm.numerics.lanes import WIDTH, load, maximum, splat, store, total

BLOCK = 32
"""The nodes that go through the lattice together. It is a multiple of the lanes' width."""
LARGEST_LOGIT = 40.0
"""Beyond this, one patient with the other outcome already makes a node negligible."""
HISTOGRAM_REACH = 16.0
"""A histogram's end bins are at this logit and its negative, and take all that lies beyond."""

_NEGLIGIBLE = 1e-5
"""A block that adds less than this share to the mass so far is left out."""
_CACHE_LINE = 64
"""The bytes that the processor fetches from memory together."""
_HEADROOM = 300.0
"""The likelihood is multiplied by up to e to this power, so that no data can underflow it."""


class Nodes(NamedTuple):
    """The quadrature nodes for states with up to so many `patients`.

    Attributes
    ----------
    intercepts, slopes : (nodes,) arrays
        The values of theta1 and b. Their number is a multiple of `BLOCK`.
    weights, edge_weights : (nodes,) arrays
        The prior's weights, and the same with zeros for all but the outermost nodes.
    doses : (ranks,) array
        What multiplies b at each rank.
    intercept_step
        The step between neighbouring values of theta1.
    """

    intercepts: Floats
    slopes: Floats
    weights: Floats
    edge_weights: Floats
    doses: Floats
    intercept_step: float
    patients: int


class PairedData(NamedTuple):
    """A batch of states, in which each arm points to a row of a table of counts.

    Attributes
    ----------
    pair_of : (states, arms) array
    patients, dlts : (pairs,) arrays
    wanted : (states, arms) array
        The arms whose figures are asked for. The others' are left at zero.
    """

    pair_of: Ints
    patients: Floats
    dlts: Floats
    wanted: Flags


class Lattice(NamedTuple):
    """The grid's lattice of down-sets, as the kernels take it.

    Attributes
    ----------
    steps : (4, steps) array
    spans : (combinations, 2) array
        The first rank that a combination can hold, and one past the last.
    """

    steps: Ints
    spans: Ints


class _Workspace(NamedTuple):
    """The arrays for one block of nodes, which is their last axis."""

    logits: Floats
    """By rank."""
    log_toxicities: Floats
    """By rank."""
    factors: Floats
    """By pair of counts and rank."""
    forward: Floats
    backward: Floats
    shares: Floats
    """By combination and rank."""


@kernel
def posterior_means(
    data: PairedData, lattice: Lattice, nodes: Nodes, functions: Floats
) -> tuple[Floats, Floats]:
    """Return the posterior means of some functions of each combination's toxicity.

    Parameters
    ----------
    functions : (functions, ranks, nodes) array
        Each function's value at each rank and node.

    Returns
    -------
    sums : (states, functions, combinations) array
        The means, times the state's total mass.
    masses : (states, 2) array
        The posterior's total mass, and that on the outermost nodes.
    """
    states, arms = data.pair_of.shape
    sums = np.zeros((states, len(functions), arms))
    masses = np.zeros((states, 2))
    work = _workspace(data, lattice)
    for first in range(0, len(nodes.weights), BLOCK):
        _fill_factors(data, nodes, first, work)
        for state in range(states):
            if not _fill_shares(data, state, lattice, nodes, first, work, masses[state]):
                continue
            for arm in range(arms):
                if not data.wanted[state, arm]:
                    continue
                for function in range(len(functions)):
                    lanes = splat(0.0)
                    for rank in range(lattice.spans[arm, 0], lattice.spans[arm, 1]):
                        shares = work.shares[arm, rank]
                        values = functions[function, rank]
                        for node in range(0, BLOCK, WIDTH):
                            lanes += load(shares, node) * load(values, first + node)
                    sums[state, function, arm] += total(lanes)
    return sums, masses


@kernel
def posterior_histograms(
    data: PairedData, lattice: Lattice, nodes: Nodes, bins: int
) -> tuple[Floats, Floats]:
    """Return the posterior mass of each combination's logit, on equally spaced bins.

    Each share is split between the two bins beside its logit, so that its mean is kept.

    Returns
    -------
    histograms : (states, combinations, bins) array
        Each sums to the state's total mass.
    masses : (states, 2) array
        As in `posterior_means`.
    """
    states, arms = data.pair_of.shape
    histograms = np.zeros((states, arms, bins))
    masses = np.zeros((states, 2))
    work = _workspace(data, lattice)
    lower_bins = np.empty((arms, BLOCK), np.uint64)
    upper_parts = np.empty((arms, BLOCK))
    for first in range(0, len(nodes.weights), BLOCK):
        _fill_factors(data, nodes, first, work)
        for rank in range(arms):
            for node in range(BLOCK):
                along = (work.logits[rank, node] + HISTOGRAM_REACH) / (2 * HISTOGRAM_REACH)
                place = min(max(along, 0.0), 1.0) * (bins - 1)
                lower_bins[rank, node] = min(int(place), bins - 2)
                upper_parts[rank, node] = place - lower_bins[rank, node]
        for state in range(states):
            if not _fill_shares(data, state, lattice, nodes, first, work, masses[state]):
                continue
            for arm in range(arms):
                if not data.wanted[state, arm]:
                    continue
                histogram = histograms[state, arm]
                for rank in range(lattice.spans[arm, 0], lattice.spans[arm, 1]):
                    for node in range(BLOCK):
                        share = work.shares[arm, rank, node]
                        upper = share * upper_parts[rank, node]
                        histogram[lower_bins[rank, node]] += share - upper
                        histogram[lower_bins[rank, node] + np.uint64(1)] += upper
    return histograms, masses


@kernel
def _workspace(data: PairedData, lattice: Lattice) -> _Workspace:
    """Return unfilled arrays of the sizes that these data and this lattice need."""
    ranks = len(lattice.spans)
    pairs = len(data.patients)
    down_sets = lattice.steps[TARGET, -1] + 1
    return _Workspace(
        logits=_aligned_rows(ranks),
        log_toxicities=_aligned_rows(ranks),
        factors=_aligned_rows(pairs * ranks).reshape(pairs, ranks, BLOCK),
        forward=_aligned_rows(down_sets),
        backward=_aligned_rows(down_sets),
        shares=_aligned_rows(ranks * ranks).reshape(ranks, ranks, BLOCK),
    )


@kernel
def _aligned_rows(rows: int) -> Floats:
    """Return an empty (rows, BLOCK) array that starts on a cache line, as lanes load it fastest."""
    room = np.empty(rows * BLOCK + WIDTH)
    start = -np.int64(room.ctypes.data) % _CACHE_LINE // room.itemsize
    return room[start : start + rows * BLOCK].reshape(rows, BLOCK)


@inline
def _fill_factors(data: PairedData, nodes: Nodes, first: int, work: _Workspace) -> None:
    """Compute the likelihood of every pair of counts at every rank, for the block from `first`.

    With z the logit, y DLTs in n patients have the log-likelihood n log(p) - (n - y) z. A constant
    for each pair is added, which cancels from the posterior.
    """
    for rank in range(len(nodes.doses)):
        for node in range(0, BLOCK, WIDTH):
            z = load(nodes.intercepts, first + node)
            z += load(nodes.slopes, first + node) * nodes.doses[rank]
            z = -maximum(-maximum(z, -LARGEST_LOGIT), -LARGEST_LOGIT)
            store(work.logits[rank], node, z)
            store(work.log_toxicities[rank], node, -log(1.0 + exp(-z)))
    for pair in range(len(data.patients)):
        n, y = data.patients[pair], data.dlts[pair]
        constant = _HEADROOM * n / nodes.patients - _greatest_log_likelihood(n, y)
        for rank in range(len(nodes.doses)):
            for node in range(0, BLOCK, WIDTH):
                log_factor = n * load(work.log_toxicities[rank], node) + constant
                log_factor -= (n - y) * load(work.logits[rank], node)
                # The lanes' exp stops at -300, so the fourth root is taken, and squared twice.
                root = exp(0.25 * log_factor)
                square = root * root
                store(work.factors[pair, rank], node, square * square)


@inline
def _greatest_log_likelihood(n: float, y: float) -> float:
    """Return the binomial log-likelihood at the observed rate."""
    if y == 0 or y == n:
        return 0.0
    return y * math.log(y / n) + (n - y) * math.log(1 - y / n)


@inline
def _fill_shares(
    data: PairedData,
    state: int,
    lattice: Lattice,
    nodes: Nodes,
    first: int,
    work: _Workspace,
    masses: Floats,
) -> bool:
    """Compute one state's shares for a block, and add the block to its two `masses`.

    Returns False, with no shares, if the block is negligible beside those before it.
    """
    pair_of = data.pair_of[state]
    wanted = data.wanted[state]
    forward_pass(work.factors, pair_of, lattice.steps, work.forward)
    mass = on_edge = splat(0.0)
    for node in range(0, BLOCK, WIDTH):
        likelihood = load(work.forward[-1], node)
        weight = load(nodes.weights, first + node)
        mass += likelihood * weight
        on_edge += likelihood * load(nodes.edge_weights, first + node)
        store(work.backward[-1], node, weight)
    if total(mass) <= _NEGLIGIBLE * masses[0]:
        return False
    masses[0] += total(mass)
    masses[1] += total(on_edge)
    backward_pass(work.factors, pair_of, lattice.steps, work.backward)
    for arm in range(len(pair_of)):
        if wanted[arm]:
            for rank in range(lattice.spans[arm, 0], lattice.spans[arm, 1]):
                for node in range(0, BLOCK, WIDTH):
                    store(work.shares[arm, rank], node, splat(0.0))
    add_shares(
        work.factors, pair_of, lattice.steps, work.forward, work.backward, wanted, work.shares
    )
    return True
