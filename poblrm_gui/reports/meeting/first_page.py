"""The meeting report's first page, which is all that a clinician has to read.

It gives the advice with its warnings and reasons, the data so far, and a form for the committee's
decision. It should not run over, so it is composed again and again, each time more briefly, until
it fits. What it leaves out follows overleaf. A *close call* is a point on which the advice could
easily have been different.

An *arm* is a combination or the control, and an outcome is *pending* until it is known. `past` is
what the log says of a past meeting whose report is made again, or None for today's.
"""

from collections.abc import Iterator, Sequence
from enum import IntEnum

from poblrm.conduct import Recommendation, standing_decision
from poblrm.project import Project
from poblrm.record import PastMeeting, decision_words, outdated_decision_warning, record_warnings
from poblrm_gui.figures.recommendation import wording
from poblrm_gui.reports import parts
from poblrm_gui.reports.meeting.data import arm_summary, pending_blocks
from poblrm_gui.reports.model import Block, Heading, Paragraph, Table, shortened
from poblrm_gui.reports.pdf.fitting import fits_first_page
from poblrm_gui.widgets.numbers import counted

_SIGNERS = ("Chair", "Investigator", "Statistician")
# In characters: a warning or a reason that is cut short, and a decision that is recorded.
_LONGEST_ABRIDGED = 150
_LONGEST_DECISION = 300
"""A longer decision is cut short, and given in full overleaf."""


_ANSWER_LINE = "____________________________"
"""A line to write a combination on, short enough to stand beside the boxes to tick."""
_REASON_LINE = "______________________________________________________________________________"
"""A line to write the reason on, across most of the page."""


class Brevity(IntEnum):
    """The steps by which the first page is shortened. Each also takes those before it."""

    WHOLE = 0
    NO_CLOSE_CALLS = 1
    """The close calls are only counted."""
    COUNTS_ONLY = 2
    """The table of arms gives DLTs and patients, without the estimates."""
    ONE_WARNING_BOX = 3
    """All the warnings share one box."""
    SHORT_WARNINGS = 4
    """Only three warnings are given, each cut short."""
    TOTALS_ONLY = 5
    """There is no table of arms."""
    SHORT_REASONS = 6
    """Only three reasons are given, each cut short. There is no table of pending outcomes."""
    BARE = 7
    """Only two warnings and one reason are given."""


def first_page_blocks(
    title: str, project: Project, recommendation: Recommendation, past: PastMeeting | None
) -> list[Block]:
    """Return the fullest first page that fits below the title, and then the top of the second.

    `past` is None for today's meeting. If no version fits, the briefest is used.
    """
    warnings = _warnings(project, recommendation, past)
    for brevity in Brevity:
        page = list(_page(project, recommendation, past, warnings, brevity))
        if fits_first_page(title, page):
            break
    return [*page, *_overleaf(project, recommendation, warnings, brevity)]


def _warnings(
    project: Project, recommendation: Recommendation, past: PastMeeting | None
) -> list[str]:
    """Return each warning once, the most serious first."""
    # Only today's advice is compared with the last that was logged.
    about_the_log = record_warnings(project, None if past else recommendation)
    warnings = [
        outdated_decision_warning(project, recommendation),
        # Which of the safe rules, a named set that guards patients, the design lacks.
        recommendation.shortfall,
        # Where the log is broken, or this release would have advised otherwise.
        *(past.doubts if past else ()),
        *about_the_log,
        *recommendation.warnings,
    ]
    return list(dict.fromkeys(warning for warning in warnings if warning))


def _page(
    project: Project,
    recommendation: Recommendation,
    past: PastMeeting | None,
    warnings: Sequence[str],
    brevity: Brevity,
) -> Iterator[Block]:
    """Yield the first page at this brevity."""
    yield Paragraph(f"{parts.made_on()} {parts.DISCLAIMER}", "note")
    if past:
        yield _made_again_notice(past)
    yield Paragraph(recommendation.headline, "decision")
    if recommendation.combination is not None or recommendation.pending:
        yield Paragraph(" ".join(wording.summary(project, recommendation).split()))
    # `offer` is a sentence on the combinations that are as good as the advised one, or "" if there
    # are none. As the lead of an empty paragraph, all of it is set in bold.
    if recommendation.offer:
        yield Paragraph("", lead=recommendation.offer)
    yield from _warning_blocks(warnings, brevity)

    yield Heading("Reasons", 2)
    yield from _reason_blocks(recommendation.reasons, brevity)
    yield from _close_call_blocks(recommendation.close_calls, brevity)

    yield Heading("The data so far", 2)
    yield from arm_summary(
        project,
        recommendation,
        with_estimates=brevity < Brevity.COUNTS_ONLY,
        with_table=brevity < Brevity.TOTALS_ONLY,
    )
    yield from pending_blocks(project, recommendation, with_table=brevity < Brevity.SHORT_REASONS)

    yield Heading("The committee’s decision", 2)
    yield from _decision_blocks(project, recommendation)
    yield _signature_table()


