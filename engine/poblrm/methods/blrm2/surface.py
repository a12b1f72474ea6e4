"""A 2BLRM design's prior, as a key for the caches and as the arrays that the kernels take."""

from typing import NamedTuple

import numpy as np
from scipy.special import logit

from poblrm.grid import Grid
from poblrm.methods.blrm2.design import Agent, InteractionPrior
from poblrm.methods.blrm2.kernels.table import Surface
from poblrm.methods.skeleton import skeleton_values
from poblrm.numerics.points import PIECE


class Prior(NamedTuple):
    grid: Grid
    agents: tuple[Agent, ...]
    interaction: InteractionPrior

    def points_in(self, room: int, pieces: int) -> int:
        """How many points a table of so many bytes holds, up to so many pieces."""
        return min(room // (4 * (4 * self.grid.size + 1)) // PIECE, pieces) * PIECE


def surface_of(prior: Prior) -> Surface:
    cells, mus, sigmas = np.array(prior.grid.cells), [], []
    doses = np.ones((len(cells), 3))
    for index, (agent, levels) in enumerate(zip(prior.agents, prior.grid.shape, strict=True)):
        normal = agent.prior
        x = logit(skeleton_values(agent.skeleton, levels))[cells[:, index]] - normal.mu1
        doses[:, index] = x
        doses[:, 2] *= x / np.exp(normal.mu2 + normal.sigma2**2 / 2)
        mus += [normal.mu1, -(normal.sigma2**2) / 2]
        sigmas += [normal.sigma1, normal.sigma2]
    # The wider sigma2 is, the flatter that agent's curve most likely is.
    chain = np.lexsort(cells.T if sigmas[1] >= sigmas[3] else cells.T[::-1])
    mus.append(prior.interaction.mu)
    sigmas.append(prior.interaction.sigma)
    return Surface(np.array(mus, np.float64), np.array(sigmas, np.float64), doses, chain)
