"""The drawings of an optimisation. Each function draws on the canvas that it is given.

An optimisation searches, in generations, for a design that is better than the *start*, the user's
own. The *comparator* is BOIN. PCS is the probability of correct selection.

It goes in *rounds* of simulation, in which each design that is tried plays a part. An *option* is
the start with another set of orderings. A *generation* is a round that draws *candidates* around a
*centre*, and a *finalist* is a design that is tried again at the end. The *validation* then
simulates the result on fresh patients. Marker sizes and offsets here affect only the look.
"""

from collections.abc import Sequence

from poblrm.methods import COMPARATOR
from poblrm.project import Estimate, Measures, Optimisation, Role, RoundPart
from poblrm.tuning import GENERATIONS
from poblrm_gui.widgets.plot.canvas import Canvas

PCS_AXIS = "Geometric mean PCS"

_SERIES: dict[Role, int] = {"optimised": 0, "start": 1, "comparator": 2}
"""The number of the theme's data series that gives each design its colour."""
_NAMES: dict[Role, str] = {
    "optimised": "Optimised",
    "start": "Start",
    "comparator": COMPARATOR.short_name,
}
_MARKERS: dict[Role, tuple[str, int]] = {
    "start": ("s", 13),
    "comparator": ("t1", 16),
    "optimised": ("star", 20),
}
"""Each design's pyqtgraph symbol and its size in pixels, in the order of drawing."""
_NARROWEST_AXIS = 0.03
"""The least span of an axis of shares: three percentage points."""


def draw_progress(canvas: Canvas, optimisation: Optimisation) -> None:
    """Draw the PCS of the search's centre in each generation, and last the validated result's."""
    path = [measures.pcs for measures in _tried(optimisation, "centre")]
    landmarks = _landmarks(optimisation)
    lower, upper = _intervals(path)
    generations = range(1, len(path) + 1)
    # The validated result stands a little apart, to the right of the last generation.
    result_x = GENERATIONS + 1.5
    series = _SERIES["optimised"]
    canvas.x_axis("Generation", (0.5, result_x + 1), ".0f")
    landmark_pcs = [measures.pcs.value for measures in landmarks.values()]
    canvas.y_axis(PCS_AXIS, padded(lower + upper + landmark_pcs), ".0%")
    if path:
        canvas.band(generations, lower, upper, series, "95% interval")
        canvas.line(generations, [pcs.value for pcs in path], series, "Centre of the search")
    for role, measures in landmarks.items():
        if role != "optimised":
            canvas.rule(measures.pcs.value, _SERIES[role], _NAMES[role])
    if "optimised" in landmarks:
        pcs = landmarks["optimised"].pcs
        lower, upper = _intervals([pcs])
        canvas.intervals([result_x], lower, upper, series)
        canvas.points([result_x], [pcs.value], series, "Validated", symbol="star", size=17)


def draw_pcs_against_overdosing(canvas: Canvas, optimisation: Optimisation) -> None:
    """Draw every design tried, by its overdosing and its PCS.

    The eighth with the lowest PCS may lie off the scale.
    """
    tried = _tried(optimisation, "option", "candidate", "centre", "finalist")
    landmarks = _landmarks(optimisation)
    by_pcs = sorted(tried, key=lambda measures: measures.pcs)
    # The limits ignore the lowest eighth by PCS, so that a few poor designs do not squash the rest.
    x, y = _coordinates([*landmarks.values(), *by_pcs[len(tried) // 8 :]])
    canvas.x_axis("Patients treated at an overdose", padded(x), ".0%")
    canvas.y_axis(PCS_AXIS, padded(y), ".0%")
    if tried:
        x, y = _coordinates(tried)
        canvas.points(x, y, "muted", "Tried", size=4)
    for role, (symbol, size) in _MARKERS.items():
        if role in landmarks:
            x, y = _coordinates([landmarks[role]])
            canvas.points(x, y, _SERIES[role], _NAMES[role], symbol=symbol, size=size)


def padded(shares: Sequence[float]) -> tuple[float, float]:
    """Return the limits of an axis that holds these shares, of which there must be at least one.

    It has at least 12% of their range to spare at each end. It is at least three percentage points
    wide, so that noise does not look like a difference.
    """
    low = min(shares)
    high = max(shares)
    pad = max(0.12 * (high - low), (_NARROWEST_AXIS - (high - low)) / 2)
    return low - pad, high + pad


def _tried(optimisation: Optimisation, *parts: RoundPart) -> list[Measures]:
    """Return the measures of the designs that played any of these parts, round by round."""
    return [
        tried.measures
        for one_round in optimisation.rounds
        for tried in one_round
        if tried.part in parts
    ]


def _landmarks(optimisation: Optimisation) -> dict[Role, Measures]:
    """Return the measures of the result, the start and the comparator, as far as they are known.

    They are the validated figures once there are any, so that the plots agree with the advice on
    whether to adopt the result.
    """
    if optimisation.validation:
        # `own` is the comparison on the project's own scenarios, as against random ones.
        comparison = optimisation.validation.own
        return {role: comparison.of(role) for role in comparison.roles}
    landmarks: dict[Role, Measures] = {}
    for role in ("start", "comparator"):
        by_round = _tried(optimisation, role)
        if by_round:
            landmarks[role] = by_round[0]
    return landmarks


def _coordinates(designs: Sequence[Measures]) -> tuple[list[float], list[float]]:
    """Return each design's share of patients treated at an overdose, and each design's PCS."""
    overdosing = [measures.treated_at_overdose.value for measures in designs]
    pcs = [measures.pcs.value for measures in designs]
    return overdosing, pcs


def _intervals(estimates: Sequence[Estimate]) -> tuple[list[float], list[float]]:
    """Return the lower and the upper ends of the 95% intervals."""
    lower = [each.value - each.margin() for each in estimates]
    upper = [each.value + each.margin() for each in estimates]
    return lower, upper
