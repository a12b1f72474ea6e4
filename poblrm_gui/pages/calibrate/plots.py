"""The drawings of a calibration. Each function draws plain values on the canvas that it is given.

A search goes in *steps*: a `LineSearch` along one parameter's grid, or the `Standing` of the points
in a race's round or a grid search. A point is judged by its geometric mean, over scenarios, of the
probability of correct selection (PCS). A colour is a name, or the number of a series.

A *point* is one value for each parameter of the prior, and so one design. A line search sets the
*incumbent*, the best point so far, against the *challenger*, the best value on the line. A *race*
drops poor points round by round, and a grid search scores them all in full. *Alpha* is the search's
significance level, and the *cap* its limit on the share of patients treated at an overdose. Marker
sizes and offsets here affect only the look.

In a `LineSearch`, `axis` is the index of the varied parameter within a point. `outcomes` maps each
value tried to its `Score` or, if the value is *infeasible*, to why it makes no valid design. In a
`Standing`, `pcs` has a figure for each point, and `kept` says whether each is still in the race or,
in a grid search, within the cap. Any step's `score` is that of the best point after it.
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from poblrm.project import Results, Search
from poblrm.tuning import LineSearch, Score, Standing, Step, parameter_name
from poblrm_gui.figures.optimisation import PCS_AXIS, padded
from poblrm_gui.widgets.plot.canvas import Canvas

_MAIN_SERIES = 0
_MOST_DOTS = 120
"""A round of a race is drawn with at most so many dots, so that they can be told apart."""
_BINS = 30
"""The number of bars in a grid search's histogram."""
_GOLDEN_RATIO = 0.618
"""The fractional parts of its multiples spread dots evenly, with no pattern that shows."""
_Z_95 = 1.96
"""The normal quantile for a two-sided 95% interval."""


def draw_line_search(canvas: Canvas, search: Search, line: LineSearch) -> None:
    """Draw the PCS along one parameter's grid, and whether the search moved from its incumbent.

    Each value is drawn at its index in the grid, so they are evenly spaced whatever their sizes.
    An infeasible value has no score, and gets only a mark at the bottom.
    """
    values = list(line.outcomes)
    scores = {
        index: outcome
        for index, outcome in enumerate(line.outcomes.values())
        if isinstance(outcome, Score)
    }
    pcs = {index: score.pcs.value for index, score in scores.items()}
    lower, upper = _intervals(search, list(scores.values()))
    low, high = padded([min(lower), max(upper)])
    canvas.x_axis(parameter_name(search.parameters[line.axis]), names=[f"{v:zg}" for v in values])
    canvas.y_axis(PCS_AXIS, (low, high), ".0%")
    canvas.band(list(pcs), lower, upper, _MAIN_SERIES, _interval_name(search))
    canvas.line(list(pcs), list(pcs.values()), _MAIN_SERIES)
    canvas.points(list(pcs), list(pcs.values()), _MAIN_SERIES, size=6)

    incumbent = values.index(line.incumbent[line.axis])
    challenger = values.index(line.challenger)
    # The search moves if the challenger's whole interval lies above the incumbent's, so the line is
    # the top of the incumbent's. (An incumbent that is over the cap, or has a PCS of zero, gives
    # way to any better point.)
    _, to_beat = scores[incumbent].interval(search.alpha)
    canvas.rule(to_beat, "muted", "To beat")
    canvas.points(
        [incumbent], [pcs[incumbent]], "text", "Incumbent", symbol="o", size=12, hollow=True
    )
    if line.accepted:
        canvas.points([challenger], [pcs[challenger]], "good", "Accepted", symbol="star", size=17)
    elif challenger != incumbent:
        canvas.points([challenger], [pcs[challenger]], "warning", "Rejected", symbol="d", size=13)

    # Values that could not win are marked along the bottom.
    floor = low + 0.05 * (high - low)
    over_cap = [index for index, score in scores.items() if not score.within(search.overdose_cap)]
    if over_cap:
        canvas.points(over_cap, [floor] * len(over_cap), "danger", "Over the cap", symbol="t1")
    infeasible = [index for index in range(len(values)) if index not in scores]
    if infeasible:
        canvas.points(infeasible, [floor] * len(infeasible), "muted", "Infeasible", symbol="x")


def draw_path(canvas: Canvas, search: Search, steps: Sequence[Step], marked: int) -> None:
    """Draw the best point's PCS after each step, and mark the step whose index is `marked`.

    There must be at least one step.
    """
    scores = [step.score for step in steps]
    numbers = list(range(1, len(steps) + 1))
    first = steps[0]
    if isinstance(first, LineSearch):
        # A cyclic search has a start, which is drawn as step 0.
        start = first.outcomes[first.incumbent[first.axis]]
        if isinstance(start, Score):
            scores.insert(0, start)
            numbers.insert(0, 0)
    pcs = [score.pcs.value for score in scores]
    lower, upper = _intervals(search, scores)
    canvas.x_axis("Step", (numbers[0] - 0.4, numbers[-1] + 0.4), ".0f")
    canvas.y_axis(PCS_AXIS, padded([min(lower), max(upper)]), ".0%")
    canvas.band(numbers, lower, upper, _MAIN_SERIES, _interval_name(search))
    if len(numbers) == 1:
        # A band over one step has no width.
        canvas.intervals(numbers, lower, upper, _MAIN_SERIES)
    canvas.line(numbers, pcs, _MAIN_SERIES)
    canvas.points(numbers, pcs, _MAIN_SERIES, "Best so far", size=6)
    marked_pcs = steps[marked].score.pcs.value
    canvas.points(
        [marked + 1], [marked_pcs], "text", "Step shown", symbol="s", size=11, hollow=True
    )


