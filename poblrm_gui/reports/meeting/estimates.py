"""The meeting report's sections on the estimates and the orderings."""

from collections.abc import Callable, Iterator
from functools import partial

from poblrm.conduct import Recommendation
from poblrm.project import Project
from poblrm_gui.figures.recommendation import plots, tables, wording
from poblrm_gui.reports.model import Block, Figure, Heading, Paragraph, Table
from poblrm_gui.widgets.numbers import counted, decimal, exact
from poblrm_gui.widgets.plot.canvas import Canvas

_MOST_ORDERINGS = 12
_MOST_OVERDOSES = 4
_MOST_PLOTTED = 37


def estimate_blocks(project: Project, found: Recommendation) -> Iterator[Block]:
    yield Heading("Estimates")
    sheet, note = tables.arm_table(project, found), tables.arm_key(project, found)
    if (risk := f"P(> {exact(found.overdose_limit)})") in sheet.headers:
        note += f" {risk} is the probability that it is above {exact(found.overdose_limit)}."
    yield Table(
        f"The estimates by arm. {wording.basis(found)}".strip(),
        sheet.headers,
        sheet.rows,
        sheet.marks,
        note,
    )
    if rows := _exclusions(project, found):
        yield Table("Why arms are closed.", ("Combinations", "Rule", "Reason"), rows)
    if len(found.arms) > _MOST_PLOTTED:
        yield Paragraph(f"Plots by arm are left out for more than {_MOST_PLOTTED} arms.", "note")
        return
    plot = partial(plot_figure, project=project, found=found, rows=len(found.arms))
    yield plot("Estimated toxicity, with 95% credible intervals.", plots.toxicity_plot)
    if project.trial.control:
        yield plot("Excess over control, with 95% credible intervals.", plots.excess_plot)
    yield plot("The probabilities of under-dosing, target band and overdosing.", plots.band_plot)


def _exclusions(project: Project, found: Recommendation) -> list[tuple[str, str, str]]:
    """Arms with the same reason share a row, and so do many overdoses."""
    closures = wording.closures(found)
    many = sum(each.rule == "overdose" for each in closures) > _MOST_OVERDOSES
    groups: dict[tuple[str, str], list[int]] = {}
    for (rule, label, reason, _), arms in closures.items():
        if many and rule == "overdose" and (setting := project.running_design.rules.overdose):
            risk = f"P({project.trial.scale} > {exact(setting.limit)})"
            reason = f"{risk} is above the limit of {exact(setting.probability)}."
        groups.setdefault((label, reason), []).extend(arms)
    return [(wording.arms_named(arms), *why) for why, arms in groups.items()]


def ordering_blocks(project: Project, found: Recommendation) -> Iterator[Block]:
    count = len(found.ordering_probabilities)
    if count < 2:
        return
    yield Heading("Orderings")
    sheet, note = tables.ordering_table(project, found), ""
    if rest := plots.ranked_orderings(found)[_MOST_ORDERINGS:]:
        share = sum(found.ordering_probabilities[index] for index in rest)
        note = f"Not shown: {counted(len(rest), 'ordering')}, with probability {share:.3f} in all."
    caption = "The probability of each ordering, and what it would recommend under the rules."
    yield Table(caption, sheet.headers, sheet.rows[:_MOST_ORDERINGS], sheet.marks, note)
    if rest:
        shares: dict[int | None, list[float]] = {}
        for answer, probability in zip(
            found.by_ordering, found.ordering_probabilities, strict=True
        ):
            shares.setdefault(answer, []).append(probability)
        rows = [
            (wording.answer(project, answer), f"{len(each):,}", decimal(sum(each)))
            for answer, each in sorted(shares.items(), key=lambda pair: -sum(pair[1]))
        ]
        headers = (wording.would_recommend(found), "Orderings", "Probability")
        yield Table(f"All {count:,} orderings, grouped by their answer.", headers, rows)


def plot_figure(
    caption: str,
    painter: Callable[[Canvas, Project, Recommendation], None],
    project: Project,
    found: Recommendation,
    rows: int,
) -> Figure:
    height = 110 + 21 * min(max(rows, 4), _MOST_PLOTTED)
    return Figure(caption, lambda canvas: painter(canvas, project, found), height)
