"""The weak prior that a new BLRM design starts with. It needs no compiled code."""

from functools import cache, lru_cache
from itertools import combinations
from statistics import NormalDist

import numpy as np

from poblrm.arrays import Floats
from poblrm.grid import Grid
from poblrm.methods.blrm.doses import Regimen, levels_of, regimens_of
from poblrm.methods.blrm.values import Component, Drug, Interaction, Term
from poblrm.methods.priors import logit
from poblrm.trial import Trial

OVERDOSE_PROBABILITY = 0.25
SDS = (2.0, 1.0)
INTERACTION_SD = 1.121
"""The odds at the reference doses are then multiplied by 1/9 to 9, with 95% probability."""

_START_RISK = 0.15
_POINTS = 1_000


def usual_band(target: float) -> tuple[float, float]:
    """The customary 0.16 to 0.33 for a target of 0.25, and 0.2 to 0.4 for 0.3."""
    above = 0.08 if target <= 0.25 else 0.1
    upper = target + min(above, 0.4 * target, (1 - target) / 2)
    return float(f"{0.655 * target:.2g}"), float(f"{upper:.3g}")


def weak_drugs(grid: Grid, trial: Trial) -> tuple[Drug, ...]:
    """Each reference dose is the drug's highest."""
    references = [max(doses) for doses in levels_of(grid)]
    start = regimens_of(grid)[trial.start - 1]
    ratios = tuple(dose / reference for dose, reference in zip(start, references, strict=True))
    prior = (Component(mean=(_intercept(ratios, trial.target), 0), sd=SDS),)
    return tuple(Drug(reference_dose=reference, prior=prior) for reference in references)


def weak_interaction(drugs: int) -> Interaction:
    pairs = combinations(range(1, drugs + 1), 2)
    terms = tuple(Term(drugs=pair, mean=0, sd=INTERACTION_SD) for pair in pairs)
    return Interaction(form="saturating", terms=terms)


@lru_cache(maxsize=32)
def _intercept(ratios: Regimen, target: float) -> float:
    """From the drugs sharing the target, down until the start is well within overdose control."""
    scores = iter(_scores())
    odds = [np.exp(SDS[0] * next(scores)) * x ** np.exp(SDS[1] * next(scores)) for x in ratios]
    factor = np.ones(_POINTS)
    for a, b in combinations(ratios, 2):
        factor *= np.exp(INTERACTION_SD * next(scores) * 2 * a * b / (1 + a * b))
    highest, limit = round(10 * logit(target / len(ratios))), usual_band(target)[1]
    for tenths in range(highest, -100, -1):
        together = np.prod(1 + np.exp(tenths / 10) * np.array(odds), axis=0) - 1
        if np.mean(together * factor > limit / (1 - limit)) <= _START_RISK:
            return tenths / 10
    return -10.0


@cache
def _scores() -> Floats:
    """Standard normal, by parameter and point, from the multiples of roots of primes."""
    cube = np.outer(np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23]), np.arange(1, _POINTS + 1)) % 1
    return np.asarray(np.vectorize(NormalDist().inv_cdf)(cube))
