"""The report for a dose-escalation meeting."""

from collections.abc import Callable, Generator, Iterator
from functools import partial
from typing import TYPE_CHECKING

from poblrm.conduct.recommendation import Recommendation
from poblrm.conduct.record_check import amendments, record_fingerprint, record_warnings, when
from poblrm.conduct.record_state import entries_of, state_of
from poblrm.design.names import listed
from poblrm.design.project import Project
from poblrm.design.value import fingerprint
from poblrm.progress import Progress
from poblrm.protocol.model_clauses import MODEL_NAMES
from poblrm.protocol.rule_clauses import absent_clauses, exclusion_clauses, stopping_clauses
from poblrm_gui.pages.conduct import pictures, plots, tables, wording
from poblrm_gui.reports import parts
from poblrm_gui.reports.model import Block, Figure, Heading, Paragraph, Report, Table
from poblrm_gui.reports.pathways import pathway_block
from poblrm_gui.widgets.numbers import counted, decimal, exact

if TYPE_CHECKING:
    from poblrm_gui.widgets.plot.canvas import Canvas

_MOST_ORDERINGS = 12
_MOST_CHANGES = 12
_MOST_PLOTTED = 37


def meeting_report(
    project: Project, found: Recommendation, source: str
) -> Generator[Progress, None, Report]:
    """`found` is the running design's answer, and `source` names the project's file."""
    ahead: Block = Paragraph("The trial has ended, so there are no pathways.")
    if not found.stop:
        ahead = yield from pathway_block(project, project.running_design, 2)
    blocks = [
        Paragraph(f"{parts.origin()} {parts.SUPPORT}", "note"),
        *_decision(project, found),
        *_data(project, found),
        *_estimates(project, found),
        *_orderings(project, found),
        Heading("Pathways"),
        ahead,
        *_rules(project),
        *_amendments(project),
        *_record(project, found, source),
    ]
    mark = f"Data fingerprint {fingerprint(*state_of(project))}"
    return parts.report("Meeting report", project, mark, blocks)


def _decision(project: Project, found: Recommendation) -> Iterator[Block]:
    yield Heading("Recommendation")
    yield Paragraph(found.headline, "decision")
    if found.combination is not None:
        line = " ".join(wording.summary(project, found).split())
        yield Paragraph(line + f" · No. {found.combination} on the grid" * bool(found.combination))
    for text in (*record_warnings(project, found), *found.warnings):
        yield Paragraph(text, "warning", "Warning.")
    yield Heading("Reasons", 2)
    yield from (Paragraph(text, "bullet") for text in found.reasons)
    if project.conduct.cohorts:
        yield Heading("Close calls", 2)
        yield from [Paragraph(text, "bullet") for text in found.close_calls] or [Paragraph("None.")]
    picture, key = pictures.decision_picture(project, found), pictures.decision_key(project, found)
    yield Figure(f"The dose grid. {key}", picture, parts.grid_height(project.grid, 84))
    if found.plausible:
        rows = [
            (
                wording.numbered(project, arm),
                wording.with_interval(wording.on_scale(project, found.arm(arm))),
                decimal(probability),
            )
            for arm, probability in found.plausible
        ]
        headers = ("Combination", wording.scale_name(project).capitalize(), "In the target band")
        caption = "The selection (first), and any others that are plausibly at target."
        yield Table(caption, headers, rows, {0: "accent"}, tables.plausible_key(found))


def _data(project: Project, found: Recommendation) -> Iterator[Block]:
    cohorts = project.conduct.cohorts
    yield Heading("Data")
    if not cohorts:
        yield Paragraph("No cohort has been entered. The figures below come from the prior alone.")
        return
    yield Paragraph(f"So far: {wording.progress(project)}.")
    sheet = tables.cohort_table(project, cohorts)
    caption = "The cohorts in order of entry, with dose-limiting toxicities (DLTs) over evaluable "
    yield Table(f"{caption}patients.", sheet.headers, sheet.rows)
    given = {cohort.combination for cohort in cohorts}.union(*found.advised, [found.combination])
    yield _plot("The course of the trial.", plots.history_plot, project, found, len(given))


