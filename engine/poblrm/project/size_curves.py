"""How designs behave with more and fewer cohorts, as a project stores it.

A curve belongs to one design, and has a point for each number of cohorts that was simulated. A
point holds the design's operating characteristics at that size, as means over the scenarios.

A *scenario* is a supposed true toxicity for every combination. The PCS is the share of trials that
end correctly, and an overdose is a combination whose true toxicity is above the target.
"""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from poblrm import limits
from poblrm.errors import Problem
from poblrm.project.results import Amount, Estimate
from poblrm.trial import Size
from poblrm.values import Count, Name, Proportion, Value, Whole

MOST_SIZES = 20
"""The most numbers of cohorts in one curve. The limit is a choice: each costs a simulation."""

_MOST_CURVES = limits.DESIGNS + 1
"""Room for all of a project's own designs, and the comparator (BOIN)."""

Share = tuple[Proportion, Amount]
"""A proportion and its standard error."""


class SizePoint(Value):
    """A design's means at one size. Each field is named by a key in `poblrm.measures`."""

    pcs_arithmetic: Share
    pcs_geometric: Share
    selects_overdose: Share
    treated_at_overdose: Share
    patients_at_overdose: Amount

    def estimate(self, key: str) -> Estimate | None:
        """Return the mean of that key, or None if it is not stored. A missing error is 0."""
        stored = getattr(self, key, None)
        if stored is None:
            return None
        if isinstance(stored, tuple):
            value, se = stored
            return Estimate(value, se)
        return Estimate(stored, 0.0)


class SizeCurve(Value):
    """One design's points, in the order of `SizeCurves.cohorts`."""

    design: Name
    fingerprint: Name
    """A short hash of its inputs, to tell whether the curve is current.

    It leaves out the planned size, so that choosing a size does not put the curve out of date.
    """
    points: tuple[SizePoint, ...]

    def estimates(self, key: str) -> list[Estimate]:
        """Return the mean of that key at each size, or an empty list if it is not stored."""
        estimates = (point.estimate(key) for point in self.points)
        return [estimate for estimate in estimates if estimate is not None]


class SizeCurves(Value):
    """The curves of the designs that were simulated together."""

    trials: Annotated[Whole, Field(ge=1, le=limits.TRIALS)]
    """The number of trials that were simulated in each scenario, at each size."""
    seed: Annotated[Count, Field(le=limits.SEED)]
    version: Name
    """The release that ran the simulations."""
    cohort_size: Size
    cohorts: Annotated[tuple[Size, ...], Field(min_length=1, max_length=MOST_SIZES)]
    """The numbers of cohorts, from the smallest."""
    curves: Annotated[tuple[SizeCurve, ...], Field(min_length=1, max_length=_MOST_CURVES)]

    def problems(self) -> Iterator[Problem]:
        """Yield a problem for each curve that lacks a point for a size, or has too many."""
        for index, curve in enumerate(self.curves):
            if len(curve.points) != len(self.cohorts):
                yield Problem(("curves", index, "points"), "needs one for each number of cohorts")
