"""The BLRM's toxicities at many points of its parameter space, and the likelihood of data there.

A *point* is (log alpha, log beta) for each drug in turn, then eta for each interaction. A *regimen*
is a dose of each drug. With x a drug's dose over its reference dose, a regimen's toxicity p has

    o = alpha * x ** beta, for each drug that is given
    logit p = log(prod(1 + o) - 1) + sum(eta * g)

where g is the interaction's covariate. The source is Neuenschwander and others (2015), "A Bayesian
industry approach to Phase I combination trials in oncology".

The compiled kernels work on `Lanes`, which hold one quantity at `WIDTH` points. A *sample table*
has a row for each quantity and a column for each point, stored in *tiles* of `TILE` columns.
"""

from typing import NamedTuple

import numpy as np

from poblrm.arrays import Flags, Floats
from poblrm.numerics.compile import inline, kernel
from poblrm.numerics.elementary import clip, exp, log
from poblrm.numerics.lanes import WIDTH, Lanes, load, maximum, splat, store, where
from poblrm.numerics.sample_table import LOG2_E, TILE, SampleTable

MAX_LOG_BETA = 40.0
"""A limit that keeps the slope finite, far out in the tails of a proposal."""

_MAX_DRUG_LOGIT = 230.0
"""Three drugs' odds at this limit have a finite product, as exp(690) is about 1e300."""
_LEAST_LOG_ODDS = -30.0
"""A floor that keeps subnormal numbers, which are slow, out of a table."""
# These two keep a table's entries within the range of single precision.
_MAX_TABLE_LOGIT = 1e6
_LEAST_LOG_WEIGHT = -1e30


class Covariates(NamedTuple):
    """What the model's formula needs to know of some regimens.

    Attributes
    ----------
    given : (regimens, drugs) boolean array
        Whether the drug's dose is above 0.
    log_doses : (regimens, drugs) array
        log x, or 0 for a drug that is not given.
    interactions : (regimens, interactions) array
        g, which the interaction's eta multiplies.
    """

    given: Flags
    log_doses: Floats
    interactions: Floats


class BinomialData(NamedTuple):
    """One or more data sets on the same regimens. Weighted patients make the counts fractional.

    Attributes
    ----------
    covariates : Covariates
    dlts, non_dlts : (data sets, regimens) arrays
        The patients with a DLT, and those without one.
    """

    covariates: Covariates
    dlts: Floats
    non_dlts: Floats


