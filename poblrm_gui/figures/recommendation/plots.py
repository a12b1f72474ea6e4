"""Plots of a recommendation, for the Conduct page and for reports.

Each `..._plot` function draws on a blank canvas. Every plot has named rows, numbered from 0 at the
top. The trial's *scale* is what its target applies to: toxicity, or the *excess* of toxicity over
the control's.

An *arm* is a combination or the control, and is *closed* if a rule excludes it. The *target band*
is a range round the target. An *ordering* lists the combinations from least to most toxic. A
*backfill* cohort is an extra one beside the escalation. Marker sizes, and the factors that leave
room at the end of an axis, affect only the look.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from poblrm.conduct import Arm, Interval, Part, Recommendation, ordering_rows
from poblrm.grid import CONTROL
from poblrm.methods import band_words, limit_words
from poblrm.project import Project
from poblrm.trial import Cohort
from poblrm_gui.figures.recommendation import history, wording
from poblrm_gui.theme.colours import Colour, ink_on
from poblrm_gui.widgets import numbers

if TYPE_CHECKING:
    # Importing it would load pyqtgraph, and delay the first paint of the page.
    from poblrm_gui.widgets.plot.canvas import Canvas

_MOST_ANNOTATED = 26
"""With more arms or cohorts than this, their figures would overlap, and are not written."""
_MOST_ORDERINGS = 12
"""The plot of orderings has at most so many bars, so that each stays legible."""
_NARROWEST_LABELLED = 0.06
"""A bar of a smaller probability has no room for its percentage."""
_COMPARED_DECIMALS = 6
"""Probabilities that agree this far are ranked as equal, so that rounding cannot reorder them."""

# The theme's data series.
_BLUE = 0
_GREEN = 2
_VERMILION = 4


class _Mark(NamedTuple):
    """How a point is drawn, and its name in the legend."""

    name: str
    colour: Colour
    symbol: str
    """The marker in pyqtgraph's terms: "o" circle, "t1" triangle, "d" diamond, "s" square."""
    size: int = 11
    hollow: bool = False


_NO_DLT = _Mark("No DLT", _BLUE, "o")
_WITH_DLTS = _Mark("With DLTs", _VERMILION, "t1")
_NOT_KNOWN = _Mark("Outcome not known", "warning", "d")
_PASSED_OVER = _Mark("Advised that day, not given", "muted", "s", hollow=True)
_NOW_ADVISED = _Mark(history.NOW, "muted", "x")
"""What today's design and corrected data would have advised for a past cohort, where it differs."""
_CHOSEN_SIZE = 17
"""The size in pixels of the chosen arm's marker, which is the largest."""


class _Point(NamedTuple):
    """A place in the plot of the trial's history."""

    cohort_number: int
    arm: int


def toxicity_plot(canvas: "Canvas", project: Project, recommendation: Recommendation) -> None:
    """Draw each arm's estimated toxicity and its interval, with the target if it is a toxicity."""
    rows = [(arm, arm.toxicity) for arm in recommendation.arms if arm.estimated]
    _draw_forest(canvas, project, recommendation, rows, "Toxicity")
    if not project.trial.excess:
        _draw_target(canvas, project, recommendation)


def excess_plot(canvas: "Canvas", project: Project, recommendation: Recommendation) -> None:
    """Draw each combination's excess and its interval, with the target if it is an excess."""
    rows = [(arm, arm.excess) for arm in recommendation.arms if arm.excess]
    _draw_forest(canvas, project, recommendation, rows, "Toxicity less the control's")
    if project.trial.excess:
        _draw_target(canvas, project, recommendation)


def band_plot(canvas: "Canvas", project: Project, recommendation: Recommendation) -> None:
    """Draw each arm's chances of lying below, within and above the target band, as stacked bars."""
    # Only the arms that have an estimate on the trial's scale.
    arms = [arm for arm in recommendation.arms if arm.on_scale(excess=project.trial.excess)]
    canvas.x_axis(f"Probability that the {project.trial.scale} lies there", (0, 1), ".0%")
    _draw_arm_axis(canvas, project, recommendation, arms)
    lower, upper = map(limit_words, recommendation.band)
    # In the order of `Arm.bands`.
    segments = (
        (_BLUE, f"Under-dosing, below {lower} (left)"),
        (_GREEN, f"Target band, {lower} to {upper} (middle)"),
        (_VERMILION, f"Overdosing, above {upper} (right)"),
    )
    for index, (colour, name) in enumerate(segments):
        starts = [sum(arm.bands[:index]) for arm in arms]
        shares = [arm.bands[index] for arm in arms]
        canvas.bars(range(len(arms)), shares, colour, name, width=0.8, base=starts, horizontal=True)
        ink = ink_on(canvas.colours.solid(colour))
        for row, (start, share) in enumerate(zip(starts, shares, strict=True)):
            if share >= _NARROWEST_LABELLED and len(arms) <= _MOST_ANNOTATED:
                canvas.text(start + share / 2, row, numbers.percent(share, 0), ink)


