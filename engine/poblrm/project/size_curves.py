"""Means over the scenarios against the number of cohorts, as a project stores them."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from poblrm import limits
from poblrm.errors import Problem
from poblrm.project.results import Amount
from poblrm.trial import Size
from poblrm.values import Count, Name, Proportion, Value, Whole

MOST_SIZES = 20

Share = tuple[Proportion, Amount]
"""With its standard error."""


class SizePoint(Value):
    pcs_arithmetic: Share
    pcs_geometric: Share
    selects_overdose: Share
    treated_at_overdose: Share
    patients_at_overdose: Amount


class SizeCurve(Value):
    design: Name
    fingerprint: Name
    """Of all its inputs but the planned size, so that choosing one leaves the curve current."""
    points: tuple[SizePoint, ...]


class SizeCurves(Value):
    trials: Annotated[Whole, Field(ge=1, le=limits.TRIALS)]
    seed: Annotated[Count, Field(le=limits.SEED)]
    version: Name
    cohort_size: Size
    cohorts: Annotated[tuple[Size, ...], Field(min_length=1, max_length=MOST_SIZES)]
    curves: Annotated[tuple[SizeCurve, ...], Field(min_length=1, max_length=limits.DESIGNS + 1)]

    def problems(self) -> Iterator[Problem]:
        for index, curve in enumerate(self.curves):
            if len(curve.points) != len(self.cohorts):
                yield Problem(("curves", index, "points"), "needs one for each number of cohorts")
