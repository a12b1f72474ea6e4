"""The two DLT rates between which BOIN stays where it is."""

import math
from typing import NamedTuple, Self

import numpy as np

from poblrm.arrays import Ints


class Boundaries(NamedTuple):
    escalate: float
    deescalate: float

    @classmethod
    def of(cls, safe: float, target: float, toxic: float) -> Self:
        return cls(_equally_likely(safe, target), _equally_likely(target, toxic))

    def most_to_escalate(self, patients: Ints) -> Ints:
        return _most_within(self.escalate, patients)

    def fewest_to_deescalate(self, patients: Ints) -> Ints:
        return _most_within(self.deescalate, patients) + 1


def _equally_likely(low: float, high: float) -> float:
    """The observed rate that two toxicities explain equally well."""
    return math.log((1 - low) / (1 - high)) / math.log(high * (1 - low) / (low * (1 - high)))


def _most_within(rate: float, patients: Ints) -> Ints:
    # Toxicities of 0.4 and 0.6 give exactly a half, and 3 in 6 must not hang on rounding.
    return (rate * patients + 1e-9).astype(np.int64)
