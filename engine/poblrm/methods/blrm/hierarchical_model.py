"""The meta-analytic prediction for a new trial of a drug, from its past trials [1].

Each trial, past or new, has its own (log alpha, log beta) in the BLRM's curve for the drug:

    (log alpha, log beta) ~ bivariate normal with means (mu_a, mu_b), sds (tau_a, tau_b) and
                            correlation rho, independently for each trial
    (mu_a, mu_b) ~ a given mixture of bivariate normals
    log tau_a, log tau_b ~ independent normals
    rho ~ uniform(-1, 1)

The posterior of the five hyperparameters is found by importance sampling. One new trial is then
drawn at each point. `map_prior` makes a prior of the result.

The BLRM (Bayesian logistic regression model) gives the drug the odds of a dose-limiting toxicity
``alpha * x ** beta``, where x is its dose over its reference dose. A *point* is one value of the
hyperparameters. At each, a past trial's own pair is integrated out by averaging its likelihood over
one *set* of standard normal pairs.

References
----------
.. [1] Schmidli H, Gsteiger S, Roychoudhury S, O'Hagan A, Spiegelhalter D, Neuenschwander B (2014).
   Robust meta-analytic-predictive priors in clinical trials with historical control information.
   Biometrics 70, 1023-1032. The form for two parameters is that of the R package OncoBayes2.
"""

import math
from collections import defaultdict
from collections.abc import Generator, Sequence
from functools import cache
from itertools import groupby

import numpy as np
from scipy.special import ndtr, ndtri

from poblrm.arrays import Floats
from poblrm.errors import InputError
from poblrm.methods.blrm.inputs import Normal, prior_density
from poblrm.methods.blrm.kernels.past_trials import MAX_LOG_TAU, PastTrials, log_marginals
from poblrm.methods.blrm.sampling import WeightedSample, draw_block, fit_proposal
from poblrm.methods.blrm.values import Derivation, HistoryRow
from poblrm.numerics.adaptive_sampling import Adaptation, efficiencies
from poblrm.numerics.sobol import BLOCK_SIZE, sobol
from poblrm.progress import Progress

BLOCKS = 32
"""The sample's size, in blocks of `BLOCK_SIZE` points. Each is one step of progress."""

_LEAST_EFFECTIVE_SIZE = 10_000
"""A prediction with a smaller effective sample size is refused, as too inaccurate for a prior."""
# How the distribution that the points are drawn from is fitted to the posterior. These settings
# affect the time and the sampling error, and are no part of the model.
_ADAPTATION = Adaptation(max_rounds=25, points=BLOCK_SIZE, clipped=150, fit_points=4_096, splits=2)
_NORMAL_SETS = 509
"""The number of sets of normal pairs, which the points use in turn.

Sobol' points have patterns that repeat in powers of two. With a prime number of sets, no set is
always used at the same place in such a pattern.
"""


def predict_new_trial(derivation: Derivation) -> Generator[Progress, None, WeightedSample]:
    """Sample the predictive distribution of a new trial's (log alpha, log beta).

    Parameters
    ----------
    derivation : Derivation
        The past trials' rows, the reference dose, the prior of (mu_a, mu_b), and the
        heterogeneity, which gives the priors of the taus.

    Yields
    ------
    Progress
        Out of `BLOCKS` steps.

    Returns
    -------
    WeightedSample
        Its points are a (2, BLOCKS * BLOCK_SIZE) array.

    Raises
    ------
    InputError
        If the effective sample size is too small to trust.
    """
    log_tau_a = Normal(math.log(derivation.median), derivation.log_sd)
    log_tau_b = Normal(math.log(derivation.median / 2), derivation.log_sd)
    # A standard normal z is sampled in place of rho, which is then 2 Phi(z) - 1.
    z = Normal(0.0, 1.0)
    prior = prior_density([derivation.start], [log_tau_a, log_tau_b, z])
    trials = _past_trials(derivation.rows, derivation.reference_dose)
    normals = _normal_sets(_pairs_in_a_set(len(trials.log_doses)))

    def log_likelihood(points: Floats) -> Floats:
        return log_marginals(trials, _with_rho(points), normals)[None]

    yield Progress(0, BLOCKS)
    proposal = fit_proposal(prior, log_likelihood, _ADAPTATION)
    predictions, block_logs = [], []
    for block in range(BLOCKS):
        points, log_ratios = draw_block(prior, proposal, block)
        block_logs.append(log_ratios + log_likelihood(points)[0])
        predictions.append(_draw_new_trials(points, block))
        yield Progress(block + 1, BLOCKS)

    log_weights = np.hstack(block_logs)
    if efficiencies(log_weights[None])[0] * len(log_weights) < _LEAST_EFFECTIVE_SIZE:
        raise InputError(
            "These trials disagree too much for a prior to be derived accurately. "
            "Check their rows, or choose a larger heterogeneity."
        )
    return WeightedSample.from_logs(np.hstack(predictions), log_weights)


def _with_rho(points: Floats) -> Floats:
    """Return the (5, points) hyperparameters, with the last row changed from z to rho."""
    return np.vstack((points[:4], 2 * ndtr(points[4]) - 1))


def _draw_new_trials(points: Floats, block: int) -> Floats:
    """Return one (log alpha, log beta) for each of a block's points, as a (2, points) array."""
    mu_a, mu_b, log_tau_a, log_tau_b, rho = _with_rho(points)
    tau_a, tau_b = np.exp(np.minimum([log_tau_a, log_tau_b], MAX_LOG_TAU))
    # The points were made from the first six dimensions of the block, so these are the next two.
    u, v = ndtri(sobol(BLOCK_SIZE, block * BLOCK_SIZE, dimensions=8)[:, 6:].T)
    log_alpha = mu_a + tau_a * u
    log_beta = mu_b + tau_b * (rho * u + np.sqrt(1 - rho**2) * v)
    return np.array([log_alpha, log_beta])


def _past_trials(rows: Sequence[HistoryRow], reference_dose: float) -> PastTrials:
    """Return the rows' weighted counts, added up for each dose of each trial, and sorted."""
    totals: dict[tuple[str, float], Floats] = defaultdict(lambda: np.zeros(2))
    for row in rows:
        # The row is of one drug alone, so its other doses are 0.
        dose = max(row.doses)
        totals[row.trial_key, dose] += row.weight * np.array([row.dlts, row.patients - row.dlts])
    keys = sorted(totals)

    offsets = [0]
    for _, its_rows in groupby(trial for trial, _ in keys):
        offsets.append(offsets[-1] + len(list(its_rows)))
    return PastTrials(
        offsets=np.array(offsets, np.int64),
        log_doses=np.log([dose / reference_dose for _, dose in keys]),
        dlts=np.array([totals[key][0] for key in keys]),
        non_dlts=np.array([totals[key][1] for key in keys]),
    )


def _pairs_in_a_set(rows: int) -> int:
    """Return how many points integrate one trial's curve: fewer for more rows, to bound time."""
    if rows <= 40:
        return 256
    if rows <= 100:
        return 128
    return 64


@cache
def _normal_sets(pairs: int) -> Floats:
    """Return sets of quasi-random standard normal pairs, as a (sets, 2, pairs) array."""
    # Sobol' points come in powers of two, and 512 is the next above the number of sets.
    cube = sobol(512 * pairs, dimensions=2)[: _NORMAL_SETS * pairs]
    return np.ascontiguousarray(ndtri(cube).reshape(_NORMAL_SETS, pairs, 2).transpose(0, 2, 1))
