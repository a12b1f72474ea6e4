"""The paper's picture of a calibration's path: a polygon with a side for each parameter.

Each side is marked with the values that are tried for its parameter. A prior is drawn as a loop
that joins one mark on each side.

A *calibration* searches those values for the best prior, in *steps*. The cyclic search's steps make
up *cycles* through the parameters, and a race's make up *rounds* that drop poor priors. The paper
is Chen and Mozgunov's. Limits, offsets and marker sizes here affect only the look.
"""

import math
from collections.abc import Sequence

import numpy as np

from poblrm.arrays import Floats
from poblrm.project import Search
from poblrm.tuning import LineSearch, Point, Step, parameter_name
from poblrm_gui.theme.colours import Colour
from poblrm_gui.widgets.plot.canvas import Canvas

_MOST_EARLIER = 2
"""The cycles or rounds before the last whose best priors are drawn, beside the start."""
_BEST_SERIES = 0


def draw_polygon(canvas: Canvas, search: Search, steps: Sequence[Step]) -> None:
    """Draw the best prior after the last step, and dashed, the start and a few on the way."""
    polygon = _Polygon(search)
    x, y = polygon.corners.T
    canvas.x_axis(limits=(-2, 2))
    canvas.y_axis(limits=(y.min() - 0.3, y.max() + 0.3))
    canvas.item.hideAxis("left")
    canvas.item.hideAxis("bottom")
    canvas.line(x, y, "muted")
    ticks = polygon.all_marks()
    canvas.points(ticks[:, 0], ticks[:, 1], "muted", "Grid, rising clockwise", size=3)

    # The steps of one cycle or round share a name, so the last of them stands for it.
    priors = {"Start": search.point(search.start)}
    for step in steps:
        priors[_stage_name(search, step)] = step.best
    # These are the names: "Start" first, and then the cycles or rounds in their order.
    *earlier, last = priors
    start_and_latest = earlier[:1] + earlier[1:][-_MOST_EARLIER:]
    for series, name in enumerate(start_and_latest, 1):
        _draw_loop(canvas, polygon.marks(priors[name]), series, name, dashed=True)
    marks = polygon.marks(priors[last])
    _draw_loop(canvas, marks, _BEST_SERIES, last, dashed=False)
    canvas.points(marks[:, 0], marks[:, 1], _BEST_SERIES, size=7)
    for side, (key, value) in enumerate(search.values(priors[last]).items()):
        _label_side(canvas, polygon.middle(side), f"{parameter_name(key)} = {value:z.4g}")


class _Polygon:
    """Where a search's values lie on a regular polygon of radius 1, as (x, y) rows.

    The first parameter's side is at the top, and the others follow clockwise.
    """

    def __init__(self, search: Search) -> None:
        # With fewer than three parameters, the spare sides of a triangle stay bare.
        sides = max(3, len(search.parameters))
        angles = math.pi / 2 - 2 * math.pi * (np.arange(sides + 1) - 0.5) / sides
        self.corners = np.column_stack([np.cos(angles), np.sin(angles)])
        """The corners, with the first repeated at the end to close the outline."""
        self._values = [
            sorted({*search.grids[key], search.start[key]}) for key in search.parameters
        ]

    def marks(self, prior: Point) -> Floats:
        """Return the mark of each of a prior's values."""
        return np.array([self._mark(side, value) for side, value in enumerate(prior)])

    def all_marks(self) -> Floats:
        sides = enumerate(self._values)
        return np.array([self._mark(side, value) for side, values in sides for value in values])

    def middle(self, side: int) -> Floats:
        return np.asarray((self.corners[side] + self.corners[side + 1]) / 2)

    def _mark(self, side: int, value: float) -> Floats:
        """Return where a value lies. A side's values are evenly spaced, whatever their sizes."""
        values = self._values[side]
        along = (values.index(value) + 1) / (len(values) + 1)
        return np.asarray((1 - along) * self.corners[side] + along * self.corners[side + 1])


def _draw_loop(canvas: Canvas, marks: Floats, colour: Colour, name: str, dashed: bool) -> None:
    x, y = np.vstack([marks, marks[:1]]).T
    canvas.line(x, y, colour, name, dashed=dashed)


def _label_side(canvas: Canvas, middle: Floats, text: str) -> None:
    """Write just outside the middle of a side, anchored so that the text runs away from it."""
    outward = middle / np.hypot(middle[0], middle[1])
    x, y = middle + 0.04 * outward
    # The anchor is the point of the text's box that goes at (x, y), from (0, 0) at its top left to
    # (1, 1) at its bottom right. Only a side that is nearly level has its text centred.
    across = 0.5 - 0.5 * float(np.clip(5 * outward[0], -1, 1))
    canvas.text(x, y, text, anchor=(across, 0.5 + 0.5 * outward[1]))


def _stage_name(search: Search, step: Step) -> str:
    """Return the legend's name for the cycle or round of a step. A grid search has just "Best"."""
    if isinstance(step, LineSearch):
        return f"Cycle {step.cycle}"
    return f"Round {step.round}" if search.method == "race" else "Best"
