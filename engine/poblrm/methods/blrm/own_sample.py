"""A sample of one state's own posterior. A meeting's figures come from it.

It depends only on its arguments, so the caches change nothing but the time taken.
"""

from functools import lru_cache, partial

import numpy as np

from poblrm.methods.blrm.curves import Draws
from poblrm.methods.blrm.kernels.curves import log_likelihoods, tabulate
from poblrm.methods.blrm.sampling import adapted, piece_of
from poblrm.methods.blrm.setting import Setting
from poblrm.numerics.adapting import Effort, effective_shares
from poblrm.numerics.points import PIECE
from poblrm.numerics.t_mixture import Mixture
from poblrm.numerics.weighing import TILE, Table, blank_table

_BYTES = 120_000_000
_MOST_PIECES = 128
# Few components keep the points' even spread, so more are tried only while the share is poor.
_EFFORTS = (
    (Effort(rounds=60, points=PIECE, clipped=150, fitted=4_096, halvings=2), 0.3),
    (Effort(rounds=12, points=2 * PIECE, clipped=100, fitted=8_192, halvings=4), 0.08),
    (Effort(rounds=6, points=8 * PIECE, clipped=100, fitted=32_768, halvings=5), 0.0),
)

Counts = tuple[int, ...]
"""The DLTs by arm, then the patients without one."""


@lru_cache(maxsize=2)
def own_sample(setting: Setting, counts: Counts, wanted: float) -> Table:
    """Its rows are p by arm, then the log weight.

    It grows until its effective size is `wanted`, or it has no more room.
    """
    prior, data = setting.density(), setting.data(np.array([counts]))
    mixture, rows = _mixture(setting, counts), len(setting.arms) + 1
    most = min(_MOST_PIECES, 1 << (_BYTES // (4 * rows * PIECE)).bit_length() - 1)
    table, regimens = blank_table(rows, most * PIECE), setting.regimens(setting.arms)
    tiles, logs = PIECE // TILE, np.empty((1, most * PIECE))
    for piece in range(most):
        points, log_ratios = piece_of(prior, mixture, piece)
        part, done = logs[0, piece * PIECE : (piece + 1) * PIECE], piece + 1
        part[:] = log_ratios + log_likelihoods(data, points)[0]
        # Single precision keeps more of a log weight that is near zero.
        part -= (peak := part.max()) if piece == 0 else peak
        tabulate(regimens, points, part, table[piece * tiles : done * tiles])
        # Sobol' points are most even in powers of two, and next halfway between them.
        if done // (done & -done) <= 3:
            size = effective_shares(logs[:, : done * PIECE])[0] * done * PIECE
            if size >= wanted:
                break
    return table[: done * tiles]


def own_draws(setting: Setting, counts: Counts, pieces: int) -> Draws:
    prior, data = setting.density(), setting.data(np.array([counts]))
    drawn = [piece_of(prior, _mixture(setting, counts), piece) for piece in range(pieces)]
    points, logs = (np.hstack(each) for each in zip(*drawn, strict=True))
    logs += log_likelihoods(data, points)[0]
    weights = np.exp(logs - logs.max())
    return Draws(points, weights / weights.sum())


@lru_cache(maxsize=512)
def _mixture(setting: Setting, counts: Counts) -> Mixture:
    prior, mixture = setting.density(), None
    likelihood = partial(log_likelihoods, setting.data(np.array([counts])))
    for effort, fair in _EFFORTS:
        mixture = adapted(prior, likelihood, effort, mixture)
        points, log_ratios = piece_of(prior, mixture, _MOST_PIECES - 1)
        if effective_shares(log_ratios + likelihood(points))[0] >= fair:
            break
    assert mixture is not None
    return mixture
