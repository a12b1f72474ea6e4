"""The meeting report's sections on the model's estimates and on the orderings.

The tables and the plots are those of the Conduct page, cut down to what suits paper. An arm is
*closed* if a rule excludes it. An *ordering* is one ranking of all the combinations by toxicity,
and a design that has several gives each a probability.

An *arm* is a combination or the control. An ordering's *answer* is what the design would advise if
that ordering were selected. The *excess* is a combination's toxicity less the control's. A
recommendation's `basis` is a sentence on where its estimates come from, or "".
"""

from collections.abc import Callable, Iterator

from poblrm.conduct import Recommendation, arm_key
from poblrm.methods import limit_words
from poblrm.project import Project
from poblrm_gui.figures.recommendation import plots, tables, wording
from poblrm_gui.reports.model import Block, Figure, Heading, Paragraph, Table
from poblrm_gui.widgets.numbers import counted, decimal, exact
from poblrm_gui.widgets.plot.canvas import Canvas

_MOST_ORDERINGS = 12
"""The table lists at most so many orderings, to keep it short."""
_MOST_OVERDOSE_ROWS = 4
"""With more reasons than this from the overdose rule, its arms share one row."""
_MOST_PLOTTED_ARMS = 37
"""With more arms than a 6 × 6 grid and its control, the plots by arm are left out."""

# A plot's height in pixels is that of its axes and its rows, with room for at least a few rows.
_AXES_PIXELS = 110
_ROW_PIXELS = 21
_FEWEST_ROWS = 4

Painter = Callable[[Canvas, Project, Recommendation], None]
"""Draws one of the Conduct page's plots."""


def estimate_blocks(project: Project, recommendation: Recommendation) -> Iterator[Block]:
    """Yield the section "Estimates": a table by arm, why any arm is closed, and the plots."""
    yield Heading("Estimates")
    yield _estimate_table(project, recommendation)
    closed_rows = _closed_arm_rows(project, recommendation)
    if closed_rows:
        yield Table("Why arms are closed.", ("Combinations", "Rule", "Reason"), closed_rows)

    arm_count = len(recommendation.arms)
    if arm_count > _MOST_PLOTTED_ARMS:
        yield Paragraph(
            f"Plots by arm are left out for more than {_MOST_PLOTTED_ARMS} arms.", "note"
        )
        return

    def plot(caption: str, painter: Painter) -> Figure:
        caption = f"{caption} {recommendation.basis}".strip()
        return plot_figure(caption, painter, project, recommendation, arm_count)

    yield plot("Estimated toxicity, with 95% credible intervals.", plots.toxicity_plot)
    if project.trial.control:
        yield plot("Excess over control, with 95% credible intervals.", plots.excess_plot)
    yield plot("The probabilities of under-dosing, target band and overdosing.", plots.band_plot)


def ordering_blocks(project: Project, recommendation: Recommendation) -> Iterator[Block]:
    """Yield the section "Orderings", if the design has more than one.

    Only the likeliest are listed. If that leaves any out, a second table sums them all up.
    """
    probabilities = recommendation.ordering_probabilities
    if len(probabilities) < 2:
        return
    yield Heading("Orderings")
    sheet = tables.ordering_table(project, recommendation)
    # The table's rows are in this order too.
    left_out = plots.ranked_orderings(recommendation)[_MOST_ORDERINGS:]
    note = ""
    if left_out:
        total = sum(probabilities[index] for index in left_out)
        count = counted(len(left_out), "ordering")
        note = f"Not shown: {count}, with probability {total:.3f} in all."
    caption = "The probability of each ordering, and what it would recommend under the rules."
    yield Table(caption, sheet.headers, sheet.rows[:_MOST_ORDERINGS], sheet.marks, note)
    if left_out:
        yield _orderings_by_answer(project, recommendation)


def plot_figure(
    caption: str, painter: Painter, project: Project, recommendation: Recommendation, rows: int
) -> Figure:
    """Return a figure of one plot, high enough for so many rows of arms."""
    rows = min(max(rows, _FEWEST_ROWS), _MOST_PLOTTED_ARMS)
    height = _AXES_PIXELS + _ROW_PIXELS * rows
    return Figure(caption, lambda canvas: painter(canvas, project, recommendation), height)


def _estimate_table(project: Project, recommendation: Recommendation) -> Table:
    """Return each arm's data and estimates, with a note that explains the columns."""
    sheet = tables.arm_table(project, recommendation)
    note = arm_key(project.trial, recommendation)
    limit = limit_words(recommendation.overdose_limit)
    overdose_header = f"P(> {limit})"
    if overdose_header in sheet.headers:
        note += f" {overdose_header} is the probability that it is above {limit}."
    caption = f"The estimates by arm. {recommendation.basis}".strip()
    return Table(caption, sheet.headers, sheet.rows, sheet.marks, note)


def _closed_arm_rows(
    project: Project, recommendation: Recommendation
) -> list[tuple[str, str, str]]:
    """Return the closed arms with their rule and its reason. Arms with the same share a row.

    The overdose rule's reason quotes each arm's own probability, and so needs a row for each. If
    that would be too many, they get one general reason instead.
    """
    closures = wording.closures(recommendation)
    overdose_rows = sum(exclusion.rule == "overdose" for exclusion in closures)
    overdose_rule = project.running_design.rules.overdose
    arms_by_reason: dict[tuple[str, str], list[int]] = {}
    for exclusion, arms in closures.items():
        reason = exclusion.reason
        if exclusion.rule == "overdose" and overdose_rule and overdose_rows > _MOST_OVERDOSE_ROWS:
            risk = f"P({project.trial.scale} > {exact(overdose_rule.limit)})"
            reason = f"{risk} is above the limit of {exact(overdose_rule.probability)}."
        arms_by_reason.setdefault((exclusion.label, reason), []).extend(arms)
    return [
        (wording.arms_named(arms), label, reason)
        for (label, reason), arms in arms_by_reason.items()
    ]


def _orderings_by_answer(project: Project, recommendation: Recommendation) -> Table:
    """Return each answer that an ordering would give, with the count and probability of those."""
    probabilities = recommendation.ordering_probabilities
    by_answer: dict[int | None, list[float]] = {}
    for answer, probability in zip(recommendation.by_ordering, probabilities, strict=True):
        by_answer.setdefault(answer, []).append(probability)
    rows = []
    for answer in sorted(by_answer, key=lambda answer: -sum(by_answer[answer])):
        group = by_answer[answer]
        rows.append((wording.answer(project, answer), f"{len(group):,}", decimal(sum(group))))
    headers = (wording.ordering_answer_heading(recommendation), "Orderings", "Probability")
    return Table(f"All {len(probabilities):,} orderings, grouped by their answer.", headers, rows)
