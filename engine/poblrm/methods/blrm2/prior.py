"""A 2BLRM's prior on its grid, and its conversion to the arrays that the kernel takes.

In the model, an agent alone has ``logit p = theta1 + theta2 * d``. Its standardised dose is
``d = x / E[theta2]``, where ``x = logit(skeleton) - mu1`` and
``E[theta2] = exp(mu2 + sigma2 ** 2 / 2)``.

Under a wide prior, theta2 is then huge and d is tiny. So the compiled kernel has the same logit as
``theta1 + b * x``, where ``b = theta2 / E[theta2]`` and log b ~ N(-sigma2 ** 2 / 2, sigma2 ** 2).

The 2BLRM is the two-dimensional Bayesian logistic regression model. An *agent* is one of its two
drugs, whose *skeleton* is the prior toxicity of each of its levels. An *arm* is a combination of
them.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import logit

from poblrm.grid import Grid
from poblrm.methods.blrm2.kernels.table import PriorArrays
from poblrm.methods.blrm2.values import Agent, InteractionPrior
from poblrm.methods.skeleton import skeleton_values


class Prior(NamedTuple):
    """All that a 2BLRM's posterior depends on, apart from data. It is a key of the caches."""

    grid: Grid
    agents: tuple[Agent, ...]
    interaction: InteractionPrior

    def arrays(self) -> PriorArrays:
        """Return the five parameters' means and sds, and each arm's covariates."""
        cells = np.array(self.grid.cells)
        means, sds = [], []
        # The columns are each agent's x, then the product of their standardised doses.
        covariates = np.ones((len(cells), 3))
        for index, (agent, levels) in enumerate(zip(self.agents, self.grid.shape, strict=True)):
            normal = agent.prior
            x = logit(skeleton_values(agent.skeleton, levels))[cells[:, index]] - normal.mu1
            covariates[:, index] = x
            covariates[:, 2] *= x / np.exp(normal.mu2 + normal.sigma2**2 / 2)
            means += [normal.mu1, -(normal.sigma2**2) / 2]
            sds += [normal.sigma1, normal.sigma2]
        means.append(self.interaction.mu)
        sds.append(self.interaction.sigma)

        # The *chain* is an order of the arms. The kernel stores the difference in toxicity from
        # each arm to the next, which is most accurate if they are alike. The wider sigma2 is, the
        # flatter that agent's curve most likely is, so its level changes fastest along the chain.
        # `lexsort` sorts by its last key.
        level_a, level_b = cells.T
        if self.agents[0].prior.sigma2 >= self.agents[1].prior.sigma2:
            chain = np.lexsort((level_a, level_b))
        else:
            chain = np.lexsort((level_b, level_a))
        return PriorArrays(
            np.array(means, np.float64), np.array(sds, np.float64), covariates, chain
        )
