"""The POBLRM over all orderings, by listing every ordering. It shares no engine code."""

import numpy as np
from scipy import special, stats

from support.grids import plain_orders


def plain_posterior(grid, prior, patients, dlts, limits, reach=7.0):
    """Return each combination's mean toxicity, and its P(toxicity > limit) for each limit.

    The two parameters are summed on a dense grid, out to `reach` prior standard deviations.
    """
    lowest, highest = special.logit([prior.lowest, prior.highest])
    z1 = np.linspace(-reach, reach, 1_401)[:, None]
    z2 = np.linspace(-reach, reach, 141)[None, :]
    intercepts = (lowest + highest) / 2 + prior.sigma1 * z1
    doses = (np.arange(grid.size) / (grid.size - 1) - 0.5) * (highest - lowest)
    logits = intercepts + np.exp(prior.sigma2 * z2) * doses[:, None, None]
    log_dlt, log_none = special.log_expit(logits), special.log_expit(-logits)

    orders = [np.array(order) - 1 for order in plain_orders(grid)]
    log_weights = np.array(
        [
            np.tensordot(dlts[order], log_dlt, 1)
            + np.tensordot((patients - dlts)[order], log_none, 1)
            for order in orders
        ]
    )
    weights = special.softmax(log_weights + stats.norm.logpdf(z1) + stats.norm.logpdf(z2))

    # A point stands for a cell of intercepts, of which a share lies above a limit.
    cell = prior.sigma1 * (z1[1, 0] - z1[0, 0])
    shares = [np.clip((logits - special.logit(limit)) / cell + 0.5, 0, 1) for limit in limits]
    values = np.array([special.expit(logits), *shares])
    figures = np.zeros((len(values), grid.size))
    for order, own_weights in zip(orders, weights, strict=True):
        figures[:, order] += np.tensordot(values, own_weights, 2)
    return figures[0], figures[1:]
