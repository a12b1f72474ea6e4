"""Composes the report for a dose-escalation meeting, from the design's recommendation.

Its first page is for clinicians, and the sections after it give the detail. It is made for today's
meeting, or made again from the log for a past one. A past meeting's advice is *reproduced* if this
release, given the data of that day, still comes to what the log holds.

A *pathway* is one run of outcomes for the next few cohorts, with the advice after each. An
*ordering* ranks the combinations by toxicity. A *fingerprint* is a short code that changes with its
inputs.
"""

from collections.abc import Generator

from poblrm.conduct import Recommendation
from poblrm.progress import Progress
from poblrm.project import Project
from poblrm.record import PastMeeting, entries_of, past_meeting, state_of
from poblrm.values import fingerprint
from poblrm_gui.figures.recommendation import pictures, tables, wording
from poblrm_gui.reports import parts
from poblrm_gui.reports.meeting.data import cohort_blocks
from poblrm_gui.reports.meeting.estimates import estimate_blocks, ordering_blocks
from poblrm_gui.reports.meeting.first_page import first_page_blocks
from poblrm_gui.reports.meeting.record import record_blocks
from poblrm_gui.reports.model import Block, Figure, Heading, Paragraph, Report, Table
from poblrm_gui.reports.pathways import pathway_block
from poblrm_gui.widgets.numbers import decimal

_MOST_PATHWAYS = 27
"""Limits how far the pathways look, and so the length of their table.

With no control, that is three cohorts ahead for cohorts of two (3³ outcomes), and two ahead for
cohorts of three or four.
"""
_GRID_ROW_PIXELS = 84
"""The height of a row of cells in the figure of the dose grid."""


def meeting_report(
    project: Project, recommendation: Recommendation, source: str, past: PastMeeting | None = None
) -> Generator[Progress, None, Report]:
    """Yield progress while the pathways are followed, and return the meeting's report.

    Parameters
    ----------
    project
        The trial as it stands at the meeting.
    recommendation
        The advice of the design that the trial runs under.
    source
        Names the project's file, for the report's last table.
    past
        What the log says of a past meeting. None for today's.
    """
    # The log holds neither the pathways nor each ordering's own answer. They are recomputed, and
    # so can be given only if the advice itself is reproduced.
    reproduced = past is None or past.reproduced
    pathways: Block
    if not reproduced:
        pathways = Paragraph("They are left out, because the log does not hold them.")
    elif recommendation.stop:
        pathways = Paragraph("The trial has ended, so there are no pathways.")
    else:
        pathways = yield from pathway_block(project, project.running_design, _MOST_PATHWAYS)

    kind = f"Meeting report of {past.date}, made again" if past else "Meeting report"
    fingerprint_text = f"Data fingerprint {fingerprint(*state_of(project))}"
    # The title comes first, since the room on the first page depends on it.
    report = parts.report(kind, project, fingerprint_text, blocks=[])
    blocks = first_page_blocks(report.title, project, recommendation, past)
    blocks.append(_grid_figure(project, recommendation))
    if recommendation.stop and recommendation.combination is not None:
        blocks.append(_selection_table(project, recommendation, recommendation.combination))
    blocks += cohort_blocks(project, recommendation)
    blocks += estimate_blocks(project, recommendation)
    if reproduced:
        blocks += ordering_blocks(project, recommendation)
    blocks += [Heading("Pathways"), pathways]
    blocks += record_blocks(project, recommendation, source, past)
    return report._replace(blocks=blocks)


def past_report(project: Project, number: int, source: str) -> Generator[Progress, None, Report]:
    """Compose the report of the recommendation or the decision in that entry of the log.

    `number` counts the entries from 1. `InputError` is raised if that entry holds no advice, or if
    the log cannot give the trial of its day.
    """
    past = past_meeting(project, number)
    source = f"{source}, up to log entry {len(entries_of(past.project))}"
    return (yield from meeting_report(past.project, past.recommendation, source, past))


def _grid_figure(project: Project, recommendation: Recommendation) -> Figure:
    """Return the dose grid as the Conduct page shows it, with the advice and the closed arms."""
    picture = pictures.decision_picture(project, recommendation)
    key = pictures.decision_key(project, recommendation)
    height = parts.grid_height(project.grid, _GRID_ROW_PIXELS)
    return Figure(f"The dose grid. {key}", picture, height)


def _selection_table(project: Project, recommendation: Recommendation, selected: int) -> Table:
    """Return the figures of the combination that ends the trial, and of its reasonable rivals."""
    rows = []
    # `reasonable` has the other combinations that may as well be on target. `bands.within` is the
    # probability that a combination lies in the target band, a range round the target.
    for combination in (selected, *recommendation.reasonable):
        arm = recommendation.arm(combination)
        name = wording.numbered(project, combination)
        estimate = wording.with_interval(arm.on_scale(excess=project.trial.excess))
        rows.append((name, f"{arm.dlts}/{arm.patients}", estimate, decimal(arm.bands.within)))
    headers = ("Combination", "DLTs", project.trial.scale.capitalize(), "In band")
    caption = "The selection (first), and any others that are also reasonable."
    note = f"{tables.reasonable_key(recommendation)} {recommendation.basis}".strip()
    return Table(caption, headers, rows, marks={0: "accent"}, note=note)
