"""Plots of results, as drawings for a `Plot`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from poblrm.project import Estimate, Results, SizeCurves
from poblrm.tables import design_labels
from poblrm_gui.figures.results.measures import Measure
from poblrm_gui.theme.colours import Colour

if TYPE_CHECKING:
    from poblrm_gui.widgets.plot.canvas import Canvas
    from poblrm_gui.widgets.plot.frame import Drawing

MOST_NAMED = 25
"""A plot has room for the names of so many scenarios."""

BY_SIZE = {
    "pcs_arithmetic": ("Correct selection (PCS)", "Trials ending correctly"),
    "treated_at_overdose": ("Treated at an overdose", "Share of patients"),
}
"""The title and the axis of each plot against the number of cohorts."""

_SHORT_NAME = 18
_MOST_MARKS_DOWN = 40


class Chart(NamedTuple):
    """`plot.draw(chart.drawing, chart.title)` shows it."""

    drawing: "Drawing"
    title: str
    rows: Sequence[int]
    """The scenario at each place along the scenario axis."""
    sideways: bool = False

    def scenario_at(self, x: float, y: float) -> int | None:
        place = round(y if self.sideways else x)
        return self.rows[place] if 0 <= place < len(self.rows) else None


def scenario_pages(results: Results) -> list[range]:
    """The scenarios in equal runs, each short enough to be plotted with its names."""
    count = len(results.designs[0].scenarios)
    size = -(-count // -(-count // MOST_NAMED))
    return [range(start, min(count, start + size)) for start in range(0, count, size)]


def by_scenario(
    results: Results,
    measure: Measure,
    rows: Sequence[int] | None = None,
    *,
    sideways: bool | None = None,
) -> Chart:
    """The measure for each design, in the scenarios of `rows`: by default all, or the worst.

    Unless `sideways` is given, a few long names run down the side, to be read in full.
    """
    scenarios, labels = results.designs[0].scenarios, design_labels(results)
    title = measure.title + ", with 95% intervals" * (not measure.patients)
    shown = list(range(len(scenarios)) if rows is None else rows)
    if len(shown) > MOST_NAMED:
        shown = measure.worst_first()[:MOST_NAMED]
        title += f", in the {MOST_NAMED} worst scenarios for {labels[min(measure.series)]}"
    names = [scenarios[row].name for row in shown]
    if sideways is None:
        few = len(shown) * max(2, len(measure.series)) <= _MOST_MARKS_DOWN
        sideways = few and max(map(len, names)) > _SHORT_NAME
    limits = _limits(measure)

    def draw(canvas: "Canvas") -> None:
        along, across = (canvas.x_axis, canvas.y_axis)[:: -1 if sideways else 1]
        along("Scenario", names=names)
        _stripes(canvas, len(shown), limits, sideways)
        across(measure.axis, limits, ".0f" if measure.patients else ".0%")
        if measure.signed:
            canvas.rule(0, name="No difference", vertical=sideways)
        step = min(0.8 / max(1, len(measure.series)), 0.36 if sideways else 0.2)
        for order, (index, figures) in enumerate(measure.series.items()):
            at = np.arange(len(shown)) + step * (order - (len(measure.series) - 1) / 2)
            values = np.array([figures[row].value for row in shown])
            benchmark = results.designs[index].design is None
            colour: Colour = "muted" if benchmark else index
            if not measure.patients:
                margins = np.array([figures[row].margin() for row in shown])
                ends = np.clip([values - margins, values + margins], -measure.signed, 1)
                canvas.intervals(at, ends[0], ends[1], colour, horizontal=sideways)
            x, y = (values, at) if sideways else (at, values)
            size = 7 if len(shown) > 10 else 9
            canvas.points(x, y, colour, labels[index], size=size, hollow=benchmark)

    return Chart(draw, title, shown, sideways)


def draw_sizes(sizes: SizeCurves, planned: int, key: str, canvas: "Canvas") -> None:
    """`key` is one of `BY_SIZE`. Every such plot starts at zero, so that a gain looks its size."""
    series = [[Estimate(*getattr(point, key)) for point in each.points] for each in sizes.curves]
    first, last = min(planned, sizes.cohorts[0]), max(planned, sizes.cohorts[-1])
    room, high = max(0.5, 0.05 * (last - first)), max(x.value for each in series for x in each)
    canvas.x_axis(f"Cohorts of {sizes.cohort_size}", (first - room, last + room), ".0f")
    canvas.y_axis(BY_SIZE[key][1], (0, min(1.02, max(0.05, 1.15 * high))), ".0%")
    for index, (curve, figures) in enumerate(zip(sizes.curves, series, strict=True)):
        values, margins = np.array([(each.value, each.margin()) for each in figures]).T
        canvas.line(sizes.cohorts, values, index)
        canvas.intervals(sizes.cohorts, values - margins, values + margins, index)
        canvas.points(sizes.cohorts, values, index, curve.design, size=7)
    canvas.rule(planned, name="Planned", vertical=True)


def _limits(measure: Measure) -> tuple[float, float]:
    """The same for every run of scenarios, so that their plots can be compared."""
    figures = [each for series in measure.series.values() for each in series]
    high = max([0.05, *(each.value + each.margin() for each in figures)])
    high = max(1, high) if measure.patients else min(1, high)
    low = max(-1, min([-0.05, *(each.value - each.margin() for each in figures)]))
    low = low if measure.signed else 0
    return low - 0.04 * (high - low), high + 0.04 * (high - low)


def _stripes(canvas: "Canvas", count: int, limits: tuple[float, float], sideways: bool) -> None:
    """Shade every other scenario, to keep its designs together."""
    for place in range(1, count, 2):
        edges = (place - 0.5, place + 0.5)
        x, (lower, upper) = (limits, edges) if sideways else (edges, limits)
        canvas.band(x, [lower] * 2, [upper] * 2, "muted")
        canvas.item.items[-1].setOpacity(0.35)
