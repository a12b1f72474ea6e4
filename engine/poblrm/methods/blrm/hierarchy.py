"""What a drug's past trials predict for a new one, under the hierarchical model.

Each trial has its own (log alpha, log beta), which is bivariate normal about a common mean. The two
sds between trials are lognormal, and their correlation is uniform.
"""

import math
from collections import defaultdict
from collections.abc import Generator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from poblrm.arrays import Floats
from poblrm.errors import InputError
from poblrm.methods.blrm.curves import Draws
from poblrm.methods.blrm.kernels.trials import PastTrials, log_marginals
from poblrm.methods.blrm.sampling import adapted, piece_of
from poblrm.methods.blrm.setting import density_of
from poblrm.methods.blrm.values import Component, HistoryRow
from poblrm.numerics.adapting import Effort, effective_shares
from poblrm.numerics.points import PIECE, sobol
from poblrm.progress import Progress

PIECES = 32
_LEAST_SIZE = 10_000
_EFFORT = Effort(rounds=25, points=PIECE, clipped=150, fitted=4_096, halvings=2)
_BLOCKS = 509


class Spread(NamedTuple):
    """The lognormal priors of the sds between trials, of log alpha and of log beta."""

    medians: Sequence[float]
    log_sds: Sequence[float]


def predict(
    start: Sequence[Component], reference: float, rows: Sequence[HistoryRow], spread: Spread
) -> Generator[Progress, None, Draws]:
    """`start` is the prior of the mean across trials. The rows are of one drug alone."""
    taus = [(math.log(median), sd) for median, sd in zip(*spread, strict=True)]
    prior, trials = density_of([start], [*taus, (0.0, 1.0)]), _trials(rows, reference)
    # A long history has fewer scores for each row, so that the time stays bounded.
    scores = _scores(256 if len(trials.logs) <= 40 else 128 if len(trials.logs) <= 100 else 64)

    def likelihood(points: Floats) -> Floats:
        return log_marginals(trials, _with_correlation(points), scores)[None]

    yield Progress(0, PIECES)
    mixture = adapted(prior, likelihood, _EFFORT)
    found, logs = [], []
    for piece in range(PIECES):
        points, log_ratios = piece_of(prior, mixture, piece)
        logs.append(log_ratios + likelihood(points)[0])
        mean_a, mean_b, log_a, log_b, rho = _with_correlation(points)
        u, v = ndtri(sobol(PIECE, piece * PIECE, 8)[:, 6:].T)
        sd_a, sd_b = np.exp(np.minimum([log_a, log_b], 10))
        found.append([mean_a + sd_a * u, mean_b + sd_b * (rho * u + np.sqrt(1 - rho**2) * v)])
        yield Progress(piece + 1, PIECES)
    every = np.hstack(logs)
    if effective_shares(every[None])[0] * len(every) < _LEAST_SIZE:
        raise InputError(
            "These trials disagree too much for a prior to be derived accurately. "
            "Check their rows, or choose a larger heterogeneity."
        )
    weights = np.exp(every - every.max())
    return Draws(np.hstack(found), weights / weights.sum())


def _with_correlation(points: Floats) -> Floats:
    """The last parameter is sampled as a normal score."""
    return np.vstack((points[:4], 2 * ndtr(points[4]) - 1))


def _trials(rows: Sequence[HistoryRow], reference: float) -> PastTrials:
    totals: dict[tuple[str, float], Floats] = defaultdict(lambda: np.zeros(2))
    for row in rows:
        outcomes = np.array([row.dlts, row.patients - row.dlts])
        totals[row.trial_key, max(row.doses)] += row.weight * outcomes
    keys = sorted(totals)
    firsts = [at for at, (name, _) in enumerate(keys) if not at or name != keys[at - 1][0]]
    dlts, others = np.array([totals[key] for key in keys]).T.copy()
    logs = np.log([dose / reference for _, dose in keys])
    return PastTrials(np.array([*firsts, len(keys)], np.int64), logs, dlts, others)


@cache
def _scores(size: int) -> Floats:
    """A prime number of blocks, so that they keep no step with the Sobol' points."""
    cube = sobol(512 * size, dimensions=2)[: _BLOCKS * size]
    return np.ascontiguousarray(ndtri(cube).reshape(_BLOCKS, size, 2).transpose(0, 2, 1))
