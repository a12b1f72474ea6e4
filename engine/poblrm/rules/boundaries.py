"""The Bayesian optimal interval (BOIN) design's two boundaries on an observed rate of DLTs.

Take a target t, a toxicity p1 that is clearly too low, and a toxicity p2 that is clearly too high.
Each boundary is the observed rate that the two toxicities beside it explain equally well:

    escalate    = log((1 - p1) / (1 - t)) / log(t (1 - p1) / (p1 (1 - t)))
    de-escalate = log((1 - t) / (1 - p2)) / log(p2 (1 - t) / (t (1 - p2)))

See Liu and Yuan, Applied Statistics 2015; 64: 507-523.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from poblrm.arrays import Ints


class Boundaries(NamedTuple):
    """The rates of DLTs at or below which a trial steps up, and above which it steps down."""

    escalate: float
    deescalate: float

    @classmethod
    def of(cls, safe: float, target: float, toxic: float) -> Self:
        """Return the boundaries for p1 = `safe`, t = `target` and p2 = `toxic`."""
        return cls(_equally_likely(safe, target), _equally_likely(target, toxic))

    @classmethod
    def usual(cls, target: float) -> Self:
        """Return BOIN's default boundaries for a target."""
        safe, toxic = usual_toxicities(target)
        return cls.of(safe, target, toxic)

    def most_to_escalate(self, patients: Ints) -> Ints:
        """Return, for each number of patients, the most DLTs that still call for a step up."""
        return _most_within(self.escalate, patients)

    def fewest_to_deescalate(self, patients: Ints) -> Ints:
        """Return, for each number of patients, the fewest DLTs that call for a step down."""
        return _most_within(self.deescalate, patients) + 1


def usual_toxicities(target: float) -> tuple[float, float]:
    """Return BOIN's default p1 and p2, which are 0.6 and 1.4 times the target.

    From a target of 0.7 up, p2 is halfway from the target to 1 instead, so that it stays below 1.
    """
    toxic = 1.4 * target if target < 0.7 else (1 + target) / 2
    return float(f"{0.6 * target:.12g}"), float(f"{toxic:.12g}")


def _equally_likely(low: float, high: float) -> float:
    """Return the observed rate at which two toxicities have the same binomial likelihood."""
    return math.log((1 - low) / (1 - high)) / math.log(high * (1 - low) / (low * (1 - high)))


def _most_within(rate: float, patients: Ints) -> Ints:
    """Return the most DLTs whose proportion of the patients is no more than `rate`."""
    # Toxicities of 0.4 and 0.6 give exactly a half, and 3 in 6 must not hang on rounding.
    return (rate * patients + 1e-9).astype(np.int64)
