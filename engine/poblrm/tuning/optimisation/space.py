"""The designs that an optimisation may try, laid out as points in a box.

The origin is the design that the search was given. A point has a coordinate for each free parameter
of the prior, and then up to two that tilt the weights of the orderings. The axes are scaled so that
one unit is a moderate change on any of them, which is what the search assumes.

To *tilt* the weights is to favour the orderings that have more of some feature, such as treating
one drug as adding more toxicity than the other. A parameter is *free* unless it cancels out of
every decision, or sets prior toxicities that the user has asked to hold. A prior is *allowed* if it
makes a valid design, and does not make the first combination too toxic. The constants below, and
the reach of each axis, are this program's own choices.
"""

import math
from statistics import median
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats
from poblrm.methods import Design, Parameter
from poblrm.project import Project
from poblrm.tuning.optimisation.first_dose import FirstDoseLimit
from poblrm.tuning.optimisation.weights import ordering_features, reweighted
from poblrm.tuning.parameters import default_grid, free_values, infeasibility, with_values
from poblrm.values import to_two_digits

_LOG_STEP = 0.35
"""One unit multiplies a positive parameter, or a probability's odds, by the exponential of this."""
_LINEAR_STEPS = 10
"""The units from one end of any other parameter's axis to the other."""
_COARSE_STEP = 0.4
"""A linear axis whose unit is this large has its values rounded to one decimal, and not two."""
_MOST_TILT = 2.5
"""The furthest that a tilt's coordinate may go from zero."""
_SHRINKAGES = (1, 0.9, 0.75, 0.5, 0.25)
"""The fractions of a point that are tried in turn, until one has a prior that is allowed."""


class Space:
    """The map from points to designs.

    Attributes
    ----------
    bounds : array of shape (coordinates, 2)
        The lowest and the highest value of each coordinate.
    """

    def __init__(
        self, project: Project, design: Design, limit: FirstDoseLimit, hold_toxicities: bool
    ) -> None:
        self._project = project
        self._limit = limit
        self._design = design
        self._axes = {
            key: _Axis.of(project, design.tunable[key], own)
            for key, own in free_values(design, hold_toxicities).items()
        }
        self._orderings = project.setup(design).orderings if design.has_orderings else ()
        self._features = ordering_features(project.grid, self._orderings)
        prior_bounds = [
            (axis.coordinate(axis.low), axis.coordinate(axis.high)) for axis in self._axes.values()
        ]
        tilt_bounds = [(-_MOST_TILT, _MOST_TILT) for _ in self._features]
        self.bounds = np.array(prior_bounds + tilt_bounds)

    def allows(self, point: Floats) -> bool:
        """Return whether the point's prior makes a valid design, within the first dose's limit."""
        values = self._prior_values(point)
        if infeasibility(self._project, self._design, values):
            return False
        return self._limit.allows(with_values(self._project, self._design, values))

    def design(self, point: Floats) -> Design:
        """Return the design at a point. A prior that is not allowed shrinks towards the origin.

        If no shrinkage helps, the design keeps the origin's prior.
        """
        design = self._design
        tilts = point[len(self._axes) :]
        if tilts.any():
            design = design.edit(orderings=reweighted(self._orderings, tilts @ self._features))
        for shrinkage in _SHRINKAGES:
            if self.allows(shrinkage * point):
                return with_values(self._project, design, self._prior_values(shrinkage * point))
        return design

    def _prior_values(self, point: Floats) -> dict[str, float]:
        """Return the value of each free parameter at a point, by key."""
        coordinates = point[: len(self._axes)].tolist()
        pairs = zip(self._axes.items(), coordinates, strict=True)
        return {key: axis.value(coordinate) for (key, axis), coordinate in pairs}


class _Axis(NamedTuple):
    """One parameter's axis. It is logarithmic if the parameter is positive, and else linear."""

    own: float
    """The design's own value, which is at coordinate 0."""
    low: float
    high: float
    of_odds: bool = False
    """Whether those three are the odds of the parameter, which is a probability."""

    @classmethod
    def of(cls, project: Project, parameter: Parameter, own: float) -> "_Axis":
        """Return an axis that reaches past both the design's own value and the usual ones."""
        # The usual values are those that a calibration would try for this parameter by default.
        grid = default_grid(project, parameter)
        if parameter.by_log_odds:
            smaller, larger = sorted((_odds(own), _odds(median(grid))))
            return cls(_odds(own), low=smaller / 3, high=3 * larger, of_odds=True)
        if own > 0 and min(grid) > 0:
            # Measured from the grid's middle, since its ends are extreme priors.
            smaller, larger = sorted((own, median(grid)))
            return cls(own, low=smaller / 3, high=2 * larger)
        return cls(own, low=min(own - 1, *grid, 0), high=max(own + 1, *grid))

    @property
    def is_logarithmic(self) -> bool:
        return self.low > 0

    def coordinate(self, value: float) -> float:
        """Return where a value of the parameter, or its odds, lies on the axis."""
        if self.is_logarithmic:
            return math.log(value / self.own) / _LOG_STEP
        return (value - self.own) * _LINEAR_STEPS / (self.high - self.low)

    def value(self, coordinate: float) -> float:
        """Return the parameter's value at a coordinate, rounded to what a protocol can print."""
        if self.is_logarithmic:
            value = self.own * math.exp(coordinate * _LOG_STEP)
            return to_two_digits(value / (1 + value) if self.of_odds else value)
        step = (self.high - self.low) / _LINEAR_STEPS
        decimals = 1 if step >= _COARSE_STEP else 2
        # Adding zero turns -0.0 into 0.0.
        return round(self.own + coordinate * step, decimals) + 0.0


def _odds(probability: float) -> float:
    return probability / (1 - probability)
