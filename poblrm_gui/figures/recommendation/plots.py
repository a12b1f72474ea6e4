"""Plots of a recommendation, for the page and for reports. Each draws on a blank canvas."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from poblrm.conduct import Arm, Interval, Part, Recommendation
from poblrm.project import Project
from poblrm.trial import Cohort
from poblrm_gui.figures.recommendation import history, wording
from poblrm_gui.theme.colours import Colour, ink_on
from poblrm_gui.widgets import numbers

if TYPE_CHECKING:
    from poblrm_gui.widgets.plot.canvas import Canvas

_MOST_ANNOTATED = 26
_MOST_ORDERINGS = 12
_NARROWEST_LABELLED = 0.06
_CLEAN: tuple[Colour, str, str] = 0, "o", "No DLT"
_TOXIC: tuple[Colour, str, str] = 4, "t1", "With DLTs"
_UNKNOWN: tuple[Colour, str, str] = "warning", "d", "Outcome not known"


def toxicity_plot(canvas: "Canvas", project: Project, found: Recommendation) -> None:
    rows = [(arm, arm.toxicity) for arm in found.arms if arm.estimated]
    _forest(canvas, project, found, rows, "Toxicity")
    if not project.trial.excess:
        _target(canvas, project, found)


def excess_plot(canvas: "Canvas", project: Project, found: Recommendation) -> None:
    rows = [(arm, arm.excess) for arm in found.arms if arm.excess]
    _forest(canvas, project, found, rows, "Toxicity less the control's")
    if project.trial.excess:
        _target(canvas, project, found)


def band_plot(canvas: "Canvas", project: Project, found: Recommendation) -> None:
    arms = [arm for arm in found.arms if arm.on_scale(excess=project.trial.excess)]
    canvas.x_axis(f"Probability that the {project.trial.scale} lies there", (0, 1), ".0%")
    _arm_axis(canvas, project, found, arms)
    lower, upper = map(numbers.exact, found.band)
    parts = (
        (0, f"Under-dosing, below {lower} (left)"),
        (2, f"Target band, {lower} to {upper} (middle)"),
        (4, f"Overdosing, above {upper} (right)"),
    )
    for index, (colour, name) in enumerate(parts):
        starts = [sum(arm.bands[:index]) for arm in arms]
        shares = [arm.bands[index] for arm in arms]
        canvas.bars(range(len(arms)), shares, colour, name, width=0.8, base=starts, horizontal=True)
        ink = ink_on(canvas.colours.solid(colour))
        for row, (start, share) in enumerate(zip(starts, shares, strict=True)):
            if share >= _NARROWEST_LABELLED and len(arms) <= _MOST_ANNOTATED:
                canvas.text(start + share / 2, row, numbers.percent(share, 0), ink)


def ordering_plot(canvas: "Canvas", project: Project, found: Recommendation) -> None:
    shares = found.ordering_probabilities
    shown = ranked_orderings(found)[:_MOST_ORDERINGS]
    cut = f" (the {len(shown)} most probable)" if len(shown) < len(shares) else ""
    canvas.x_axis(f"Probability{cut}", (0, min(1, 1.15 * max(shares))))
    canvas.y_axis("Ordering", names=[str(index + 1) for index in shown])
    top = "Selected (top)" if found.ordering else "Most probable (top)"
    canvas.bars([0], [shares[shown[0]]], "accent", top, horizontal=True)
    if others := [shares[index] for index in shown[1:]]:
        canvas.bars(range(1, len(shown)), others, "muted", "Others", horizontal=True)


def ranked_orderings(found: Recommendation) -> list[int]:
    """From 0: the selected one, then the others from the most probable down."""
    shares = found.ordering_probabilities
    return sorted(range(len(shares)), key=lambda i: (i + 1 != found.ordering, -round(shares[i], 6)))


def history_plot(canvas: "Canvas", project: Project, found: Recommendation) -> None:
    cohorts = project.conduct.cohorts
    given = list(enumerate((cohort.combination for cohort in cohorts), 1))
    compared = list(history.comparisons(project, found))
    passed_over = [(each.number, arm) for each in compared for arm in each.passed_over]
    otherwise = [(each.number, arm) for each in compared for arm in each.now or ()]
    ahead = [] if found.combination is None else [(len(cohorts) + 1, found.combination)]
    # Only the arms that appear, with the highest at the top.
    arms = sorted(
        {arm for _, arm in (*given, *passed_over, *otherwise, *ahead)},
        key=lambda arm: (sum(project.grid.cells[arm - 1]) if arm else -1, arm),
        reverse=True,
    )
    canvas.x_axis("Cohort, with its DLTs over patients", (0.5, len(cohorts) + 1.5), ".0f")
    names = [wording.brief(project, arm) for arm in arms]
    canvas.y_axis(wording.brief_heading(project), names=names)
    course = [each for each in given if not cohorts[each[0] - 1].backfill]
    canvas.line([x for x, _ in course], [arms.index(arm) for _, arm in course], "muted")
    marks: tuple[tuple[list[tuple[int, int]], Colour, str, str], ...] = (
        *(
            ([each for each in given if _outcome_mark(cohorts[each[0] - 1]) == mark], *mark)
            for mark in (_CLEAN, _TOXIC, _UNKNOWN)
        ),
        (passed_over, "muted", "s", "Advised that day, not given"),
        (otherwise, "muted", "x", history.NOW),
        (
            ahead,
            "accent",
            "star",
            "Selected" if found.stop else "Meanwhile" if found.waits else "Next",
        ),
    )
    for places, colour, symbol, name in marks:
        if places:
            x, y = [x for x, _ in places], [arms.index(arm) for _, arm in places]
            size = 17 if places is ahead else 11
            canvas.points(x, y, colour, name, symbol=symbol, size=size, hollow=symbol == "s")
    for (number, arm), cohort in zip(given, cohorts, strict=True):
        if len(cohorts) <= _MOST_ANNOTATED:
            text = f"{cohort.dlts}/{cohort.patients}"
            text += (
                f"\n{cohort.pending} pending" * bool(cohort.pending)
                + "\nbackfill" * cohort.backfill
            )
            canvas.text(number, arms.index(arm), text, anchor=(-0.1, 0.1))


def _outcome_mark(cohort: Cohort) -> tuple[Colour, str, str]:
    if cohort.dlts:
        return _TOXIC
    return _UNKNOWN if cohort.pending or not cohort.patients else _CLEAN


def _forest(
    canvas: "Canvas",
    project: Project,
    found: Recommendation,
    rows: Sequence[tuple[Arm, Interval]],
    title: str,
) -> None:
    reach = max([found.band[1], *(max(figure) for _, figure in rows)])
    annotated = len(rows) <= _MOST_ANNOTATED
    right = reach * (1.5 if annotated else 1.03)
    canvas.x_axis(f"{title}: estimate and 95% interval", (0, right))
    axis = canvas.item.getAxis("bottom")
    axis.setGrid(False)
    axis.last_tick = min(1, 1.1 * reach)
    _arm_axis(canvas, project, found, [arm for arm, _ in rows])
    for row, (arm, figure) in enumerate(rows):
        colour, symbol, size, name = _mark(found, arm)
        canvas.intervals([row], [figure.lower], [figure.upper], colour, horizontal=True)
        hollow = symbol == "o" and not arm.patients
        canvas.points(
            [figure.estimate], [row], colour, name, symbol=symbol, size=size, hollow=hollow
        )
        if annotated:
            canvas.text(right, row, wording.with_interval(figure), anchor=(1, 0.5))


def _mark(found: Recommendation, arm: Arm) -> tuple[Colour, str, int, str]:
    if arm.combination == found.combination:
        return "accent", "d", 17, found.status(arm.combination)
    if found.part(arm.combination) == Part.CLOSED:
        return "muted", "x", 10, "Closed"
    return "text", "o", 9, "Tried" if arm.patients else "Not tried"


def _target(canvas: "Canvas", project: Project, found: Recommendation) -> None:
    target, far = project.trial.target, len(found.arms)
    canvas.rule(target, "good", f"Target {numbers.exact(target)}", vertical=True)
    name = f"Target band, {wording.band_name(found)}"
    canvas.band(found.band, [-1, -1], [far, far], "good", name)


def _arm_axis(
    canvas: "Canvas", project: Project, found: Recommendation, arms: Sequence[Arm]
) -> None:
    names = [
        "▶ " * (arm.combination == found.combination) + wording.brief(project, arm.combination)
        for arm in arms
    ]
    canvas.y_axis(wording.brief_heading(project), names=names)
