"""The paper's polygon: each side holds a parameter's grid, and a prior joins one mark on each."""

import math
from collections.abc import Sequence

import numpy as np

from poblrm.arrays import Floats
from poblrm.project import Search
from poblrm.tuning import Line, Point, Step, parameter_name
from poblrm_gui.theme.colours import Colour
from poblrm_gui.widgets.plot.canvas import Canvas

_MOST_EARLIER = 3


def draw_polygon(canvas: Canvas, search: Search, steps: Sequence[Step]) -> None:
    """The start, the end of the latest cycles or rounds, and in full the last step's best."""
    keys = search.parameters
    sides = max(3, len(keys))
    angles = math.pi / 2 - 2 * math.pi * (np.arange(sides + 1) - 0.5) / sides
    corners = np.column_stack([np.cos(angles), np.sin(angles)])
    grids = [sorted({*search.grids[key], search.start[key]}) for key in keys]
    canvas.x_axis(limits=(-2, 2))
    canvas.y_axis(limits=(corners[:, 1].min() - 0.3, corners[:, 1].max() + 0.3))
    canvas.item.hideAxis("left")
    canvas.item.hideAxis("bottom")

    def place(side: int, value: float) -> Floats:
        along = (grids[side].index(value) + 1) / (len(grids[side]) + 1)
        return np.asarray((1 - along) * corners[side] + along * corners[side + 1])

    def join(point: Point, colour: Colour, name: str, dashed: bool) -> Floats:
        marks = np.array([place(side, value) for side, value in enumerate(point)])
        x, y = np.vstack([marks, marks[:1]]).T
        canvas.line(x, y, colour, name, dashed=dashed)
        return marks

    canvas.line(corners[:, 0], corners[:, 1], "muted")
    ticks = np.array([place(side, value) for side, grid in enumerate(grids) for value in grid])
    canvas.points(ticks[:, 0], ticks[:, 1], "muted", "Grid, rising clockwise", size=3)
    ends = {"Start": search.point(search.start)} | {_name(search, s): s.best for s in steps}
    *earlier, (name, best) = ends.items()
    for index, (label, point) in enumerate(earlier[:1] + earlier[1:][1 - _MOST_EARLIER :], 1):
        join(point, index, label, dashed=True)
    marks = join(best, 0, name, dashed=False)
    canvas.points(marks[:, 0], marks[:, 1], 0, size=7)
    for side, (key, value) in enumerate(zip(keys, best, strict=True)):
        middle = (corners[side] + corners[side + 1]) / 2
        outward = middle / np.hypot(*middle)
        x, y = middle + 0.04 * outward
        across = 0.5 - 0.5 * float(np.clip(5 * outward[0], -1, 1))
        anchor = (across, 0.5 + 0.5 * outward[1])
        canvas.text(x, y, f"{parameter_name(key)} = {value:z.4g}", anchor=anchor)


def _name(search: Search, step: Step) -> str:
    if isinstance(step, Line):
        return f"Cycle {step.cycle}"
    return f"Round {step.round}" if search.method == "race" else "Best"