def _overleaf(
    project: Project, recommendation: Recommendation, warnings: Sequence[str], brevity: Brevity
) -> Iterator[Block]:
    """Begin the second page, and yield in full what the first has cut short at this brevity."""
    yield Heading("The recommendation in detail", new_page=True)
    if brevity >= Brevity.SHORT_WARNINGS:
        yield from _warning_blocks(warnings, Brevity.WHOLE)
    if brevity >= Brevity.SHORT_REASONS:
        yield from _reason_blocks(recommendation.reasons, Brevity.WHOLE)
    if brevity >= Brevity.NO_CLOSE_CALLS:
        yield from _close_call_blocks(recommendation.close_calls, Brevity.WHOLE)
    if brevity >= Brevity.SHORT_REASONS:
        yield from pending_blocks(project, recommendation, with_table=True)
    decision = decision_words(project)
    if len(decision) > _LONGEST_DECISION:
        yield Paragraph(decision)


def _made_again_notice(past: PastMeeting) -> Paragraph:
    """Return the warning that a past meeting's report is not to be acted on."""
    text = f"This is the trial as it stood on {past.date}, and not today’s advice."
    if past.since:
        text += " The data or the design have been corrected since, as the report’s end lists."
    return Paragraph(text, "warning", lead="Made again from the log.")


def _warning_blocks(warnings: Sequence[str], brevity: Brevity) -> list[Block]:
    """Return a box for each warning, or one box for them all."""
    if not warnings:
        return []
    if brevity >= Brevity.SHORT_WARNINGS:
        most = 2 if brevity == Brevity.BARE else 3
        warnings = _abridged(warnings, most, "warning")
    if brevity >= Brevity.ONE_WARNING_BOX:
        warnings = [" ".join(warnings)]
    return [Paragraph(text, "warning", lead="Warning.") for text in warnings]


def _reason_blocks(reasons: Sequence[str], brevity: Brevity) -> list[Block]:
    """Return a bullet for each of the reasons that there is room for."""
    if brevity >= Brevity.SHORT_REASONS:
        most = 1 if brevity == Brevity.BARE else 3
        reasons = _abridged(reasons, most, "reason")
    return [Paragraph(text, "bullet") for text in reasons]


def _close_call_blocks(close_calls: Sequence[str], brevity: Brevity) -> list[Block]:
    """Return a bullet for each close call, or one that counts them."""
    if close_calls and brevity >= Brevity.NO_CLOSE_CALLS:
        return [Paragraph(f"{counted(len(close_calls), 'close call')}: see overleaf.", "bullet")]
    return [Paragraph(text, "bullet", lead="Close call.") for text in close_calls]


def _abridged(texts: Sequence[str], most: int, noun: str) -> list[str]:
    """Return the first few texts, each cut short. If anything is lost, point to the next page."""
    kept = [shortened(text, _LONGEST_ABRIDGED) for text in texts[:most]]
    if kept != list(texts):
        kept.append(f"See overleaf for the {counted(len(texts), noun)} in full.")
    return kept


def _decision_blocks(project: Project, recommendation: Recommendation) -> Iterator[Block]:
    """Yield any decision that is recorded, and boxes to tick unless it is for today's data."""
    decided = standing_decision(project)
    if decided:
        # A decision is `current` if the outcomes and the design are still as they were when it was
        # made.
        lead = "Recorded." if decided.current else "Recorded before the latest changes."
        yield Paragraph(shortened(decision_words(project), _LONGEST_DECISION), lead=lead)
        if decided.current:
            return
    if recommendation.stop:
        choices = ["As advised", f"Otherwise: {_ANSWER_LINE}"]
    elif recommendation.offer:
        # Either choice is as advised, so the form must say which was taken.
        choices = ["As advised: combination ____", "Stop", f"Another: {_ANSWER_LINE}"]
    else:
        choices = ["As advised", "Stop", f"Another combination: {_ANSWER_LINE}"]
    yield Paragraph("      ".join(f"☐{parts.NO_BREAK_SPACE}{choice}" for choice in choices))
    yield Paragraph(_REASON_LINE, lead="\nReason:")


def _signature_table() -> Table:
    """Return an empty table for the names and signatures."""
    # Padding in the headers widens their columns, and a line break makes each row tall enough.
    name = "Name".ljust(40, parts.NO_BREAK_SPACE)
    signature = "Signature".ljust(40, parts.NO_BREAK_SPACE)
    rows = [(f"{role}\n", " ", " ", " ") for role in _SIGNERS]
    return Table("", ("Role", name, signature, "Date"), rows)
