"""The one number that the search raises."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from poblrm.project import Estimate, Measures

BETTER = (1, -1, -1, 1)
"""The way in which each of the `Measures` improves."""

_TRADE = 0.45
"""About how much PCS a bolder prior gains for each point of patients at an overdose."""
_CLEARANCE = (0.006,) * 4
"""Aimed exactly at the comparator, half of all results would fall just short of it."""
_PER_DOUBLING = 0.002
# What a point of each measure is worth, so that falling behind never pays.
_ALWAYS = (1.0, 0.1, 0.05, 0.0)
_BEHIND_START = (1.0, 3.0, 2.0, 3.0)
_LEVEL = (0.0, 0.0, 0.0, -0.002)
"""Stops differ by this much through chance alone."""
_BEHIND_COMPARATOR = (0.3, 1.0, 0.15, 0.02)


def promise(measures: Measures, orderings: int) -> float:
    """For designs whose priors are yet to be tuned. More orderings must earn their place."""
    level = measures.pcs.value - _TRADE * measures.treated_at_overdose.value
    return level - _PER_DOUBLING * math.log2(orderings)


class Aims(NamedTuple):
    start: Measures
    comparator: Measures | None

    def beside(self, start: Measures) -> "Aims":
        """For other patients, with whom the start did so. Their luck is taken out of the aims."""
        if self.comparator is None:
            return Aims(start, None)
        moved = (
            Estimate(aim.value + new.value - old.value, aim.se) if aim and new and old else None
            for aim, new, old in zip(self.comparator, start, self.start, strict=True)
        )
        return Aims(start, Measures._make(moved))

    def merit(self, measures: Measures) -> float:
        levels = (
            way * each.value if each else 0.0 for way, each in zip(BETTER, measures, strict=True)
        )
        merit = _dot(_ALWAYS, levels) - _dot(_BEHIND_START, _behind(measures, self.start, _LEVEL))
        if self.comparator is None:
            return merit
        return merit - _dot(_BEHIND_COMPARATOR, _behind(measures, self.comparator, _CLEARANCE))

    def holds(self, measures: Measures) -> bool:
        """No worse than the start in any measure."""
        return not any(_behind(measures, self.start, _LEVEL))


def _behind(mine: Measures, theirs: Measures, leads: Iterable[float]) -> Iterator[float]:
    """How far each measure is from having its lead."""
    for way, a, b, lead in zip(BETTER, mine, theirs, leads, strict=True):
        yield max(0.0, way * (b.value - a.value) + lead) if a and b else 0.0


def _dot(weights: Iterable[float], values: Iterable[float]) -> float:
    return sum(weight * value for weight, value in zip(weights, values, strict=True))
