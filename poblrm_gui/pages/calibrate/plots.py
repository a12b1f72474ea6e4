"""The drawings of a calibration. Each takes a canvas and plain values."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby

import numpy as np

from poblrm.project import Results, Search
from poblrm.tuning import Line, Score, Standing, Step, parameter_name
from poblrm_gui.figures.optimisation import padded
from poblrm_gui.widgets.plot.canvas import Canvas

_MEAN = "Geometric mean PCS"
_MOST_DOTS = 120
_BINS = 30
_GOLDEN = 0.618


def draw_line(canvas: Canvas, search: Search, line: Line) -> None:
    """One parameter's grid, with the values evenly spaced."""
    values = list(line.outcomes)
    scores = {at: s for at, s in enumerate(line.outcomes.values()) if isinstance(s, Score)}
    pcs = {at: score.pcs.value for at, score in scores.items()}
    lower, upper = zip(*(score.interval(search.alpha) for score in scores.values()), strict=True)
    low, high = padded([min(lower), max(upper)])
    canvas.x_axis(parameter_name(search.parameters[line.axis]), names=[f"{v:zg}" for v in values])
    canvas.y_axis(_MEAN, (low, high), ".0%")
    canvas.band(list(pcs), lower, upper, 0, _interval_name(search))
    canvas.line(list(pcs), list(pcs.values()), 0)
    canvas.points(list(pcs), list(pcs.values()), 0, size=6)
    held, rival = values.index(line.incumbent[line.axis]), values.index(line.challenger)
    canvas.rule(scores[held].interval(search.alpha)[1], "muted", "To beat")
    canvas.points([held], [pcs[held]], "text", "Incumbent", symbol="o", size=12, hollow=True)
    if line.accepted:
        canvas.points([rival], [pcs[rival]], "good", "Accepted", symbol="star", size=17)
    elif rival != held:
        canvas.points([rival], [pcs[rival]], "warning", "Rejected", symbol="d", size=13)
    floor = low + 0.05 * (high - low)
    if over := [at for at, score in scores.items() if not score.within(search.overdose_cap)]:
        canvas.points(over, [floor] * len(over), "danger", "Over the cap", symbol="t1")
    if skipped := [at for at in range(len(values)) if at not in scores]:
        canvas.points(skipped, [floor] * len(skipped), "muted", "Infeasible", symbol="x")


def draw_path(canvas: Canvas, search: Search, steps: Sequence[Step], at: int | None = None) -> None:
    """The best point's PCS after each step. `at` is the index of a step to mark."""
    scores = [step.score for step in steps]
    numbers = list(range(1, len(steps) + 1))
    if isinstance(first := steps[0], Line):
        start = first.outcomes[first.incumbent[first.axis]]
        if isinstance(start, Score):
            scores, numbers = [start, *scores], [0, *numbers]
    pcs = [score.pcs.value for score in scores]
    lower, upper = zip(*(score.interval(search.alpha) for score in scores), strict=True)
    canvas.x_axis("Step", (numbers[0] - 0.4, numbers[-1] + 0.4), ".0f")
    canvas.y_axis(_MEAN, padded([min(lower), max(upper)]), ".0%")
    canvas.band(numbers, lower, upper, 0, _interval_name(search))
    if len(numbers) == 1:
        canvas.intervals(numbers, lower, upper, 0)
    canvas.line(numbers, pcs, 0)
    canvas.points(numbers, pcs, 0, "Best so far", size=6)
    if at is not None:
        chosen = steps[at].score.pcs.value
        canvas.points([at + 1], [chosen], "text", "Step shown", symbol="s", size=11, hollow=True)


def draw_race(canvas: Canvas, rounds: Sequence[Standing]) -> None:
    """Each round's designs. A crowd is drawn by its quantiles, and the hopeless are left off."""
    kept = [pcs for each in rounds for pcs, on in zip(each.pcs, each.kept, strict=True) if on]
    top = max(max(each.pcs) for each in rounds)
    bottom = min(*kept, *(float(np.quantile(each.pcs, 0.25)) for each in rounds))
    names = [f"{len(each.pcs):,} × {each.score.trials:,}" for each in rounds]
    canvas.x_axis("Designs × trials, by round", names=names)
    canvas.y_axis(_MEAN, padded([bottom, top]), ".0%")
    for at, each in enumerate(rounds):
        ranked = sorted(zip(each.pcs, each.kept, strict=True))
        # The leader has its star.
        with suppress(ValueError):
            ranked.remove((each.score.pcs.value, True))
        picks = np.linspace(0, len(ranked) - 1, min(len(ranked), _MOST_DOTS)).round().astype(int)
        dots = [
            (at + 0.7 * (index * _GOLDEN % 1 - 0.5), ranked[pick][0], ranked[pick][1])
            for index, pick in enumerate(picks)
        ]
        for on, group in groupby(sorted(dots, key=lambda dot: dot[2]), lambda dot: dot[2]):
            x, y, _ = zip(*group, strict=True)
            if on:
                canvas.points(x, y, 0, "Still in", size=4)
            else:
                canvas.points(x, y, "muted", "Dropped", symbol="x", size=5)
    leaders = [each.score.pcs.value for each in rounds]
    canvas.points(range(len(rounds)), leaders, "good", "Leader", symbol="star", size=15)


def draw_grid(canvas: Canvas, standing: Standing) -> None:
    """How the PCS of a grid search's designs is spread."""
    pcs, within = np.array(standing.pcs), np.array(standing.kept)
    limits = padded([pcs.min(), pcs.max()])
    edges = np.linspace(*limits, _BINS + 1)
    middles, width = (edges[1:] + edges[:-1]) / 2, 0.9 * (edges[1] - edges[0])
    good, over = (np.histogram(pcs[which], edges)[0] for which in (within, ~within))
    canvas.x_axis(_MEAN, limits, ".0%")
    canvas.y_axis("Designs", (0, 1.1 * (good + over).max()), ".0f")
    canvas.bars(middles, good, 0, "Within the cap" if over.any() else "Scored", width=width)
    if over.any():
        canvas.bars(middles, over, "muted", "Over the cap", width=width / 2, base=good)
    canvas.rule(standing.score.pcs.value, "good", "Best", vertical=True)


def draw_validation(canvas: Canvas, validation: Results, searched: Sequence[str] = ()) -> None:
    """PCS by scenario with 95% intervals, for a search's result and those it is set beside."""
    names = [each.name for each in validation.designs[0].scenarios]
    canvas.x_axis("Scenario", names=names)
    canvas.y_axis("PCS", (0, 1), ".0%")
    size = 8 if len(names) <= 40 else 4
    for index, design in enumerate(validation.designs):
        x = np.arange(len(names)) + 0.22 * (index - (len(validation.designs) - 1) / 2)
        pcs = np.array([each.pcs for each in design.scenarios])
        margins = 1.96 * np.array([each.pcs_se for each in design.scenarios])
        canvas.intervals(x, pcs - margins, pcs + margins, index)
        canvas.points(x, pcs, index, design.label, size=size)
    if 0 < len(searched) < len(names):
        used = [at for at, name in enumerate(names) if name in searched]
        canvas.points(used, [0.04] * len(used), "text", "Searched on", symbol="t", hollow=True)


def _interval_name(search: Search) -> str:
    return f"{100 * (1 - search.alpha):g}% interval"
