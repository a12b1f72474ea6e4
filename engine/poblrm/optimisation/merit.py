"""What a design is measured by, and the one number that the search raises."""

import math
from collections.abc import Iterable, Iterator
from statistics import fmean
from typing import NamedTuple

from poblrm.project import DesignResult, Estimate, Measures

BETTER = (1, -1, -1, 1)
"""The way in which each of the `Measures` improves."""

_TRADE = 0.45
"""About how much PCS a bolder prior gains for each point of patients at an overdose."""
_CLEARANCE = 0.006
"""Aimed exactly at the comparator, half of all results would fall just short of it."""
_PER_DOUBLING = 0.002
# What a point of each measure is worth, so that falling behind never pays. Stops rest on a few
# scenarios, and are far noisier.
_ALWAYS = (1.0, 0.1, 0.05, 0.0)
_BEHIND_START = (1.0, 3.0, 2.0, 0.5)
_BEHIND_COMPARATOR = (0.3, 1.0, 0.15, 0.02)


def measures_of(result: DesignResult, trials: int) -> Measures:
    treated = result.treated_at_overdose or Estimate(0, 0)
    stops = [each.stopped for each in result.scenarios if each.stop_is_correct]
    variance = sum(share * (1 - share) for share in stops) / trials
    correct = Estimate(fmean(stops), math.sqrt(variance) / len(stops)) if stops else None
    return Measures(result.pcs_geometric, treated, result.selects_overdose, correct)


def search_measures(result: DesignResult, trials: int) -> Measures:
    """No PCS is taken as zero, since a few trials can miss a small one."""
    shares = [max(each.pcs, 0.5 / trials) for each in result.scenarios]
    pcs = math.exp(fmean(map(math.log, shares)))
    se = pcs * math.sqrt(sum((1 - share) / (share * trials) for share in shares)) / len(shares)
    return measures_of(result, trials)._replace(pcs=Estimate(pcs, se))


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
        merit = _dot(_ALWAYS, levels) - _dot(_BEHIND_START, _behind(measures, self.start))
        if self.comparator is None:
            return merit
        return merit - _dot(_BEHIND_COMPARATOR, _behind(measures, self.comparator, _CLEARANCE))

    def holds(self, measures: Measures) -> bool:
        """No worse than the start in any measure."""
        return not any(_behind(measures, self.start))


def _behind(mine: Measures, theirs: Measures, clearance: float = 0.0) -> Iterator[float]:
    for way, a, b in zip(BETTER, mine, theirs, strict=True):
        yield max(0.0, way * (b.value - a.value) + clearance) if a and b else 0.0


def _dot(weights: Iterable[float], values: Iterable[float]) -> float:
    return sum(weight * value for weight, value in zip(weights, values, strict=True))
