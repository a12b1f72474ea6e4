"""Sums over all orderings, by a forward and a backward pass over the lattice of down-sets.

`steps` has a row each for the source, target, combination and rank of the lattice's steps.
"""

import math

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.numerics.compile import kernel

# No factor exceeds 1 and no grid has 1e158 orderings, so whatever underflows (below 1e-308) is
# negligible beside a total this large.
_SAFE_TOTAL = 1e-120


@kernel
def count_dlts(draws: Floats, truth: Floats) -> Ints:
    """By replicate and arm: the DLTs if every patient were given that arm."""
    dlts = np.empty((draws.shape[0], truth.size), dtype=np.int64)
    for row in range(draws.shape[0]):
        for arm in range(truth.size):
            count = 0
            for patient in range(draws.shape[1]):
                count += draws[row, patient] < truth[arm]
            dlts[row, arm] = count
    return dlts


@kernel
def credit_ranks(
    dlts: Ints,
    patients: int,
    weights: Floats,
    ranked: Floats,
    wins: Floats,
    steps: Ints,
    span: Ints,
) -> Floats:
    """By replicate and combination: the sum over ranks of `wins` times P(it holds that rank).

    An ordering's probability is proportional to the product over combinations of
    Binomial(dlts; patients, ranked[rank]) ^ weight. Combination c can hold the ranks from
    `span[c, 0]` up to but not including `span[c, 1]`.
    """
    size, nodes = ranked.size, steps[1, -1] + 1
    log_dlt, log_none = np.log(ranked), np.log1p(-ranked)
    logs, factors = np.empty((size, size)), np.empty((size, size))
    forward, backward = np.empty(nodes), np.empty(nodes)
    credit = np.zeros(dlts.shape)
    for row in range(dlts.shape[0]):
        for c in range(size):
            y, best = dlts[row, c], -math.inf
            for rank in range(span[c, 0], span[c, 1]):
                logs[c, rank] = weights[c] * (y * log_dlt[rank] + (patients - y) * log_none[rank])
                best = max(best, logs[c, rank])
            for rank in range(span[c, 0], span[c, 1]):
                factors[c, rank] = math.exp(logs[c, rank] - best)
        if not _pass(factors, wins[row], steps, forward, backward, credit[row]):
            _log_pass(logs, wins[row], steps, forward, backward, credit[row])
    return credit


@kernel
def _pass(
    factors: Floats, wins: Floats, steps: Ints, forward: Floats, backward: Floats, credit: Floats
) -> bool:
    """False, with nothing credited, if the total is too small to trust."""
    forward[:] = 0.0
    forward[0] = 1.0
    for at in range(steps.shape[1]):
        forward[steps[1, at]] += forward[steps[0, at]] * factors[steps[2, at], steps[3, at]]
    if forward[-1] < _SAFE_TOTAL:
        return False
    backward[:] = 0.0
    backward[-1] = 1.0 / forward[-1]
    for at in range(steps.shape[1] - 1, -1, -1):
        source, c, rank = steps[0, at], steps[2, at], steps[3, at]
        onward = factors[c, rank] * backward[steps[1, at]]
        backward[source] += onward
        if wins[rank]:
            credit[c] += wins[rank] * forward[source] * onward
    return True


@kernel
def _log_pass(
    logs: Floats, wins: Floats, steps: Ints, forward: Floats, backward: Floats, credit: Floats
) -> None:
    """The same pass on logarithms: slower, for data that every ordering fits very badly."""
    forward[:] = -math.inf
    forward[0] = 0.0
    for at in range(steps.shape[1]):
        reached = forward[steps[0, at]] + logs[steps[2, at], steps[3, at]]
        forward[steps[1, at]] = np.logaddexp(forward[steps[1, at]], reached)
    backward[:] = -math.inf
    backward[-1] = -forward[-1]
    for at in range(steps.shape[1] - 1, -1, -1):
        source, c, rank = steps[0, at], steps[2, at], steps[3, at]
        onward = logs[c, rank] + backward[steps[1, at]]
        backward[source] = np.logaddexp(backward[source], onward)
        if wins[rank]:
            credit[c] += wins[rank] * math.exp(forward[source] + onward)
