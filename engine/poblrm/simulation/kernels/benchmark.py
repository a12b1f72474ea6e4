"""The compiled steps of the partial-ordering benchmark, which `simulation/benchmark.py` states.

The benchmark is an ideal design that sees each patient's outcome at every combination. A
*replicate* is one simulated trial's patients. A *rank* is a place in an ordering of the
combinations from least to most toxic. The caller gives a replicate's one unit of *credit* to the
ranks that look closest to the target. Here it is passed on to the combinations, by the probability
that each has such a rank. The sum over all orderings is done by `grid.kernels.lattice_pass`.
"""

import math

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.grid.kernels.lattice_pass import (
    TARGET,
    add_shares,
    backward_pass,
    forward_pass,
    rank_probabilities_by_logs,
)
from poblrm.numerics.compile import inline, kernel

_AT_ONCE = 16
"""The replicates that are summed together. It must be a multiple of the vector width, 8."""
# No factor exceeds 1 and no grid has 1e158 orderings, so whatever underflows (below 1e-308) is
# negligible beside a total this large.
_SAFE_TOTAL = 1e-120


@kernel
def count_dlts(draws: Floats, truth: Floats) -> Ints:
    """Return, by replicate and arm, the DLTs if every patient were given that arm.

    `draws` has a uniform number by replicate and patient. `truth` has each arm's toxicity.
    """
    dlts = np.empty((draws.shape[0], truth.size), dtype=np.int64)
    for replicate in range(draws.shape[0]):
        for arm in range(truth.size):
            count = 0
            for patient in range(draws.shape[1]):
                count += draws[replicate, patient] < truth[arm]
            dlts[replicate, arm] = count
    return dlts


@kernel
def credit_ranks(
    dlts: Ints,
    patients: int,
    weights: Floats,
    ranked: Floats,
    wins: Floats,
    steps: Ints,
    spans: Ints,
) -> Floats:
    """Share the winning ranks' credit among the combinations that may hold those ranks.

    Parameters
    ----------
    dlts : (replicates, combinations) array
    patients : int
        The patients of a replicate, each of whom is seen at every combination.
    weights : (combinations,) array
        The power of each combination's binomial term in an ordering's likelihood.
    ranked : (ranks,) array
        The true toxicities, sorted.
    wins : (replicates, ranks) array
        Each rank's share of the credit.
    steps : (4, steps) array
        Those of the grid's lattice of down-sets.
    spans : (combinations, 2) array
        The first rank that a combination can hold, and one past the last.

    Returns
    -------
    (replicates, combinations) array
        The sum over the ranks of `wins` times the probability that the combination has that rank.
    """
    size = ranked.size
    log_dlt, log_no_dlt = np.log(ranked), np.log1p(-ranked)
    logs = np.zeros((_AT_ONCE, size, size))
    factors = np.ones((size, size, _AT_ONCE))
    own_rows = np.arange(size)
    every_one = np.ones(size, np.bool_)
    probabilities = np.empty((size, size, _AT_ONCE))
    forward = np.empty((steps[TARGET, -1] + 1, _AT_ONCE))
    backward = np.empty_like(forward)
    credit = np.zeros(dlts.shape)
    for first in range(0, len(dlts), _AT_ONCE):
        columns = min(_AT_ONCE, len(dlts) - first)
        for column in range(columns):
            own_dlts = dlts[first + column]
            _log_factors(own_dlts, patients, weights, log_dlt, log_no_dlt, spans, logs[column])
            _scaled_factors(logs[column], spans, factors[:, :, column])
        forward_pass(factors, own_rows, steps, forward)
        for column in range(_AT_ONCE):
            backward[-1, column] = 1.0 / max(forward[-1, column], _SAFE_TOTAL)
        probabilities.fill(0.0)
        backward_pass(factors, own_rows, steps, backward)
        add_shares(factors, own_rows, steps, forward, backward, every_one, probabilities)
        for column in range(columns):
            own_wins, own_credit = wins[first + column], credit[first + column]
            if forward[-1, column] >= _SAFE_TOTAL:
                _add_credit(probabilities[:, :, column], own_wins, own_credit)
            else:
                by_logs, _ = rank_probabilities_by_logs(logs[column], steps)
                _add_credit(by_logs, own_wins, own_credit)
    return credit


@inline
def _log_factors(
    dlts: Ints,
    patients: int,
    weights: Floats,
    log_dlt: Floats,
    log_no_dlt: Floats,
    spans: Ints,
    logs: Floats,
) -> None:
    """Write into `logs` each combination's weighted log-likelihood at each of its ranks."""
    for combination in range(len(dlts)):
        y = dlts[combination]
        for rank in range(spans[combination, 0], spans[combination, 1]):
            log_likelihood = y * log_dlt[rank] + (patients - y) * log_no_dlt[rank]
            logs[combination, rank] = weights[combination] * log_likelihood


@inline
def _scaled_factors(logs: Floats, spans: Ints, factors: Floats) -> None:
    """Write exp(`logs`) into `factors`, scaled so that each combination's largest is 1."""
    for combination in range(len(logs)):
        largest = -math.inf
        for rank in range(spans[combination, 0], spans[combination, 1]):
            largest = max(largest, logs[combination, rank])
        for rank in range(spans[combination, 0], spans[combination, 1]):
            factors[combination, rank] = math.exp(logs[combination, rank] - largest)


@inline
def _add_credit(probabilities: Floats, wins: Floats, credit: Floats) -> None:
    """Add to each combination's `credit` the ranks' `wins`, times its probability of each rank."""
    for rank in range(len(wins)):
        if wins[rank]:
            for combination in range(len(credit)):
                credit[combination] += wins[rank] * probabilities[combination, rank]
