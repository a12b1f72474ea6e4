"""The report for a dose-escalation meeting."""

from collections.abc import Generator, Iterator

from poblrm.conduct import Recommendation
from poblrm.progress import Progress
from poblrm.project import Project
from poblrm.record import PastMeeting, entries_of, past_meeting, state_of
from poblrm.values import fingerprint
from poblrm_gui.figures.recommendation import pictures, tables, wording
from poblrm_gui.reports import parts
from poblrm_gui.reports.meeting.data import cohort_blocks
from poblrm_gui.reports.meeting.estimates import estimate_blocks, ordering_blocks
from poblrm_gui.reports.meeting.first_page import opening
from poblrm_gui.reports.meeting.record import record_blocks
from poblrm_gui.reports.model import Block, Figure, Heading, Paragraph, Report, Table
from poblrm_gui.reports.pathways import pathway_block
from poblrm_gui.widgets.numbers import decimal

_MOST_PATHWAYS = 27


def meeting_report(
    project: Project, found: Recommendation, source: str, past: PastMeeting | None = None
) -> Generator[Progress, None, Report]:
    """`found` is the running design's answer, and `source` names the project's file."""
    # The log holds neither the orderings' own answers nor the pathways.
    reproduced = not past or past.reproduced
    ahead: Block = Paragraph("The trial has ended, so there are no pathways.")
    if not reproduced:
        ahead = Paragraph("They are left out, because the log does not hold them.")
    elif not found.stop:
        ahead = yield from pathway_block(project, project.running_design, _MOST_PATHWAYS)
    mark = f"Data fingerprint {fingerprint(*state_of(project))}"
    kind = f"Meeting report of {past.date}, made again" if past else "Meeting report"
    report = parts.report(kind, project, mark, [])
    blocks = [
        *opening(report.title, project, found, past),
        *_decision(project, found),
        *cohort_blocks(project, found),
        *estimate_blocks(project, found),
        *(ordering_blocks(project, found) if reproduced else ()),
        Heading("Pathways"),
        ahead,
        *record_blocks(project, found, source, past),
    ]
    return report._replace(blocks=blocks)


def past_report(project: Project, number: int, source: str) -> Generator[Progress, None, Report]:
    """Of the recommendation or the decision in that entry of the log."""
    past = past_meeting(project, number)
    source = f"{source}, up to log entry {len(entries_of(past.project))}"
    return (yield from meeting_report(past.project, past.found, source, past))


def _decision(project: Project, found: Recommendation) -> Iterator[Block]:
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
