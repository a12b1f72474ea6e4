"""The weak prior and the customary target band that a new BLRM design starts with.

A drug alone has the odds of a DLT ``alpha * x ** beta``, where x is its dose over its reference
dose, and each pair of drugs has an interaction eta. All their priors are customary, apart from the
mean of log alpha. That is set so that the trial's start passes overdose control, even with the
lowest dose of any drug that it lacks. Patients who are not given a drug say nothing about it, so a
prior that closed that dose would keep it closed.

A new design must appear at once, so this module uses neither compiled code nor SciPy.

The BLRM is the Bayesian logistic regression model, and a DLT is a dose-limiting toxicity. The
*start* is the first cohort's combination, and the target *band* is the range that counts as on
target.
"""

from functools import cache, lru_cache
from itertools import combinations
from statistics import NormalDist

import numpy as np

from poblrm.arrays import Floats
from poblrm.grid import Grid
from poblrm.methods.blrm.doses import levels_of, regimens_of
from poblrm.methods.blrm.values import Component, Drug, Interaction, Term
from poblrm.methods.priors import logit
from poblrm.trial import Trial

OVERDOSE_PROBABILITY = 0.25
"""Overdose control customarily closes a combination whose P(over the band) is above this."""
WEAK_SDS = (2.0, 1.0)
"""The sds of log alpha and of log beta."""
INTERACTION_SD = 1.121
"""The odds at the reference doses are then multiplied by 1/9 to 9, with 95% probability."""

_START_RISK = 0.15
"""The most that the start's prior P(over the band) should be."""
_LOWEST_MEAN = -10
"""The search for the mean of log alpha ends here, even if the start is still too risky."""
_POINTS = 1_000
"""The number of draws from the prior by which that search estimates the start's risk."""


def usual_band(target: float) -> tuple[float, float]:
    """Return the lower and upper limits of a target band.

    The constants give the customary 0.16 to 0.33 for a target of 0.25, and 0.2 to 0.4 for 0.3.
    The band is narrower for a target near 0 or 1.
    """
    usual_margin = 0.08 if target <= 0.25 else 0.1
    lower = 0.655 * target
    upper = target + min(usual_margin, 0.4 * target, (1 - target) / 2)
    return float(f"{lower:.2g}"), float(f"{upper:.3g}")


def weak_drugs(grid: Grid, trial: Trial) -> tuple[Drug, ...]:
    """Return the grid's drugs with one weak prior. Each reference dose is the drug's highest."""
    levels = levels_of(grid)
    references = [max(doses) for doses in levels]
    # The start's dose of each drug, with the lowest dose above 0 in place of a dose of 0.
    start = [
        dose or min(filter(None, doses))
        for dose, doses in zip(regimens_of(grid)[trial.start - 1], levels, strict=True)
    ]
    relative = tuple(dose / reference for dose, reference in zip(start, references, strict=True))
    prior = (Component(mean=(_mean_log_alpha(relative, trial.target), 0), sd=WEAK_SDS),)
    return tuple(Drug(reference_dose=reference, prior=prior) for reference in references)


def weak_interaction(drugs: int) -> Interaction:
    """Return a saturating interaction with a weak prior for every pair among so many drugs."""
    pairs = combinations(range(1, drugs + 1), 2)
    terms = tuple(Term(drugs=pair, mean=0, sd=INTERACTION_SD) for pair in pairs)
    return Interaction(form="saturating", terms=terms)


@lru_cache(maxsize=32)
def _mean_log_alpha(start: tuple[float, ...], target: float) -> float:
    """Return the prior mean of log alpha, to one decimal, for every drug.

    It begins where the drugs share the target equally at their reference doses. It then falls until
    the start is well within overdose control. `start` has that combination's x for each drug.
    """
    # A sample of the prior at the start, for a mean of 0. Each parameter takes the next row.
    normals = iter(_standard_normals())
    drug_odds = []
    for x in start:
        alpha = np.exp(WEAK_SDS[0] * next(normals))
        beta = np.exp(WEAK_SDS[1] * next(normals))
        drug_odds.append(alpha * x**beta)
    interaction = np.ones(_POINTS)
    for x, y in combinations(start, 2):
        eta = INTERACTION_SD * next(normals)
        interaction *= np.exp(eta * 2 * x * y / (1 + x * y))

    _, limit = usual_band(target)
    limit_odds = limit / (1 - limit)
    highest_tenths = round(10 * logit(target / len(start)))
    for tenths in range(highest_tenths, 10 * _LOWEST_MEAN, -1):
        mean = tenths / 10
        independent_odds = np.prod(1 + np.exp(mean) * np.array(drug_odds), axis=0) - 1
        if np.mean(independent_odds * interaction > limit_odds) <= _START_RISK:
            return mean
    return float(_LOWEST_MEAN)


@cache
def _standard_normals() -> Floats:
    """Return a (9, points) array of quasi-random normals: a row for each parameter of three drugs.

    The uniform numbers behind them are the fractional parts of the multiples of roots of primes.
    """
    roots = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23])
    uniforms = np.outer(roots, np.arange(1, _POINTS + 1)) % 1
    return np.asarray(np.vectorize(NormalDist().inv_cdf)(uniforms))