def _estimates(project: Project, found: Recommendation) -> Iterator[Block]:
    yield Heading("Estimates")
    sheet, under = tables.arm_table(project, found), ""
    if found.ordering and len(project.orderings) > 1:
        under = f", under the ordering “{project.orderings[found.ordering - 1].name}”"
    note = tables.arm_key(project, found)
    if (risk := f"P(> {exact(found.overdose_limit)})") in sheet.headers:
        note += f" {risk} is the probability that it is above {exact(found.overdose_limit)}."
    yield Table(f"The estimates by arm{under}.", sheet.headers, sheet.rows, sheet.marks, note)
    excluded: dict[tuple[str, str], list[str]] = {}
    for arm in found.arms:
        for each in arm.exclusions:
            excluded.setdefault((each.label, each.reason), []).append(
                str(arm.combination or "Control")
            )
    if excluded:
        rows = [(listed(arms, len(arms)), *why) for why, arms in excluded.items()]
        yield Table("Why arms are excluded.", ("Combinations", "Rule", "Reason"), rows)
    if len(found.arms) > _MOST_PLOTTED:
        yield Paragraph(f"Plots by arm are left out for more than {_MOST_PLOTTED} arms.", "note")
        return
    plot = partial(_plot, project=project, found=found, rows=len(found.arms))
    yield plot("Estimated toxicity, with 95% credible intervals.", plots.toxicity_plot)
    if project.trial.control:
        yield plot("Excess over control, with 95% credible intervals.", plots.excess_plot)
    yield plot("The probabilities of under-dosing, target band and overdosing.", plots.band_plot)


def _orderings(project: Project, found: Recommendation) -> Iterator[Block]:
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
        headers = ("Would recommend", "Orderings", "Probability")
        yield Table(f"All {count:,} orderings, grouped by their answer.", headers, rows)


def _rules(project: Project) -> Iterator[Block]:
    design = project.running_design
    yield Heading("The design in force")
    yield Paragraph(
        f"The trial runs under the design “{design.name}”, which uses the "
        f"{MODEL_NAMES[design.model]}. The design report gives it in full. Its rules are:"
    )
    yield from parts.paragraphs(exclusion_clauses(project, design.rules), "bullet")
    yield from parts.paragraphs(stopping_clauses(project, design.rules), "bullet")
    if absent := " ".join(clause.text for clause in absent_clauses(design.rules)):
        yield Paragraph(absent)


def _amendments(project: Project) -> Iterator[Block]:
    yield Heading("Amendments")
    rows = []
    for time, user, changes, reason in amendments(project):
        more = len(changes) - _MOST_CHANGES
        rest = [f"And {more:,} more, which the log lists."] * (more > 0)
        rows.append((time, user, "\n".join([*changes[:_MOST_CHANGES], *rest]), reason))
    if rows:
        caption = "Changes to the design or the data since the trial began, oldest first."
        yield Table(caption, ("Time", "User", "Change", "Reason"), rows)
    else:
        yield Paragraph("None is logged.")


def _record(project: Project, found: Recommendation, source: str) -> Iterator[Block]:
    entries = entries_of(project)
    state = "There is no log yet."
    if entries:
        state = " ".join(record_warnings(project, found)) or (
            "The hash chain is whole, and no warning about the log is open."
        )
    rows = [("State of the log", state)]
    if entries:
        last = entries[-1]
        rows.append(("Log entries", f"{len(entries):,}, the last on {when(last)} by {last.user}"))
        rows.append(("Log fingerprint", record_fingerprint(project) or ""))
    rows += [
        ("Data fingerprint", fingerprint(*state_of(project))),
        ("Design fingerprint", parts.design_fingerprint(project, project.running_design)),
        ("Project file", source),
    ]
    note = (
        "The log’s fingerprint depends on all its entries, and the data’s on the design and the "
        "cohorts. The design’s is also printed in the design report. The log shows accidents and "
        "casual edits, but a determined forger could rewrite it: keep this report with the minutes."
    )
    yield Heading("The record")
    yield Table("What this report was made from.", ("Item", "Value"), rows, note=note)


def _plot(
    caption: str,
    painter: Callable[["Canvas", Project, Recommendation], None],
    project: Project,
    found: Recommendation,
    rows: int,
) -> Figure:
    height = 110 + 21 * min(max(rows, 4), _MOST_PLOTTED)
    return Figure(caption, lambda canvas: painter(canvas, project, found), height)
