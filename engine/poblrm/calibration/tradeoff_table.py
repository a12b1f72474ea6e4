"""The paper's two trade-off scores, for the significance level and for the scenario subset.

score = (PCS - PCS_0) / PCS_0 - weight * (T - T_min) / T_min. PCS is validated over all scenarios,
and PCS_0 is the start's. T counts the points searched times their scenarios, and T_min is a single
cycle on the fewest scenarios. If the start has a PCS of zero, the poorest option above zero stands
in for it.
"""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from poblrm.calibration.plan import cycle_points
from poblrm.calibration.score import Point
from poblrm.project.searches import Search

Over = Literal["alpha", "subset"]

WEIGHTS = {"alpha": (0.01, 0.05, 0.2, 0.5), "subset": (0.001, 0.01, 0.05, 0.2)}


class Ending(NamedTuple):
    """Where the search ended under one setting."""

    setting: float | str
    scenarios: tuple[str, ...]
    best: Point
    points: int


class Option(NamedTuple):
    setting: float | str
    scenarios: tuple[str, ...]
    best: dict[str, float]
    points: int
    """Infeasible ones count, as they do in the paper."""
    pcs: float
    scores: tuple[float, ...]
    """By weight."""


class TradeOff(NamedTuple):
    search: Search
    over: Over
    start_pcs: float
    base_pcs: float
    """What a gain is measured from."""
    weights: tuple[float, ...]
    options: tuple[Option, ...]

    @property
    def chosen(self) -> tuple[int, ...]:
        """By weight: the first option with the highest score."""
        columns = zip(*(option.scores for option in self.options), strict=True)
        return tuple(column.index(max(column)) for column in columns)


def scored_table(
    search: Search, over: Over, endings: Sequence[Ending], pcs: Mapping[Point, float]
) -> TradeOff:
    start = pcs[search.point(search.start)]
    base = start or min(filter(None, (pcs[ending.best] for ending in endings)), default=0.0)
    least = cycle_points(search) * min(len(ending.scenarios) for ending in endings)
    options = []
    for setting, names, best, points in endings:
        gain, extra = pcs[best] / base - 1 if base else 0.0, points * len(names) / least - 1
        scores = tuple(gain - weight * extra for weight in WEIGHTS[over])
        options.append(Option(setting, names, search.values(best), points, pcs[best], scores))
    return TradeOff(search, over, start, base, WEIGHTS[over], tuple(options))
