"""The meeting report's first page, which is all that a clinician has to read."""

from collections.abc import Iterator, Sequence
from enum import IntEnum

from poblrm.conduct import Recommendation, standing_decision
from poblrm.project import Project
from poblrm.record import PastMeeting, decision_words, overtaken, record_warnings
from poblrm_gui.figures.recommendation import wording
from poblrm_gui.reports import parts
from poblrm_gui.reports.meeting.data import arm_summary, pending_blocks
from poblrm_gui.reports.model import Block, Heading, Paragraph, Table, shortened
from poblrm_gui.reports.pdf.fitting import fits_first_page
from poblrm_gui.widgets.numbers import counted

_SIGNERS = ("Chair", "Investigator", "Statistician")
_SHORT = 150


class Brevity(IntEnum):
    """Each step also takes those before it. What it leaves out follows on the next page."""

    WHOLE = 0
    NO_CLOSE_CALLS = 1
    COUNTS_ONLY = 2
    ONE_WARNING_BOX = 3
    SHORT_WARNINGS = 4
    TOTALS_ONLY = 5
    SHORT_REASONS = 6
    BARE = 7


def opening(
    title: str, project: Project, found: Recommendation, past: PastMeeting | None
) -> list[Block]:
    """The first page, and then the top of the second."""
    warnings = _warnings(project, found, past)
    for brevity in Brevity:
        page = list(_page(project, found, past, warnings, brevity))
        if fits_first_page(title, page):
            break
    return [*page, *_overleaf(project, found, warnings, brevity)]


def _warnings(project: Project, found: Recommendation, past: PastMeeting | None) -> list[str]:
    """The gravest first."""
    of_record = record_warnings(project, None if past else found)
    doubts = past.doubts if past else ()
    every = (overtaken(project, found), found.shortfall, *doubts, *of_record, *found.warnings)
    return list(dict.fromkeys(filter(None, every)))


def _page(
    project: Project,
    found: Recommendation,
    past: PastMeeting | None,
    warnings: Sequence[str],
    brevity: Brevity,
) -> Iterator[Block]:
    yield Paragraph(f"{parts.origin()} {parts.SUPPORT}", "note")
    if past:
        since = " The data or the design have been corrected since, as the report’s end lists."
        text = f"This is the trial as it stood on {past.date}, and not today’s advice."
        yield Paragraph(text + since * bool(past.since), "warning", "Made again from the log.")
    yield Paragraph(found.headline, "decision")
    if found.combination is not None or found.pending:
        yield Paragraph(" ".join(wording.summary(project, found).split()))
    if brevity < Brevity.ONE_WARNING_BOX:
        yield from (Paragraph(text, "warning", "Warning.") for text in warnings)
    elif warnings:
        most = 2 if brevity == Brevity.BARE else 3 if brevity >= Brevity.SHORT_WARNINGS else 0
        yield Paragraph(" ".join(_abridged(warnings, most, "warning")), "warning", "Warning.")
    yield Heading("Reasons", 2)
    most = 1 if brevity == Brevity.BARE else 3 if brevity >= Brevity.SHORT_REASONS else 0
    yield from (Paragraph(text, "bullet") for text in _abridged(found.reasons, most, "reason"))
    if brevity < Brevity.NO_CLOSE_CALLS:
        yield from (Paragraph(text, "bullet", "Close call.") for text in found.close_calls)
    elif found.close_calls:
        yield Paragraph(f"{counted(len(found.close_calls), 'close call')}: see overleaf.", "bullet")
    yield Heading("The data so far", 2)
    yield from arm_summary(
        project,
        found,
        estimates=brevity < Brevity.COUNTS_ONLY,
        table=brevity < Brevity.TOTALS_ONLY,
    )
    yield from pending_blocks(project, found, table=brevity < Brevity.SHORT_REASONS)
    yield from _decision(project, found)


def _abridged(texts: Sequence[str], most: int, noun: str) -> list[str]:
    """With 0, they are whole."""
    kept = [shortened(text, _SHORT) for text in texts[:most]] if most else list(texts)
    pointer = f"See overleaf for the {counted(len(texts), noun)} in full."
    return kept + [pointer] * (kept != list(texts))


def _decision(project: Project, found: Recommendation) -> Iterator[Block]:
    yield Heading("The committee’s decision", 2)
    decided = standing_decision(project)
    if decided:
        lead = "Recorded." if decided.current else "Recorded before the latest changes."
        yield Paragraph(shortened(decision_words(project), 2 * _SHORT), lead=lead)
    if not (decided and decided.current):
        other = "Otherwise" if found.stop else "Another combination"
        boxes = ["As advised", *["Stop"] * (not found.stop), f"{other}: {'_' * 28}"]
        yield Paragraph("      ".join(f"☐\u00a0{box}" for box in boxes))
        yield Paragraph("_" * 78, lead="\nReason:")
    headers = ("Role", *(name.ljust(40, "\u00a0") for name in ("Name", "Signature")), "Date")
    yield Table("", headers, [(f"{role}\n", " ", " ", " ") for role in _SIGNERS])


def _overleaf(
    project: Project, found: Recommendation, warnings: Sequence[str], brevity: Brevity
) -> Iterator[Block]:
    yield Heading("The recommendation in detail", new_page=True)
    if brevity >= Brevity.SHORT_WARNINGS:
        yield from (Paragraph(text, "warning", "Warning.") for text in warnings)
    if brevity >= Brevity.SHORT_REASONS:
        yield from (Paragraph(text, "bullet") for text in found.reasons)
    if brevity >= Brevity.NO_CLOSE_CALLS:
        yield from (Paragraph(text, "bullet", "Close call.") for text in found.close_calls)
    if brevity >= Brevity.SHORT_REASONS and found.pending:
        yield from pending_blocks(project, found, table=True)
    if len(words := decision_words(project)) > 2 * _SHORT:
        yield Paragraph(words)