def draw_race(canvas: Canvas, rounds: Sequence[Standing]) -> None:
    """Draw a column of dots for each round's designs.

    Dropped designs in the lowest quarter of a round may lie off the scale.
    """
    still_in = [
        pcs for each in rounds for pcs, kept in zip(each.pcs, each.kept, strict=True) if kept
    ]
    lower_quartiles = [float(np.quantile(each.pcs, 0.25)) for each in rounds]
    bottom = min(still_in + lower_quartiles)
    top = max(max(each.pcs) for each in rounds)
    names = [f"{len(each.pcs):,} × {each.score.trials:,}" for each in rounds]
    canvas.x_axis("Designs × trials, by round", names=names)
    canvas.y_axis(PCS_AXIS, padded([bottom, top]), ".0%")
    for position, standing in enumerate(rounds):
        _draw_round(canvas, position, standing)
    leaders = [each.score.pcs.value for each in rounds]
    canvas.points(range(len(rounds)), leaders, "good", "Leader", symbol="star", size=15)


def _draw_round(canvas: Canvas, position: int, standing: Standing) -> None:
    """Draw one round's designs around `position`. A crowd is drawn by its quantiles."""
    ranked = sorted(zip(standing.pcs, standing.kept, strict=True))
    # The leader is drawn apart, as a star.
    with suppress(ValueError):
        ranked.remove((standing.score.pcs.value, True))
    picks = np.linspace(0, len(ranked) - 1, min(len(ranked), _MOST_DOTS)).round().astype(int)
    pcs = np.array([ranked[pick][0] for pick in picks])
    kept = np.array([ranked[pick][1] for pick in picks], dtype=bool)
    # The dots are spread over 0.7 of the distance from one round to the next.
    x = position + 0.7 * (np.arange(len(picks)) * _GOLDEN_RATIO % 1 - 0.5)
    if not kept.all():
        canvas.points(x[~kept], pcs[~kept], "muted", "Dropped", symbol="x", size=5)
    if kept.any():
        canvas.points(x[kept], pcs[kept], _MAIN_SERIES, "Still in", size=4)


def draw_grid(canvas: Canvas, standing: Standing) -> None:
    """Draw a histogram of the PCS of a grid search's designs, with those over the cap on top."""
    pcs = np.array(standing.pcs)
    is_within_cap = np.array(standing.kept)
    low, high = padded([pcs.min(), pcs.max()])
    edges = np.linspace(low, high, _BINS + 1)
    middles = (edges[1:] + edges[:-1]) / 2
    width = 0.9 * (edges[1] - edges[0])
    within, _ = np.histogram(pcs[is_within_cap], edges)
    over, _ = np.histogram(pcs[~is_within_cap], edges)
    canvas.x_axis(PCS_AXIS, (low, high), ".0%")
    canvas.y_axis("Designs", (0, 1.1 * (within + over).max()), ".0f")
    name = "Within the cap" if over.any() else "Scored"
    canvas.bars(middles, within, _MAIN_SERIES, name, width=width)
    if over.any():
        canvas.bars(middles, over, "muted", "Over the cap", width=width / 2, base=within)
    canvas.rule(standing.score.pcs.value, "good", "Best", vertical=True)


def draw_validation(canvas: Canvas, validation: Results, searched: Sequence[str] = ()) -> None:
    """Draw each validated design's PCS by scenario, with 95% intervals.

    The validation is a simulation on fresh patients. `searched` names the scenarios that the search
    was run on. They are marked, unless they are all.
    """
    names = [scenario.name for scenario in validation.designs[0].scenarios]
    canvas.x_axis("Scenario", names=names)
    canvas.y_axis("PCS", (0, 1), ".0%")
    size = 8 if len(names) <= 40 else 4
    middle = (len(validation.designs) - 1) / 2
    for series, design in enumerate(validation.designs):
        # The designs stand side by side at each scenario.
        x = np.arange(len(names)) + 0.22 * (series - middle)
        pcs = np.array([scenario.pcs for scenario in design.scenarios])
        margins = _Z_95 * np.array([scenario.pcs_se for scenario in design.scenarios])
        canvas.intervals(x, pcs - margins, pcs + margins, series)
        canvas.points(x, pcs, series, design.label, size=size)
    if 0 < len(searched) < len(names):
        used = [index for index, name in enumerate(names) if name in searched]
        canvas.points(used, [0.04] * len(used), "text", "Searched on", symbol="t", hollow=True)


def _intervals(search: Search, scores: Sequence[Score]) -> tuple[list[float], list[float]]:
    """Return the lower and the upper ends of the scores' intervals, at the search's alpha."""
    intervals = [score.interval(search.alpha) for score in scores]
    return [lower for lower, _ in intervals], [upper for _, upper in intervals]


def _interval_name(search: Search) -> str:
    return f"{100 * (1 - search.alpha):g}% interval"
