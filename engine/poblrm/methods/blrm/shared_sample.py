"""The sample that all the states of a BLRM design share, with the history already weighed in.

It is fitted to the posteriors of made-up trials. That settles how fast the answers come, and not
what they converge to.
"""

from functools import lru_cache, partial

import numpy as np
from scipy.special import expit, logit

from poblrm.arrays import Floats
from poblrm.methods.blrm.kernels.curves import log_likelihoods, tabulate
from poblrm.methods.blrm.sampling import adapted, piece_of
from poblrm.methods.blrm.setting import Setting
from poblrm.numerics.adapting import Effort
from poblrm.numerics.points import PIECE, sobol
from poblrm.numerics.t_mixture import Mixture
from poblrm.numerics.weighing import TILE, Table, blank_table

_BYTES = 110_000_000
_TRIALS = 128
_EFFORT = Effort(rounds=30, points=PIECE, clipped=40, fitted=6_144, halvings=3)


@lru_cache(maxsize=2)
def shared_table(setting: Setting, target: float, patients: int, pieces: int) -> Table:
    """Its rows are log p, log(1 - p) and p by arm, then the log weight."""
    prior, arms = setting.density(), len(setting.arms)
    mixture = shared_mixture(setting, target, patients)
    pieces = min(pieces, _BYTES // (4 * (3 * arms + 1) * PIECE))
    table, tiles = blank_table(3 * arms + 1, pieces * PIECE), PIECE // TILE
    history, regimens = setting.data(np.zeros((1, 2 * arms))), setting.regimens(setting.arms)
    for piece in range(pieces):
        points, logs = piece_of(prior, mixture, piece)
        logs += log_likelihoods(history, points)[0]
        tabulate(regimens, points, logs, table[piece * tiles : (piece + 1) * tiles])
    return table


@lru_cache(maxsize=16)
def shared_mixture(setting: Setting, target: float, patients: int) -> Mixture:
    made_up = setting.data(_made_up(setting, target, patients))
    return adapted(setting.density(), partial(log_likelihoods, made_up), _EFFORT)


def _made_up(setting: Setting, target: float, patients: int) -> Floats:
    """The expected counts of whole trials, spread over the grid, in truths from safe to toxic."""
    cube, doses = sobol(_TRIALS, dimensions=8), np.array(setting.arms)
    ranks = np.array([np.unique(each, return_inverse=True)[1] for each in doses.T]).T
    places, drugs = ranks / np.maximum(ranks.max(axis=0), 1), doses.shape[1]
    rises = (places - cube[:, None, 2 : 2 + drugs]) * 4 * cube[:, None, 5 : 5 + drugs]
    size = patients / len(doses)
    dlts = size * expit(logit(target) + rises.sum(axis=2) + 2 * cube[:, :1] - 1)
    return np.hstack((dlts, size - dlts))
