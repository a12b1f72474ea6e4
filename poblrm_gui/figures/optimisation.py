"""The drawings of an optimisation, for its page and the design report."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from poblrm.methods import COMPARATOR
from poblrm.project import Estimate, Measures, Optimisation, Part
from poblrm.tuning import GENERATIONS

if TYPE_CHECKING:
    from poblrm_gui.widgets.plot.canvas import Canvas

_MEAN = "Geometric mean PCS"
_RESULT, _START, _COMPARATOR = range(3)
_COMPARATOR_NAME = COMPARATOR.short_name


def draw_progress(canvas: "Canvas", optimisation: Optimisation) -> None:
    """The PCS of the search's centre in each generation, and last that of the validated result."""
    path = [each.pcs for each in _tried(optimisation, "centre")]
    marks = _marks(optimisation)
    lower, upper = _ends(path)
    x, end = range(1, len(path) + 1), GENERATIONS + 1.5
    canvas.x_axis("Generation", (0.5, end + 1), ".0f")
    canvas.y_axis(
        _MEAN, padded([*lower, *upper, *(each.pcs.value for each in marks.values())]), ".0%"
    )
    if path:
        canvas.band(x, lower, upper, _RESULT, "95% interval")
        canvas.line(x, [each.value for each in path], _RESULT, "Centre of the search")
    for colour, name in ((_START, "Start"), (_COMPARATOR, _COMPARATOR_NAME)):
        if colour in marks:
            canvas.rule(marks[colour].pcs.value, colour, name)
    if result := marks.get(_RESULT):
        canvas.intervals([end], *_ends([result.pcs]), _RESULT)
        canvas.points([end], [result.pcs.value], _RESULT, "Validated", symbol="star", size=17)


def draw_trade(canvas: "Canvas", optimisation: Optimisation) -> None:
    """Every design tried, by its PCS and its overdosing. The hopeless are left off the scale."""
    tried, marks = (
        _tried(optimisation, "option", "candidate", "centre", "finalist"),
        _marks(optimisation),
    )
    near = [*marks.values(), *sorted(tried, key=lambda each: each.pcs)[len(tried) // 8 :]]
    x, y = _places(near)
    canvas.x_axis("Patients treated at an overdose", padded(x), ".0%")
    canvas.y_axis(_MEAN, padded(y), ".0%")
    if tried:
        canvas.points(*_places(tried), "muted", "Tried", size=4)
    for colour, name, symbol, size in (
        (_START, "Start", "s", 13),
        (_COMPARATOR, _COMPARATOR_NAME, "t1", 16),
        (_RESULT, "Optimised", "star", 20),
    ):
        if colour in marks:
            canvas.points(*_places([marks[colour]]), colour, name, symbol=symbol, size=size)


def _tried(optimisation: Optimisation, *parts: Part) -> list[Measures]:
    return [each.measures for row in optimisation.rounds for each in row if each.part in parts]


def _marks(optimisation: Optimisation) -> dict[int, Measures]:
    """The validated figures once there are any, so that the plots agree with the verdict."""
    if optimisation.validation:
        return dict(enumerate(optimisation.validation.own.means))
    found = {_START: _tried(optimisation, "start"), _COMPARATOR: _tried(optimisation, "comparator")}
    return {colour: each[0] for colour, each in found.items() if each}


def _places(designs: Sequence[Measures]) -> tuple[list[float], list[float]]:
    return [each.treated_at_overdose.value for each in designs], [
        each.pcs.value for each in designs
    ]


def _ends(figures: Sequence[Estimate]) -> tuple[list[float], list[float]]:
    return [each.value - each.margin() for each in figures], [
        each.value + each.margin() for each in figures
    ]


def padded(values: Iterable[float]) -> tuple[float, float]:
    """At least three points wide, so that noise does not look like a difference."""
    low, *_, high = sorted([*values] * 2)
    pad = max(0.12 * (high - low), (0.03 - (high - low)) / 2)
    return low - pad, high + pad
