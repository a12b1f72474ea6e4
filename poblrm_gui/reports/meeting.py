"""The report for a dose-escalation meeting."""

from collections.abc import Generator, Iterator

from poblrm.conduct import Recommendation
from poblrm.progress import Progress
from poblrm.project import Project
from poblrm.record import record_warnings, state_of
from poblrm.values import fingerprint
from poblrm_gui.figures.recommendation import pictures, plots, tables, wording
from poblrm_gui.reports import parts
from poblrm_gui.reports.meeting_estimates import estimate_blocks, ordering_blocks, plot_figure
from poblrm_gui.reports.meeting_record import record_blocks
from poblrm_gui.reports.model import Block, Figure, Heading, Paragraph, Report, Table
from poblrm_gui.reports.pathways import pathway_block
from poblrm_gui.widgets.numbers import decimal

_MOST_PATHWAYS = 27


def meeting_report(
    project: Project, found: Recommendation, source: str
) -> Generator[Progress, None, Report]:
    """`found` is the running design's answer, and `source` names the project's file."""
    ahead: Block = Paragraph("The trial has ended, so there are no pathways.")
    if not found.stop:
        ahead = yield from pathway_block(project, project.running_design, _MOST_PATHWAYS)
    blocks = [
        Paragraph(f"{parts.origin()} {parts.SUPPORT}", "note"),
        *_decision(project, found),
        *_data(project, found),
        *estimate_blocks(project, found),
        *ordering_blocks(project, found),
        Heading("Pathways"),
        ahead,
        *record_blocks(project, found, source),
    ]
    mark = f"Data fingerprint {fingerprint(*state_of(project))}"
    return parts.report("Meeting report", project, mark, blocks)


def _decision(project: Project, found: Recommendation) -> Iterator[Block]:
    yield Heading("Recommendation")
    yield Paragraph(found.headline, "decision")
    if found.combination is not None:
        yield Paragraph(" ".join(wording.summary(project, found).split()))
    for text in filter(None, (found.shortfall, *record_warnings(project, found), *found.warnings)):
        yield Paragraph(text, "warning", "Warning.")
    yield Heading("Reasons", 2)
    yield from (Paragraph(text, "bullet") for text in found.reasons)
    if project.conduct.cohorts:
        yield Heading("Close calls", 2)
        yield from [Paragraph(text, "bullet") for text in found.close_calls] or [Paragraph("None.")]
    picture, key = pictures.decision_picture(project, found), pictures.decision_key(project, found)
    yield Figure(f"The dose grid. {key}", picture, parts.grid_height(project.grid, 84))
    if found.stop and found.combination is not None:
        rows = [
            (
                wording.numbered(project, arm),
                f"{found.arm(arm).dlts}/{found.arm(arm).patients}",
                wording.with_interval(wording.on_scale(project, found.arm(arm))),
                decimal(found.arm(arm).bands.within),
            )
            for arm in (found.combination, *found.reasonable)
        ]
        headers = ("Combination", "DLTs", project.trial.scale.capitalize(), "In band")
        caption = "The selection (first), and any others that are also reasonable."
        yield Table(caption, headers, rows, {0: "accent"}, tables.reasonable_key(found))


def _data(project: Project, found: Recommendation) -> Iterator[Block]:
    cohorts = project.conduct.cohorts
    yield Heading("Data")
    if not cohorts:
        yield Paragraph("No cohort has been entered. The figures below come from the prior alone.")
        return
    # Free text of any length reads better below the table than in it.
    sheet = tables.cohort_table(project, [c.edit(note="", override_reason="") for c in cohorts])
    note = "DLTs are patients with a dose-limiting toxicity, over evaluable patients."
    caption = f"The cohorts in order of entry: {wording.progress(project)}."
    yield Table(caption, sheet.headers, sheet.rows, note=note)
    for number, cohort in enumerate(cohorts, 1):
        for kind, text in (
            ("reason for overruling", cohort.override_reason),
            ("note", cohort.note),
        ):
            if text.strip():
                yield Paragraph(" ".join(text.split()), "bullet", f"Cohort {number}, {kind}:")
    given = {cohort.combination for cohort in cohorts}.union(*found.advised, [found.combination])
    rows = len(given) * 3 // 2
    yield plot_figure("The course of the trial.", plots.history_plot, project, found, rows)
