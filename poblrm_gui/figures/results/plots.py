"""Plots of a simulation's results: a measure by scenario, and a mean by number of cohorts.

Each is a drawing: a function that draws on a `Canvas`, so that the window and the reports can both
show it. A design keeps the colour of its index in the results.

A *scenario* is a supposed true toxicity for each combination, and a *measure* is a figure of how a
design behaves under it. A `Series` holds one measure, or a difference in PCS (the share of trials
that end correctly), for each design and scenario. The *benchmark* is an ideal design to compare
with. An estimate's `margin` is half its 95% interval for simulation error. The sizes and paddings
here affect only looks.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from poblrm import measures
from poblrm.project import Results, SizeCurves
from poblrm_gui.figures.results.series import Series
from poblrm_gui.theme.colours import Colour

if TYPE_CHECKING:
    # Importing these loads pyqtgraph, which is left until a plot is first shown.
    from poblrm_gui.widgets.plot.canvas import Canvas
    from poblrm_gui.widgets.plot.frame import Drawing

MOST_NAMED = 25
"""A plot has room for the names of so many scenarios."""

BY_SIZE = {"pcs_arithmetic": measures.PCS, "treated_at_overdose": measures.TREATED_AT_OVERDOSE}
"""The means that are plotted against the number of cohorts, by key, each with its measure."""

# The scenarios run down the side of a plot if a name has more characters than the first number, and
# the plot has no more marks (one for each design in each scenario) than the second.
_LONGEST_NAME_UNDER_A_PLOT = 18
_MOST_MARKS_DOWN = 40
_MOST_WITH_LARGE_MARKS = 10
"""A plot of more scenarios than this has smaller marks."""
_SMALLEST_RANGE_OF_SHARES = 0.05
"""An axis of shares reaches at least this far from zero, so that tiny values look tiny."""

# In units of the distance from one scenario to the next.
_WIDTH_OF_A_SCENARIO = 0.8
_DESIGNS_APART = 0.2
_DESIGNS_APART_SIDEWAYS = 0.36


class Chart(NamedTuple):
    """A plot by scenario. `plot.draw(chart.drawing, chart.title)` shows it."""

    drawing: "Drawing"
    title: str
    rows: Sequence[int]
    """The index of the scenario at each place along the scenario axis."""
    sideways: bool = False
    """Whether the scenarios run down the side, and not along the bottom."""

    def scenario_at(self, x: float, y: float) -> int | None:
        """Return the index of the scenario at a point of the plot, if there is one."""
        place = round(y if self.sideways else x)
        return self.rows[place] if 0 <= place < len(self.rows) else None


def scenario_pages(results: Results) -> list[range]:
    """Split the scenarios into pages of at most `MOST_NAMED`. Only the last may be shorter."""
    count = len(results.scenario_names)
    pages = math.ceil(count / MOST_NAMED)
    size = math.ceil(count / pages)
    return [range(start, min(count, start + size)) for start in range(0, count, size)]


def by_scenario(
    results: Results,
    series: Series,
    rows: Sequence[int] | None = None,
    *,
    sideways: bool | None = None,
) -> Chart:
    """Return a plot with a mark for each design in each of the scenarios `rows`.

    `rows` are indices, by default all, and must not be empty. If they are more than `MOST_NAMED`,
    the worst of all the scenarios are shown instead. Unless `sideways` is given, a few long names
    run down the side, to be read in full.
    """
    names = results.scenario_names
    title = f"{series.title}, with 95% intervals" if series.has_error else series.title
    shown = list(range(len(names)) if rows is None else rows)
    if len(shown) > MOST_NAMED:
        shown = series.worst_first()[:MOST_NAMED]
        title += f", in the {MOST_NAMED} worst scenarios for {results.labels[series.first_design]}"
    if sideways is None:
        # A name takes the height of two marks.
        marks = len(shown) * max(2, len(series.by_design))
        longest_name = max(len(names[row]) for row in shown)
        sideways = marks <= _MOST_MARKS_DOWN and longest_name > _LONGEST_NAME_UNDER_A_PLOT
    drawing = partial(_draw_by_scenario, results, series, shown, sideways)
    return Chart(drawing, title, shown, sideways)


def draw_sizes(sizes: SizeCurves, planned: int, key: str, canvas: "Canvas") -> None:
    """Draw one of the means in `BY_SIZE` against the number of cohorts, and mark the planned one.

    The axis of the mean starts at zero, so that a gain looks its size.
    """
    by_design = [curve.estimates(key) for curve in sizes.curves]
    fewest = min(planned, sizes.cohorts[0])
    most = max(planned, sizes.cohorts[-1])
    padding = max(0.5, 0.05 * (most - fewest))
    canvas.x_axis(f"Cohorts of {sizes.cohort_size}", (fewest - padding, most + padding), ".0f")
    highest = max(estimate.value for estimates in by_design for estimate in estimates)
    # Leave room for the highest mark's interval, but go no further than just past 100%.
    top = min(1.02, max(_SMALLEST_RANGE_OF_SHARES, 1.15 * highest))
    canvas.y_axis(BY_SIZE[key].axis, (0, top), ".0%")
    for index, (curve, estimates) in enumerate(zip(sizes.curves, by_design, strict=True)):
        values = np.array([estimate.value for estimate in estimates])
        margins = np.array([estimate.margin() for estimate in estimates])
        canvas.line(sizes.cohorts, values, index)
        canvas.intervals(sizes.cohorts, values - margins, values + margins, index)
        canvas.points(sizes.cohorts, values, index, curve.design, size=7)
    canvas.rule(planned, name="Planned", vertical=True)


def _draw_by_scenario(
    results: Results, series: Series, rows: Sequence[int], sideways: bool, canvas: "Canvas"
) -> None:
    """Draw the axes, and then each design's marks side by side within each scenario."""
    names = results.scenario_names
    limits = _value_limits(series)
    scenario_axis = canvas.y_axis if sideways else canvas.x_axis
    value_axis = canvas.x_axis if sideways else canvas.y_axis
    scenario_axis("Scenario", names=[names[row] for row in rows])
    _draw_stripes(canvas, len(rows), limits, sideways)
    value_axis(series.axis, limits, ".0%" if series.is_share else ".0f")
    if series.is_difference:
        canvas.rule(0, name="No difference", vertical=sideways)

    designs = len(series.by_design)
    widest_step = _DESIGNS_APART_SIDEWAYS if sideways else _DESIGNS_APART
    step = min(_WIDTH_OF_A_SCENARIO / max(1, designs), widest_step)
    size = 9 if len(rows) <= _MOST_WITH_LARGE_MARKS else 7
    least, most = _possible_range(series)
    for order, (index, figures) in enumerate(series.by_design.items()):
        places = np.arange(len(rows)) + step * (order - (designs - 1) / 2)
        values = np.array([figures[row].value for row in rows])
        is_benchmark = results.designs[index].design is None
        colour: Colour = "muted" if is_benchmark else index
        if series.has_error:
            margins = np.array([figures[row].margin() for row in rows])
            lower = np.clip(values - margins, least, most)
            upper = np.clip(values + margins, least, most)
            canvas.intervals(places, lower, upper, colour, horizontal=sideways)
        x, y = (values, places) if sideways else (places, values)
        canvas.points(x, y, colour, results.labels[index], size=size, hollow=is_benchmark)


