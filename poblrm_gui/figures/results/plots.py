"""Plots of results, as drawings for a `Plot`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from poblrm.project import Results
from poblrm.tables import design_labels
from poblrm_gui.figures.results.measures import Measure
from poblrm_gui.theme.colours import Colour
from poblrm_gui.widgets.text import cut

if TYPE_CHECKING:
    from poblrm_gui.widgets.plot.canvas import Canvas
    from poblrm_gui.widgets.plot.frame import Drawing

MOST_NAMED = 25
"""A plot of more scenarios than this ranks them, and leaves out their names and intervals."""

_SHORT_NAME = 18
_MOST_MARKS_DOWN = 40


class Chart(NamedTuple):
    """`plot.draw(chart.drawing, chart.title)` shows it."""

    drawing: "Drawing"
    title: str
    rows: Sequence[int]
    """The scenario at each place along the scenario axis."""
    first: int = 0
    """The coordinate of the first place."""
    sideways: bool = False

    def scenario_at(self, x: float, y: float) -> int | None:
        place = round(y if self.sideways else x) - self.first
        return self.rows[place] if 0 <= place < len(self.rows) else None


def scenario_pages(results: Results) -> list[range]:
    """The scenarios in equal runs, each short enough to be plotted with its names."""
    count = len(results.designs[0].scenarios)
    size = -(-count // -(-count // MOST_NAMED))
    return [range(start, min(count, start + size)) for start in range(0, count, size)]


def by_scenario(
    results: Results, measure: Measure, rows: Sequence[int] | None = None, *, tall: bool = True
) -> Chart:
    """The measure for each design, in all scenarios or those of `rows`.

    In a `tall` plot, a few long names run down the side, where they can be read in full.
    """
    scenarios, labels = results.designs[0].scenarios, design_labels(results)
    shown = list(range(len(scenarios)) if rows is None else rows)
    ranked = len(shown) > MOST_NAMED and bool(measure.series)
    if ranked:
        leader = min(measure.series)
        shown.sort(key=lambda row: measure.series[leader][row].value)
    names = [] if ranked else [scenarios[row].name for row in shown]
    few = len(shown) * max(2, len(measure.series)) <= _MOST_MARKS_DOWN / (1 if tall else 2)
    sideways = few and max(map(len, names)) > _SHORT_NAME
    limits = _limits(measure)

    def draw(canvas: "Canvas") -> None:
        along, across = (canvas.x_axis, canvas.y_axis)[:: -1 if sideways else 1]
        if ranked:
            along(
                f"Rank of the scenario, for {cut(labels[leader], 40)}", (0, len(shown) + 1), ".0f"
            )
        else:
            along("Scenario", names=names)
            _stripes(canvas, len(shown), limits, sideways)
        across(measure.axis, limits, ".0%")
        if measure.signed:
            canvas.rule(0, name="No difference", vertical=sideways)
        step = 0 if ranked else min(0.8 / max(1, len(measure.series)), 0.2)
        for order, (index, figures) in enumerate(measure.series.items()):
            at = np.arange(len(shown)) + ranked + step * (order - (len(measure.series) - 1) / 2)
            values = np.array([figures[row].value for row in shown])
            benchmark = results.designs[index].design is None
            colour: Colour = "muted" if benchmark else index
            if not ranked:
                margins = np.array([figures[row].margin() for row in shown])
                ends = np.clip([values - margins, values + margins], -measure.signed, 1)
                canvas.intervals(at, ends[0], ends[1], colour, horizontal=sideways)
            x, y = (values, at) if sideways else (at, values)
            size = 4 if ranked else 7 if len(shown) > 10 else 9
            canvas.points(x, y, colour, labels[index], size=size, hollow=benchmark)

    title = measure.title + (" in each scenario" if ranked else ", with 95% intervals")
    return Chart(draw, title, shown, int(ranked), sideways)


def _limits(measure: Measure) -> tuple[float, float]:
    """The same for every run of scenarios, so that their plots can be compared."""
    figures = [each for series in measure.series.values() for each in series]
    high = min(1, max([0.05, *(each.value + each.margin() for each in figures)]))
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