def ordering_plot(canvas: "Canvas", project: Project, recommendation: Recommendation) -> None:
    """Draw the probabilities of the leading orderings, as bars.

    The recommendation must have at least one ordering.
    """
    orderings = ordering_rows(recommendation)
    shown = [orderings[index] for index in ranked_orderings(recommendation)[:_MOST_ORDERINGS]]
    title = "Probability"
    if len(shown) < len(orderings):
        title += f" (the {len(shown)} most probable)"
    longest_bar = max(each.probability for each in orderings)
    canvas.x_axis(title, (0, min(1, 1.15 * longest_bar)))
    canvas.y_axis("Ordering", names=[str(each.number) for each in shown])

    top_name = "Selected (top)" if recommendation.ordering else "Most probable (top)"
    canvas.bars([0], [shown[0].probability], "accent", top_name, horizontal=True)
    others = [each.probability for each in shown[1:]]
    if others:
        canvas.bars(range(1, len(shown)), others, "muted", "Others", horizontal=True)


def ranked_orderings(recommendation: Recommendation) -> list[int]:
    """Return the orderings' indices, from 0: any selected one, then from the most probable down."""
    probabilities = recommendation.ordering_probabilities

    def rank(index: int) -> tuple[bool, float]:
        # `recommendation.ordering` is the number, from 1, of any ordering that the design selected.
        # False sorts before True, which puts that one first.
        is_selected = index + 1 == recommendation.ordering
        return not is_selected, -round(probabilities[index], _COMPARED_DECIMALS)

    return sorted(range(len(probabilities)), key=rank)


def history_plot(canvas: "Canvas", project: Project, recommendation: Recommendation) -> None:
    """Draw each cohort's combination and outcome, any advice that differs, and what comes next."""
    cohorts = project.conduct.cohorts
    points_by_mark = _history_points(project, recommendation)
    # Only the arms that appear get a row, and the highest is at the top.
    appearing = {point.arm for points in points_by_mark.values() for point in points}
    arms = sorted(appearing, key=lambda arm: (_height(project, arm), arm), reverse=True)
    canvas.x_axis("Cohort, with its DLTs over patients", (0.5, len(cohorts) + 1.5), ".0f")
    names = [wording.brief(project, arm) for arm in arms]
    canvas.y_axis(wording.brief_heading(project), names=names)

    # A line joins the cohorts of the escalation, and passes any backfill by.
    escalation = {number: each for number, each in enumerate(cohorts, 1) if not each.backfill}
    escalation_rows = [arms.index(cohort.combination) for cohort in escalation.values()]
    canvas.line(list(escalation), escalation_rows, "muted")

    for mark, points in points_by_mark.items():
        if points:
            x = [point.cohort_number for point in points]
            y = [arms.index(point.arm) for point in points]
            _draw_points(canvas, x, y, mark)
    if len(cohorts) <= _MOST_ANNOTATED:
        for number, cohort in enumerate(cohorts, 1):
            row = arms.index(cohort.combination)
            canvas.text(number, row, _cohort_note(cohort), anchor=(-0.1, 0.1))


def _history_points(project: Project, recommendation: Recommendation) -> dict[_Mark, list[_Point]]:
    """Return the points of the history plot by their mark, in the legend's order."""
    cohorts = project.conduct.cohorts
    marks = (_NO_DLT, _WITH_DLTS, _NOT_KNOWN, _PASSED_OVER, _NOW_ADVISED)
    points: dict[_Mark, list[_Point]] = {mark: [] for mark in marks}
    for number, cohort in enumerate(cohorts, 1):
        points[_outcome_mark(cohort)].append(_Point(number, cohort.combination))
    for comparison in history.comparisons(project, recommendation):
        points[_PASSED_OVER] += [_Point(comparison.number, arm) for arm in comparison.passed_over]
        points[_NOW_ADVISED] += [_Point(comparison.number, arm) for arm in comparison.now or ()]

    chosen = recommendation.combination
    if chosen is not None:
        # An arm's *part* is its role in the advice, such as recommended, selected or closed.
        part = recommendation.part(chosen)
        name = "Next" if part == Part.RECOMMENDED else part.value
        points[_Mark(name, "accent", "star", _CHOSEN_SIZE)] = [_Point(len(cohorts) + 1, chosen)]
    return points


