"""One quantity for each design and scenario, with its labels, ready to plot or to tabulate.

The quantity is a measure from the engine's table of operating characteristics, or else the
difference in PCS (the share of trials that end correctly) between each design and a reference.
A *scenario* is a supposed true toxicity for each combination, under which trials were simulated.
"""

from typing import NamedTuple

from poblrm.measures import Measure, Unit
from poblrm.project import Estimate, Results

DIFFERENCE_TITLE = "Paired difference in PCS"


class Series(NamedTuple):
    """The figures of one quantity, and how to label them."""

    title: str
    axis: str
    explanation: str
    by_design: dict[int, list[Estimate]]
    """Each design's figure in each scenario, by its index. One that lacks them is left out."""
    unit: Unit
    has_error: bool
    """Whether the figures have standard errors, and so are shown with intervals."""
    more_is_worse: bool
    is_difference: bool = False
    """Whether it is a difference of shares, which is shown in percentage points with its sign."""

    @property
    def is_share(self) -> bool:
        return self.unit is Unit.SHARE

    @property
    def first_design(self) -> int:
        """The index of the first design that has the quantity. There must be one."""
        return min(self.by_design)

    def worst_first(self) -> list[int]:
        """Return the indices of the scenarios, from the worst for `first_design` to the best."""
        figures = self.by_design[self.first_design]
        rows = range(len(figures))
        return sorted(rows, key=lambda row: figures[row].value, reverse=self.more_is_worse)


def series_of(measure: Measure, results: Results) -> Series:
    """Return a measure of every design that has it."""
    by_design = {}
    for index, design in enumerate(results.designs):
        figures = measure.by_scenario(design, results.trials)
        if figures:
            by_design[index] = figures
    return Series(
        title=measure.title,
        axis=measure.axis,
        explanation=measure.explanation,
        by_design=by_design,
        unit=measure.unit,
        has_error=measure.has_error,
        more_is_worse=measure.more_is_worse,
    )


def pcs_differences(results: Results, reference: int) -> Series:
    """Return the PCS of each other design less that of `results.designs[reference]`."""
    others = (index for index in range(len(results.designs)) if index != reference)
    return Series(
        title=DIFFERENCE_TITLE,
        axis="Difference in PCS",
        explanation="The design's PCS less the reference's, in percentage points. Both met the "
        "same simulated patients, and the interval allows for that.",
        by_design={index: results.differences(index, reference) for index in others},
        unit=Unit.SHARE,
        has_error=True,
        more_is_worse=False,
        is_difference=True,
    )
