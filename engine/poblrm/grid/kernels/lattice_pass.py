"""Sums over every ordering of a grid, by a forward and a backward pass over its down-sets.

An *ordering* lists the combinations from least to most toxic, and a *rank* is a place in it, from
0. A *down-set* is a set of combinations that holds everything below each of its members.

Suppose that an ordering's weight is a product, with one factor for each combination at its rank:

    weight(ordering) = product over c of factor[c, rank of c]

An ordering is a path through the lattice of down-sets, from the empty set to the whole grid, and
each step of the path adds one combination at one rank. So the weights can be summed as in the
forward-backward algorithm of a hidden Markov model:

    forward[D]  = the summed weight of the paths from the empty set to D
    backward[D] = the same from D to the whole grid, divided by the total
    P(c has rank r) = sum over the steps D -> D + c at rank r of
                      forward[D] * factor[c, r] * backward[D + c]

That takes time in proportion to the steps: 140 for the 24,024 orderings of a 4 x 4 grid.

Many sets of factors are summed at once. They lie along the last axis of each array, here called
its *columns*, so that the processor's vector instructions can take several together. Their
number must be a multiple of `WIDTH`, which is how many an instruction takes.
"""

import math

import numpy as np

from poblrm.arrays import Flags, Floats, Ints
from poblrm.numerics.compile import inline, kernel, unsigned
from poblrm.numerics.lanes import WIDTH, load, splat, store

# The rows of a lattice's `steps`: the down-set that a step leaves, the one that it reaches, the
# combination that it adds, and that combination's rank.
SOURCE, TARGET, COMBINATION, RANK = range(4)


@inline
def _step_at(steps: Ints, step: int) -> tuple[int, int, int, int]:
    """Return a step's source, target, combination and rank, as indices that need no check."""
    at = unsigned(step)
    return (
        unsigned(steps[SOURCE, at]),
        unsigned(steps[TARGET, at]),
        unsigned(steps[COMBINATION, at]),
        unsigned(steps[RANK, at]),
    )


@inline
def forward_pass(factors: Floats, rows: Ints, steps: Ints, forward: Floats) -> None:
    """Fill `forward`, whose last row is then the summed weight of all the orderings.

    Parameters
    ----------
    factors : (rows, ranks, columns) array
        Only the ranks that a combination can hold are read.
    rows : (combinations,) array
        Each combination's row of `factors`. Several may share one.
    steps : (4, steps) array
        Those of a `DownSetLattice`. Each comes after every step into its source.
    forward : (down-sets, columns) array
        Overwritten.
    """
    columns = forward.shape[1]
    for down_set in range(len(forward)):
        at_first = splat(1.0 if down_set == 0 else 0.0)
        for column in range(0, columns, WIDTH):
            store(forward[down_set], column, at_first)
    for step in range(steps.shape[1]):
        start, end, combination, rank = _step_at(steps, step)
        source, target = forward[start], forward[end]
        factor = factors[unsigned(rows[combination]), rank]
        for column in range(0, columns, WIDTH):
            reached = load(source, column) * load(factor, column)
            store(target, column, load(target, column) + reached)


@inline
def backward_pass(factors: Floats, rows: Ints, steps: Ints, backward: Floats) -> None:
    """Fill `backward`, all but its last row, which scales the weights.

    To get probabilities, set that row to one over the total weight. The other parameters are those
    of `forward_pass`.
    """
    columns = backward.shape[1]
    for down_set in range(len(backward) - 1):
        for column in range(0, columns, WIDTH):
            store(backward[down_set], column, splat(0.0))
    for step in range(steps.shape[1] - 1, -1, -1):
        start, end, combination, rank = _step_at(steps, step)
        source, target = backward[start], backward[end]
        factor = factors[unsigned(rows[combination]), rank]
        for column in range(0, columns, WIDTH):
            onward = load(factor, column) * load(target, column)
            store(source, column, load(source, column) + onward)


@inline
def add_shares(
    factors: Floats,
    rows: Ints,
    steps: Ints,
    forward: Floats,
    backward: Floats,
    wanted: Flags,
    shares: Floats,
) -> None:
    """Add to `shares` the weight of the orderings that give each combination each rank.

    Parameters
    ----------
    factors, rows, steps, forward, backward
        As the two passes left them.
    wanted : (combinations,) array
        The others are skipped.
    shares : (combinations, ranks, columns) array
        Added to.
    """
    for step in range(steps.shape[1]):
        start, end, combination, rank = _step_at(steps, step)
        if not wanted[combination]:
            continue
        before, after = forward[start], backward[end]
        factor = factors[unsigned(rows[combination]), rank]
        share = shares[combination, rank]
        for column in range(0, len(share), WIDTH):
            onward = load(factor, column) * load(after, column)
            store(share, column, load(share, column) + load(before, column) * onward)


@kernel
def rank_probabilities_by_logs(log_factors: Floats, steps: Ints) -> tuple[Floats, float]:
    """Do both passes for one set of factors, on logarithms.

    This is much slower, but cannot underflow. It is for data that every ordering fits very badly.

    Parameters
    ----------
    log_factors : (combinations, ranks) array
    steps : (4, steps) array

    Returns
    -------
    probabilities : (combinations, ranks) array
        The probability that each combination has each rank.
    log_total : float
        The log of the summed weight of all the orderings.
    """
    down_sets = steps[TARGET, -1] + 1
    forward = np.full(down_sets, -math.inf)
    forward[0] = 0.0
    for step in range(steps.shape[1]):
        source, target, combination, rank = steps[:, step]
        reached = forward[source] + log_factors[combination, rank]
        forward[target] = np.logaddexp(forward[target], reached)

    backward = np.full(down_sets, -math.inf)
    backward[-1] = -forward[-1]
    probabilities = np.zeros(log_factors.shape)
    for step in range(steps.shape[1] - 1, -1, -1):
        source, target, combination, rank = steps[:, step]
        onward = log_factors[combination, rank] + backward[target]
        backward[source] = np.logaddexp(backward[source], onward)
        probabilities[combination, rank] += math.exp(forward[source] + onward)
    return probabilities, forward[-1]
