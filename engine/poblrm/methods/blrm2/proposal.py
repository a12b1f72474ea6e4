"""The 2BLRM's samples, and the mixtures that they are drawn from."""

from functools import partial

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.methods.blrm2.kernels.table import PARAMETERS, Surface, tabulate
from poblrm.numerics.adapting import Effort, Sampler, adapt
from poblrm.numerics.points import PIECE, standard_points
from poblrm.numerics.t_mixture import Mixture, draw, log_densities
from poblrm.numerics.weighing import BITS, TILE, Table, blank_table


def scouts(surface: Surface) -> Mixture:
    """The prior, wider copies, and copies in which an agent's slope is near its prior mean.

    When sigma2 is large that slope is far out in the tail, yet enough data will choose it.
    """
    centres, scales = np.zeros((6, PARAMETERS)), np.ones((6, PARAMETERS))
    scales[1:] = np.array([2, 4, 1.5, 1.5, 1.5])[:, None]
    for slope, components in ((1, [3, 5]), (3, [4, 5])):
        centres[components, slope] = surface.sigmas[slope] / 2
        scales[components, slope] = min(1, 1.5 / surface.sigmas[slope])
    return Mixture(np.full(6, 1 / 6), centres, scales[:, None] * np.eye(PARAMETERS))


def sample(surface: Surface, mixture: Mixture, count: int) -> Table:
    """The table of so many points, a multiple of `PIECE`."""
    table = _blank(surface, count)
    for first in range(0, count, PIECE):
        points, log_ratios = _points(mixture, first, PIECE)
        tabulate(surface, points, log_ratios, table[first // TILE : (first + PIECE) // TILE])
    return table


def adapted(
    surface: Surface, counts: Ints, effort: Effort, start: Mixture | None = None
) -> Mixture:
    """A mixture for the posteriors of some data sets, each the DLTs and then the others by arm."""
    return adapt(Sampler(partial(weighed, surface, counts), scouts(surface)), effort, start)


def _blank(surface: Surface, count: int) -> Table:
    return blank_table(4 * len(surface.chain) + 1, count)


def _points(mixture: Mixture, first: int, count: int) -> tuple[Floats, Floats]:
    """Points, and the log of the prior over the mixture at each."""
    pieces = range(first // PIECE, (first + count) // PIECE)
    points = np.hstack([draw(mixture, *standard_points(piece, PARAMETERS)) for piece in pieces])
    return points, -0.5 * np.square(points).sum(axis=0) - log_densities(mixture, points)


def weighed(
    surface: Surface, counts: Ints, mixture: Mixture, first: int, count: int
) -> tuple[Floats, Floats]:
    """Points, and by data set their log weights."""
    (points, log_ratios), table = _points(mixture, first, count), _blank(surface, count)
    tabulate(surface, points, log_ratios, table)
    used = np.flatnonzero(counts.any(axis=0))
    rows = table[:, used].transpose(1, 0, 2).reshape(-1, count)
    logs = np.einsum("dr,rn->dn", (counts[:, used] / BITS).astype(np.float32), rows)
    return points, logs + log_ratios.astype(np.float32)
