"""The sample that all the states of a design share, and a state's own where that does not serve.

The shared one is placed by rehearsal: made-up trials are run roughly, and it is fitted to their
posteriors. That settles how fast the answers come, and not what they converge to. Each sample
depends only on its arguments, so the caches change nothing but the time taken.
"""

import math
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

# Bytes and pieces, at most. A long trial's posteriors are narrow, and each has fewer of the points.
_ROOM, _LONG_ROOM, _OWN_ROOM = (133_000_000, 64), (200_000_000, 160), (40_000_000, 64)
_LONG = 150
_TRIALS, _MOST_COHORTS = 128, 45
# Few components keep the points' even spread, so more are tried only while the share is poor.
_EFFORTS = (
    Effort(rounds=40, points=PIECE, clipped=40, fitted=4_096, halvings=2),
    Effort(rounds=40, points=PIECE, clipped=40, fitted=4_096, halvings=4),
    Effort(rounds=4, points=4 * PIECE, clipped=60, fitted=16_384, halvings=5),
)
_FAIR_SHARE = 0.02
_OWN_SHARE = 0.31
_SEEN = 100.0
"""With this effective size, the shared sample has found the posterior, and is a good start."""
_BRIEF = Effort(rounds=3, points=PIECE, clipped=100, fitted=2_048, halvings=2)
_USUAL = Effort(rounds=60, points=PIECE, clipped=150, fitted=2_048, halvings=4)
_THOROUGH = Effort(rounds=4, points=4 * PIECE, clipped=100, fitted=8_192, halvings=5)

Counts = tuple[int, ...]
"""The DLTs by arm, then the patients without one."""


class Plan(NamedTuple):
    prior: Prior
    target: float
    patients: int


@lru_cache(maxsize=2)
def shared_table(plan: Plan) -> Table:
    points = plan.prior.points_in(*(_LONG_ROOM if plan.patients >= _LONG else _ROOM))
    return sample(surface_of(plan.prior), _shared_mixture(plan), points)


@lru_cache(maxsize=16)
def _shared_mixture(plan: Plan) -> Mixture:
    prior, target, patients = plan
    surface, truths = surface_of(prior), _truths(prior.grid, target)
    mixture = scouts(surface)
    for effort in _EFFORTS:
        counts = _rehearse(sample(surface, mixture, PIECE), surface, truths, target, patients)
        mixture = adapted(surface, counts, effort, mixture)
        _, logs = weighed(surface, counts, mixture, 0, PIECE)
        if np.quantile(effective_shares(logs), 0.05) >= _FAIR_SHARE:
            break
    return mixture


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
    counts, size = np.zeros((_TRIALS, 2 * arms), np.int64), max(3, patients // _MOST_COHORTS)
    cohorts = math.ceil(patients / size)
    for cohort in range(cohorts):
        going = trials >= cohort * _TRIALS // (3 * cohorts)
        dlts = (random.random_raw((size, _TRIALS)) / 2.0**64 < truths[trials, given]).sum(axis=0)
        counts[trials, given] += going * dlts
        counts[trials, arms + given] += going * (size - dlts)
        means, _ = weigh(table, counts, 2 * arms + np.arange(arms), np.empty(0), 100.0)
        given = np.abs(means - target).argmin(axis=1)
    return counts


def own_tables(plan: Plan, counts: Counts, wanted: float, reached: float) -> Iterator[Table]:
    """Ever more costly ones, for as long as they are asked for.

    `wanted` is an effective sample size, and `reached` is that of the whole shared sample.
    """
    most = max(plan.prior.points_in(*_OWN_ROOM), 6 * PIECE)
    likely = min(math.ceil(wanted / _OWN_SHARE / PIECE) * PIECE, most)
    yield _own_table(plan, counts, likely, _BRIEF if reached >= _SEEN else _USUAL)
    yield _own_table(plan, counts, most, _USUAL)
    yield _own_table(plan, counts, most, _THOROUGH)


@lru_cache(maxsize=3)
def _own_table(plan: Plan, counts: Counts, points: int, effort: Effort) -> Table:
    return sample(surface_of(plan.prior), _own_mixture(plan, counts, effort), points)


@lru_cache(maxsize=512)
def _own_mixture(plan: Plan, counts: Counts, effort: Effort) -> Mixture:
    start = None
    if effort == _BRIEF:
        start = _shared_mixture(plan)
    elif effort == _THOROUGH:
        start = _own_mixture(plan, counts, _USUAL)
    return adapted(surface_of(plan.prior), np.array([counts]), effort, start)