@inline
def _load_parameters(flat_points: Floats, at: int, drugs: int, theta: Floats) -> None:
    """Copy the `WIDTH` points from number `at` to `theta`, with beta in place of log beta.

    `flat_points` is the flattened (parameters, points) array, and `theta` is a flattened
    (parameters, WIDTH) array.
    """
    parameters = len(theta) // WIDTH
    for index in range(parameters):
        value = load(flat_points, index * (len(flat_points) // parameters) + at)
        is_log_beta = index < 2 * drugs and index % 2 == 1
        if is_log_beta:
            value = exp(clip(value, MAX_LOG_BETA))
        store(theta, index * WIDTH, value)


@inline
def _logit(covariates: Covariates, regimen: int, theta: Floats) -> Lanes:
    """Return logit p for one regimen, at the points that `_load_parameters` put in `theta`."""
    drugs = covariates.log_doses.shape[1]
    odds = splat(0.0)
    for drug in range(drugs):
        if covariates.given[regimen, drug]:
            beta = load(theta, (2 * drug + 1) * WIDTH)
            log_alpha = load(theta, 2 * drug * WIDTH)
            drug_logit = log_alpha + beta * covariates.log_doses[regimen, drug]
            drug_odds = exp(clip(drug_logit, _MAX_DRUG_LOGIT))
            # (1 + odds) (1 + drug_odds) - 1, in a form that keeps the digits of small odds.
            odds += drug_odds + odds * drug_odds
    logit = log(odds)
    for term in range(covariates.interactions.shape[1]):
        eta = load(theta, (2 * drugs + term) * WIDTH)
        logit += eta * covariates.interactions[regimen, term]
    return logit


@inline
def _lesser_odds(logit: Lanes) -> Lanes:
    """Return ``exp(-|logit|)``, the odds of the less likely outcome, but at least exp(-30)."""
    return exp(maximum(-abs(logit), _LEAST_LOG_ODDS))


@inline
def log_probabilities(logit: Lanes) -> tuple[Lanes, Lanes]:
    """Return log p and log(1 - p), given logit p."""
    log_likelier = -log(1.0 + _lesser_odds(logit))
    return log_likelier - maximum(-logit, 0.0), log_likelier - maximum(logit, 0.0)


@kernel
def log_likelihoods(data: BinomialData, points: Floats) -> Floats:
    """Return each data set's log-likelihood at each point, without the binomial coefficients.

    It is the sum over regimens of ``dlts * log(p) + non_dlts * log(1 - p)``.

    Parameters
    ----------
    data : BinomialData
    points : (parameters, points) array
        The number of points is a multiple of `WIDTH`.

    Returns
    -------
    (data sets, points) array
    """
    data_sets, regimens = data.dlts.shape
    covariates = data.covariates
    count = points.shape[1]
    flat_points = points.ravel()
    likelihoods = np.empty(data_sets * count)
    theta = np.empty(len(points) * WIDTH)
    # Lanes of log p for each regimen, then of log(1 - p). Every data set uses the same ones.
    logs = np.empty(2 * regimens * WIDTH)
    for at in range(0, count, WIDTH):
        _load_parameters(flat_points, at, covariates.log_doses.shape[1], theta)
        for regimen in range(regimens):
            log_p, log_not_p = log_probabilities(_logit(covariates, regimen, theta))
            store(logs, regimen * WIDTH, log_p)
            store(logs, (regimens + regimen) * WIDTH, log_not_p)
        for data_set in range(data_sets):
            summed = splat(0.0)
            for regimen in range(regimens):
                summed += load(logs, regimen * WIDTH) * data.dlts[data_set, regimen]
                log_not_p = load(logs, (regimens + regimen) * WIDTH)
                summed += log_not_p * data.non_dlts[data_set, regimen]
            store(likelihoods, data_set * count + at, summed)
    return likelihoods.reshape(data_sets, count)


@kernel
def tabulate(
    covariates: Covariates, points: Floats, log_weights: Floats, table: SampleTable
) -> None:
    """Fill a sample table with the regimens' toxicities at some points.

    Parameters
    ----------
    covariates : Covariates
        Of R regimens.
    points : (parameters, points) array
    log_weights : (points,) array
        The natural logarithms of the points' importance weights.
    table : (points / TILE, rows, TILE) array
        It is overwritten. With R + 1 rows, it gets p for each regimen and then the log weight.
        With 3 R + 1 rows, log p and then log(1 - p) for each regimen come before those, so that
        more data can be added later. Its logarithms are to base 2.
    """
    regimens = len(covariates.log_doses)
    weight_row = table.shape[1] - 1
    first_p_row = weight_row - regimens
    flat_points = points.ravel()
    # A tile is computed in double precision, and then copied to the table in single.
    tile = np.empty(table.shape[1] * TILE)
    theta = np.empty(len(points) * WIDTH)
    for index in range(len(table)):
        for column in range(0, TILE, WIDTH):
            at = index * TILE + column
            _load_parameters(flat_points, at, covariates.log_doses.shape[1], theta)
            for regimen in range(regimens):
                logit = _logit(covariates, regimen, theta)
                lesser_odds = _lesser_odds(logit)
                p = where(logit > 0.0, splat(1.0), lesser_odds) / (1.0 + lesser_odds)
                store(tile, (first_p_row + regimen) * TILE + column, p)
                if first_p_row > 0:
                    log_p, log_not_p = log_probabilities(clip(logit, _MAX_TABLE_LOGIT))
                    store(tile, regimen * TILE + column, log_p * LOG2_E)
                    store(tile, (regimens + regimen) * TILE + column, log_not_p * LOG2_E)
            log_weight = maximum(load(log_weights, at), _LEAST_LOG_WEIGHT)
            store(tile, weight_row * TILE + column, log_weight * LOG2_E)
        singles = table[index].ravel()
        for entry in range(len(tile)):
            singles[entry] = tile[entry]
