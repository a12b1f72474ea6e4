"""Sequential sampling: takes only the points that it needs to tell which arm is closest to target.

A *state* is one trial's data so far. An *arm* is a dose combination, and is *open* if no rule
excludes it. The *fine* estimates, which a real trial is shown, are posterior means over many
*points* (draws of the parameters) of an importance sample. Simulation goes through the same points
in the same order, and takes a *look* from time to time. At each look it drops the arms that are
clearly further from the target than an open arm is. A state is *settled* once no two of the rest
could change places. A state that goes the whole way has used just the points of the fine estimates.

"Clearly" means by more than a margin for the sampling error. For two arms with n1 and n2 patients:

    margin = rounding + error * sqrt(v1 + v2),  where v = 7 / (7 + n)
    error = bound * (1000 / size) ** 0.75 * sqrt(1 - size / (1.5 * wanted size))

Here size is the effective sample size so far. This is an empirical rule, not a theorem:
docs/validation.md says how often it ends otherwise than the fine estimates.
"""

import math
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Flags, Floats, Ints
from poblrm.methods.blrm2.kernels.table import TOXICITY
from poblrm.numerics.compile import inline, kernel
from poblrm.numerics.importance_sums import (
    FIRST_LOOK,
    GROUP_SIZE,
    RunningSums,
    add_tiles,
    next_look,
    start_sums,
)
from poblrm.numerics.sample_table import SampleTable

DROPPED = 2.0
"""The figure of an arm that cannot be chosen. It is further from any target than a toxicity is."""

_FIRST_TILES = 8
"""The table's tiles, of 64 points each, that are summed before the first look."""
_LEAST_SIZE = 30.0
"""Below this effective sample size, nothing is dropped."""
_CONVERGENCE_RATE = 0.75
"""The error is taken to fall as the effective sample size to this power.

Random points would have 0.5. Sobol' points grow more even as they grow more numerous.
"""
_PRIOR_PATIENTS = 7.0
"""The 7 in v. An arm's posterior is roughly as narrow as if it had so many more patients."""
_ROUNDING = 1e-5
"""An allowance for the error of sums in single precision."""


class StoppingRule(NamedTuple):
    """The settings of sequential sampling.

    Attributes
    ----------
    target : float
        The trial's target toxicity.
    bound : float
        A bound on the error in an untried arm's estimate, at an effective sample size of 1,000.
    last_bound : float
        The same, at the last look of a table that has run out short of `least_size`.
    wanted_size : float
        The effective sample size at which the fine estimates stop.
    least_size : float
        The effective sample size that they accept from a whole table.
    """

    target: float
    bound: float
    last_bound: float
    wanted_size: float
    least_size: float


@kernel
def sequential_means(
    table: SampleTable, counts: Ints, sure: Flags, possible: Flags, rule: StoppingRule
) -> tuple[Floats, Floats, Flags]:
    """Return posterior means of the toxicities that are just accurate enough to choose by.

    Parameters
    ----------
    table : (tiles, rows, TILE) array
        The 2BLRM's sample table.
    counts : (states, 2 * arms) array
        The patients with a DLT on each arm, then those without one on each arm.
    sure : (states, arms) boolean array
        The arms that are certainly open. Only these can cause another to be dropped.
    possible : (states, arms) boolean array
        The arms that may be open, with the sure ones.
    rule : StoppingRule

    Returns
    -------
    means : (states, arms) array
        With `DROPPED` for an arm that was dropped, or was never possible.
    effective_sizes : (states,) array
        At each state's last look.
    unsettled : (states,) boolean array
        Whether two of the remaining arms were still too close to tell apart.
    """
    arms = sure.shape[1]
    means = np.full(sure.shape, DROPPED)
    effective_sizes = np.empty(len(counts))
    unsettled = np.ones(len(counts), np.bool_)
    rows = TOXICITY * arms + np.arange(arms)
    no_thresholds = np.empty(0)
    variances = _PRIOR_PATIENTS / (_PRIOR_PATIENTS + counts[:, :arms] + counts[:, arms:])
    for first in range(0, len(counts), GROUP_SIZE):
        group = slice(first, first + GROUP_SIZE)
        # These are views, so what is written to them lands in the results.
        sums = start_sums(counts[group], means[group], effective_sizes[group], possible[group])
        close = unsettled[group]
        unfinished = np.arange(len(close))
        tiles_done = 0
        look = _FIRST_TILES
        while len(unfinished) and tiles_done < len(table):
            add_tiles(table[tiles_done:look], rows, no_thresholds, sums, unfinished)
            for member in unfinished:
                state = first + member
                error = _error(sums.effective_sizes[member], rule, look >= len(table))
                close[member] = _drop_and_compare(
                    sums, int(member), sure[state], variances[state], rule.target, error
                )
            short_of_size = sums.effective_sizes[unfinished] < rule.wanted_size
            unfinished = unfinished[close[unfinished] & short_of_size]
            # The looks double until they meet those of the fine estimates, and then follow them.
            tiles_done = look
            look = 2 * look if look < FIRST_LOOK else next_look(look)
    return means, effective_sizes, unsettled


@inline
def _error(size: float, rule: StoppingRule, last_look: bool) -> float:
    """Return how far an untried arm's estimate may be from the fine one, at this effective size."""
    if size >= rule.wanted_size or (last_look and size >= rule.least_size):
        # The fine estimates stop here too, so these are the same sums.
        return 0.0
    if size < _LEAST_SIZE:
        return math.inf
    bound = rule.last_bound if last_look else rule.bound
    # The fine estimates, whose size may be half as much again as is wanted, share these points.
    unshared = math.sqrt(1 - size / (1.5 * rule.wanted_size))
    return float(bound * (1_000 / size) ** _CONVERGENCE_RATE * unshared)


@inline
def _drop_and_compare(
    sums: RunningSums, member: int, sure: Flags, variances: Floats, target: float, error: float
) -> bool:
    """Drop one state's clearly worse arms, and return whether two of the rest are still close.

    `member` is the state's index in `sums`. `sure` and `variances` are its (arms,) arrays.
    """
    active = sums.active[member]
    means = sums.means[member]

    # The leader is the arm closest to the target, among those that are surely open.
    leader_distance = math.inf
    leader_variance = 1.0
    for arm in active[: sums.n_active[member]]:
        if sure[arm] and abs(means[arm] - target) < leader_distance:
            leader_distance = abs(means[arm] - target)
            leader_variance = variances[arm]

    # The arms that are kept move to the front of `active`, and each is compared with those there.
    kept = 0
    close = False
    for arm in active[: sums.n_active[member]]:
        distance = abs(means[arm] - target)
        if distance > leader_distance + _margin(error, leader_variance + variances[arm]):
            means[arm] = DROPPED
            continue
        for other in active[:kept]:
            gap = abs(abs(means[other] - target) - distance)
            close |= gap <= _margin(error, variances[other] + variances[arm])
        active[kept] = arm
        kept += 1
    sums.n_active[member] = kept
    return close


@inline
def _margin(error: float, variance: float) -> float:
    """Return the largest gap between two arms that may be error. `variance` is their v1 + v2."""
    return _ROUNDING + error * math.sqrt(variance)