def _possible_range(series: Series) -> tuple[float, float]:
    """Return the least and the greatest value that the quantity can take."""
    if series.is_difference:
        return -1, 1
    return 0, (1 if series.is_share else math.inf)


def _value_limits(series: Series) -> tuple[float, float]:
    """Return the ends of the axis of values.

    They hold every scenario, shown or not, so that different pages of scenarios can be compared.
    """
    figures = [figure for by_scenario in series.by_design.values() for figure in by_scenario]
    least, most = _possible_range(series)
    smallest_range = _SMALLEST_RANGE_OF_SHARES if series.is_share else 1
    lower_ends = [figure.value - figure.margin() for figure in figures]
    upper_ends = [figure.value + figure.margin() for figure in figures]
    low = max(least, min([-smallest_range, *lower_ends]))
    high = min(most, max([smallest_range, *upper_ends]))
    padding = 0.04 * (high - low)
    return low - padding, high + padding


def _draw_stripes(
    canvas: "Canvas", scenarios: int, limits: tuple[float, float], sideways: bool
) -> None:
    """Shade every other scenario, to keep its designs together."""
    for place in range(1, scenarios, 2):
        edges = (place - 0.5, place + 0.5)
        left_and_right = limits if sideways else edges
        bottom, top = edges if sideways else limits
        canvas.band(left_and_right, [bottom, bottom], [top, top], "muted")
        canvas.item.items[-1].setOpacity(0.35)
