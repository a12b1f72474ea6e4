"""The designs that the search may try, as points whose origin is the one that it was given."""

import math
from statistics import median
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats
from poblrm.methods import Design, Parameter
from poblrm.project import Project
from poblrm.tuning.calibration.plan import fault
from poblrm.tuning.optimisation.weights import leanings, reweighted
from poblrm.tuning.parameters import default_grid, values_of, with_values

_LOG_STEP = 0.35
_LINEAR_STEPS = 10
_MOST_LEAN = 2.5


class _Axis(NamedTuple):
    """A positive parameter moves by factors, and any other by shares of its span."""

    own: float
    low: float
    high: float

    @classmethod
    def of(cls, project: Project, parameter: Parameter, own: float) -> "_Axis":
        """Reaches past both its own value and the usual ones, but not to the grid's extremes."""
        grid = default_grid(project, parameter)
        if own > 0 and min(grid) > 0:
            low, high = sorted((own, median(grid)))
            return cls(own, low / 3, 2 * high)
        return cls(own, min(own - 1, *grid, 0), max(own + 1, *grid))

    def place(self, value: float) -> float:
        if self.low > 0:
            return math.log(value / self.own) / _LOG_STEP
        return (value - self.own) * _LINEAR_STEPS / (self.high - self.low)

    def value(self, place: float) -> float:
        """Rounded to what a protocol can print."""
        if self.low > 0:
            return float(f"{self.own * math.exp(place * _LOG_STEP):.2g}")
        step = (self.high - self.low) / _LINEAR_STEPS
        return round(self.own + place * step, 1 if step >= 0.4 else 2) + 0.0


def searched(design: Design) -> dict[str, float]:
    return {
        key: own for key, own in values_of(design).items() if key not in design.without_effect()
    }


class Space:
    """A point has a place on each parameter's axis, and then one for each leaning."""

    def __init__(self, project: Project, design: Design) -> None:
        self._project, self._design = project, design
        self._axes = {
            key: _Axis.of(project, design.tunable[key], own)
            for key, own in searched(design).items()
        }
        self._orderings = project.setup(design).orderings
        self._leanings = leanings(project.grid, self._orderings * design.has_orderings)
        ends = [(axis.place(axis.low), axis.place(axis.high)) for axis in self._axes.values()]
        self.bounds = np.array(ends + [(-_MOST_LEAN, _MOST_LEAN)] * len(self._leanings))

    def allows(self, point: Floats) -> bool:
        return not fault(self._project, self._design, self._values(point))

    def design(self, point: Floats) -> Design:
        """An infeasible prior is drawn in towards the origin."""
        design, lean = self._design, point[len(self._axes) :]
        if lean.any():
            design = design.edit(orderings=reweighted(self._orderings, lean @ self._leanings))
        for share in (1, 0.9, 0.75, 0.5, 0.25):
            if self.allows(share * point):
                return with_values(self._project, design, self._values(share * point))
        return design

    def _values(self, point: Floats) -> dict[str, float]:
        pairs = zip(self._axes.items(), point.tolist(), strict=False)
        return {key: axis.value(place) for (key, axis), place in pairs}