def _height(project: Project, arm: int) -> int:
    """Return the sum of a combination's levels. The control is below every combination."""
    return -1 if arm == CONTROL else sum(project.grid.cells[arm - 1])


def _outcome_mark(cohort: Cohort) -> _Mark:
    """Return a cohort's mark. A DLT decides it, even while other outcomes are pending."""
    if cohort.dlts:
        return _WITH_DLTS
    if cohort.pending or not cohort.patients:
        return _NOT_KNOWN
    return _NO_DLT


def _cohort_note(cohort: Cohort) -> str:
    """Return the few lines that stand beside a cohort's point."""
    lines = [f"{cohort.dlts}/{cohort.patients}"]
    if cohort.pending:
        lines.append(f"{cohort.pending} pending")
    if cohort.backfill:
        lines.append("backfill")
    return "\n".join(lines)


def _draw_forest(
    canvas: "Canvas",
    project: Project,
    recommendation: Recommendation,
    rows: Sequence[tuple[Arm, Interval]],
    title: str,
) -> None:
    """Draw a forest plot: a row for each arm, with a point at its estimate and its interval."""
    _, top_of_band = recommendation.band
    # A figure is (estimate, lower limit, upper limit).
    largest = max([top_of_band] + [max(figure) for _, figure in rows])
    annotated = len(rows) <= _MOST_ANNOTATED
    # The figures are written in the right-hand third of the plot, where the axis has no ticks.
    right_edge = largest * (1.5 if annotated else 1.03)
    canvas.x_axis(f"{title}: estimate and 95% interval", (0, right_edge))
    axis = canvas.item.getAxis("bottom")
    axis.setGrid(False)
    axis.last_tick = min(1, 1.1 * largest)
    _draw_arm_axis(canvas, project, recommendation, [arm for arm, _ in rows])

    for row, (arm, figure) in enumerate(rows):
        mark = _arm_mark(recommendation, arm)
        canvas.intervals([row], [figure.lower], [figure.upper], mark.colour, horizontal=True)
        _draw_points(canvas, [figure.estimate], [row], mark)
        if annotated:
            canvas.text(right_edge, row, wording.with_interval(figure), anchor=(1, 0.5))


def _arm_mark(recommendation: Recommendation, arm: Arm) -> _Mark:
    """Return an arm's mark in a forest plot: chosen, closed, tried or not tried."""
    if arm.combination == recommendation.combination:
        return _Mark(recommendation.status(arm.combination), "accent", "d", _CHOSEN_SIZE)
    if recommendation.part(arm.combination) == Part.CLOSED:
        return _Mark("Closed", "muted", "x", size=10)
    if arm.patients:
        return _Mark("Tried", "text", "o", size=9)
    return _Mark("Not tried", "text", "o", size=9, hollow=True)


def _draw_points(canvas: "Canvas", x: Sequence[float], y: Sequence[float], mark: _Mark) -> None:
    canvas.points(
        x, y, mark.colour, mark.name, symbol=mark.symbol, size=mark.size, hollow=mark.hollow
    )


def _draw_target(canvas: "Canvas", project: Project, recommendation: Recommendation) -> None:
    """Draw the target as an upright line, and shade the target band across every row."""
    target = project.trial.target
    canvas.rule(target, "good", f"Target {numbers.exact(target)}", vertical=True)
    before_first_row = [-1, -1]
    past_last_row = [len(recommendation.arms)] * 2
    name = f"Target band, {band_words(recommendation.band)}"
    canvas.band(recommendation.band, before_first_row, past_last_row, "good", name)


def _draw_arm_axis(
    canvas: "Canvas", project: Project, recommendation: Recommendation, arms: Sequence[Arm]
) -> None:
    """Name a row after each of these arms, with a pointer at the chosen one."""
    names = []
    for arm in arms:
        name = wording.brief(project, arm.combination)
        names.append(f"▶ {name}" if arm.combination == recommendation.combination else name)
    canvas.y_axis(wording.brief_heading(project), names=names)
