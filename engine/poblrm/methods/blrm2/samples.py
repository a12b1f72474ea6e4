"""The sample that all the states of a design share, and a state's own where that does not serve.

The shared one is placed by rehearsal: made-up trials are run roughly, and it is fitted to their
posteriors. That settles how fast the answers come, and not what they converge to. Each sample
depends only on its arguments, so the caches change nothing but the time taken.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from poblrm.arrays import Floats, Ints
from poblrm.grid import Grid
from poblrm.methods.blrm2.kernels.table import Surface
from poblrm.methods.blrm2.proposal import adapted, sample, scouts, weighed
from poblrm.methods.blrm2.surface import Prior, surface_of
from poblrm.numerics.adapting import Effort, effective_shares
from poblrm.numerics.points import PIECE, sobol
from poblrm.numerics.t_mixture import Mixture
from poblrm.numerics.weighing import Table, weigh

_BYTES = 100_000_000
_TRIALS, _COHORTS = 128, 12
# Few components keep the points' even spread, so more are tried only while the share is poor.
_EFFORTS = (
    Effort(rounds=40, points=PIECE, clipped=40, fitted=4_096, halvings=2),
    Effort(rounds=40, points=PIECE, clipped=40, fitted=4_096, halvings=4),
    Effort(rounds=4, points=4 * PIECE, clipped=60, fitted=16_384, halvings=5),
)
_FAIR_SHARE = 0.02
_OWN_BYTES = 30_000_000
_USUAL = Effort(rounds=60, points=PIECE, clipped=150, fitted=2_048, halvings=4)
_THOROUGH = Effort(rounds=4, points=4 * PIECE, clipped=100, fitted=8_192, halvings=5)

Counts = tuple[int, ...]
"""The DLTs by arm, then the patients without one."""


class Shared(NamedTuple):
    table: Table
    noise: float
    """The error in the closest arm's lead, times the root of the effective sample size."""


@lru_cache(maxsize=2)
def shared_sample(prior: Prior, target: float, patients: int) -> Shared:
    surface, truths = surface_of(prior), _truths(prior.grid, target)
    mixture = scouts(surface)
    for effort in _EFFORTS:
        counts = _rehearse(sample(surface, mixture, PIECE), surface, truths, target, patients)
        mixture = adapted(surface, counts, effort, mixture)
        _, logs = weighed(surface, counts, mixture, 0, PIECE)
        if np.quantile(effective_shares(logs), 0.05) >= _FAIR_SHARE:
            break
    table = sample(surface, mixture, prior.points_in(_BYTES))
    if effort != _EFFORTS[0]:
        # A prior this hard has rare, large errors, which so few trials cannot measure.
        return Shared(table, np.inf)
    rough, better = (_distances(table, counts, target, size) for size in (1_000.0, 8_000.0))
    errors = np.take_along_axis(rough - better, np.argsort(better, axis=1)[:, :2], axis=1)
    return Shared(table, float(np.sqrt(1_000 * np.square(errors[:, 0] - errors[:, -1]).mean())))


def _truths(grid: Grid, target: float) -> Floats:
    """By trial and arm: planes in the logit, from flat to steep and from safe to toxic."""
    cube = sobol(_TRIALS)
    places = np.array(grid.cells) / np.maximum(np.array(grid.shape) - 1, 1)
    rises = ((places - cube[:, None, :2]) * 5 * cube[:, None, 2:4]).sum(axis=2)
    return np.asarray(expit(logit(target) + rises + 2 * cube[:, 4:5] - 1))


def _rehearse(table: Table, surface: Surface, truths: Floats, target: float, patients: int) -> Ints:
    """The trials' counts. A third of them end early, as the sample must serve early states too."""
    # NumPy promises the raw stream, and not what `Generator` makes of it.
    random, arms = np.random.PCG64(0), truths.shape[1]
    trials, given = np.arange(_TRIALS), np.zeros(_TRIALS, np.int64)
    counts, size = np.zeros((_TRIALS, 2 * arms), np.int64), -(-patients // _COHORTS)
    for cohort in range(_COHORTS):
        going = trials >= cohort * _TRIALS // (3 * _COHORTS)
        dlts = (random.random_raw((size, _TRIALS)) / 2.0**64 < truths[trials, given]).sum(axis=0)
        counts[trials, given] += going * dlts
        counts[trials, arms + given] += going * (size - dlts)
        given = surface.chain[_distances(table, counts, target, 100.0).argmin(axis=1)]
    return counts


def _distances(table: Table, counts: Ints, target: float, enough: float) -> Floats:
    """By trial and link of the chain: how far the estimate is from the target."""
    arms = counts.shape[1] // 2
    rises, _ = weigh(table, counts, 2 * arms + np.arange(arms), np.empty(0), enough)
    return np.asarray(np.abs(rises.cumsum(axis=1) - target))


def own_tables(prior: Prior, counts: Counts, *, fine: bool) -> Iterator[Table]:
    """Ever more costly ones, for as long as they are asked for."""
    if not fine:
        yield sample(surface_of(prior), _mixture(prior, counts), 2 * PIECE)
    yield _large_table(prior, counts, thorough=False)
    yield _large_table(prior, counts, thorough=True)


@lru_cache(maxsize=2)
def _large_table(prior: Prior, counts: Counts, *, thorough: bool) -> Table:
    surface, mixture = surface_of(prior), _mixture(prior, counts)
    if thorough:
        mixture = adapted(surface, np.array([counts]), _THOROUGH, mixture)
    return sample(surface, mixture, max(prior.points_in(_OWN_BYTES), 6 * PIECE))


@lru_cache(maxsize=512)
def _mixture(prior: Prior, counts: Counts) -> Mixture:
    return adapted(surface_of(prior), np.array([counts]), _USUAL)
