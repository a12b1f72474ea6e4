"""The likelihood of one drug's past trials under the hierarchical model behind a MAP prior.

In trial h, the toxicity at x times the reference dose has ``logit p = a_h + exp(b_h) log x``. The
pairs (a_h, b_h), which are each trial's (log alpha, log beta), are independent and bivariate
normal, with the means (mu_a, mu_b), the sds (tau_a, tau_b) and the correlation rho.

The kernel integrates the trials' own pairs out, which leaves a likelihood of those five
hyperparameters. A *point* is one value of them. The meta-analytic-predictive (MAP) prior is what
the model then predicts for the pair of a new trial.
"""

import math
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.methods.blrm.kernels.likelihood import MAX_LOG_BETA, log_probabilities
from poblrm.numerics.compile import kernel
from poblrm.numerics.elementary import exp
from poblrm.numerics.lanes import WIDTH, largest, load, maximum, splat, store, total

MAX_LOG_TAU = 10.0
"""A limit that keeps an sd between trials finite, far out in the tails of a proposal."""


class PastTrials(NamedTuple):
    """The data of all the trials, with a row for each dose of each trial.

    Attributes
    ----------
    offsets : (trials + 1,) array
        Trial h has the rows from ``offsets[h]`` up to, but not with, ``offsets[h + 1]``.
    log_doses : (rows,) array
        log x.
    dlts, non_dlts : (rows,) arrays
        The patients with a DLT and those without one, times any weight.
    """

    offsets: Ints
    log_doses: Floats
    dlts: Floats
    non_dlts: Floats


@kernel
def log_marginals(trials: PastTrials, points: Floats, normals: Floats) -> Floats:
    """Return the trials' log marginal likelihood at each point.

    A trial's marginal likelihood is estimated as the mean of its binomial likelihood over a set of
    standard normal pairs (u, v), with

        a = mu_a + tau_a u,  b = mu_b + tau_b (rho u + sqrt(1 - rho ** 2) v)

    Each point and trial takes the next set in turn, so that the errors average out.

    Parameters
    ----------
    trials : PastTrials
    points : (5, points) array
        The rows are mu_a, mu_b, log tau_a, log tau_b and rho.
    normals : (sets, 2, pairs) array
        The sets of pairs. Their size is a multiple of `WIDTH`: so many are computed at once.

    Returns
    -------
    (points,) array
    """
    n_trials = len(trials.offsets) - 1
    pairs = normals.shape[2]
    flat_normals = normals.ravel()
    marginals = np.zeros(points.shape[1])
    pair_logs = np.empty(pairs)
    for point in range(len(marginals)):
        mu_a, mu_b = points[0, point], points[1, point]
        tau_a = math.exp(min(points[2, point], MAX_LOG_TAU))
        tau_b = math.exp(min(points[3, point], MAX_LOG_TAU))
        rho = points[4, point]
        residual_sd = math.sqrt(1 - rho * rho)
        for trial in range(n_trials):
            chosen_set = (point * n_trials + trial) % len(normals)
            set_start = chosen_set * 2 * pairs
            top = splat(-1e300)  # the largest log-likelihood so far, in each lane
            for at in range(0, pairs, WIDTH):
                u = load(flat_normals, set_start + at)
                v = load(flat_normals, set_start + pairs + at)
                a = mu_a + tau_a * u
                b = mu_b + tau_b * (rho * u + residual_sd * v)
                # Lanes have no minimum: this is exp(min(b, MAX_LOG_BETA)).
                beta = exp(-maximum(-b, -MAX_LOG_BETA))
                log_likelihood = splat(0.0)
                for row in range(trials.offsets[trial], trials.offsets[trial + 1]):
                    log_p, log_not_p = log_probabilities(a + beta * trials.log_doses[row])
                    log_likelihood += log_p * trials.dlts[row] + log_not_p * trials.non_dlts[row]
                store(pair_logs, at, log_likelihood)
                top = maximum(top, log_likelihood)

            # The mean is taken relative to the largest term, so that they cannot all underflow.
            peak = largest(top)
            relative_sum = splat(0.0)
            for at in range(0, pairs, WIDTH):
                relative_sum += exp(load(pair_logs, at) - peak)
            marginals[point] += peak + math.log(total(relative_sum) / pairs)
    return marginals
