"""A state's own samples, for data that the 2BLRM's shared sample does not serve.

Each depends only on its arguments, so the caches change nothing but the time taken.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from poblrm.methods.blrm2.kernels.mixture import Mixture
from poblrm.methods.blrm2.kernels.table import Table
from poblrm.methods.blrm2.points import PIECE
from poblrm.methods.blrm2.proposal import Effort, adapted, sample
from poblrm.methods.blrm2.surface import Prior, surface_of

_BYTES = 30_000_000
_USUAL = Effort(rounds=60, points=PIECE, clipped=150, fitted=2_048, halvings=4)
_THOROUGH = Effort(rounds=4, points=4 * PIECE, clipped=100, fitted=8_192, halvings=5)

Counts = tuple[int, ...]
"""The DLTs by arm, then the patients without one."""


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
    return sample(surface, mixture, max(prior.points_in(_BYTES), 6 * PIECE))


@lru_cache(maxsize=512)
def _mixture(prior: Prior, counts: Counts) -> Mixture:
    return adapted(surface_of(prior), np.array([counts]), _USUAL)
