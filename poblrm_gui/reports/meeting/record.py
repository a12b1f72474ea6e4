"""The meeting report's sections on the design in force, the amendments and the log."""

from collections.abc import Iterator

from poblrm import record
from poblrm.conduct import Recommendation
from poblrm.project import Project
from poblrm.protocol import exclusion_clauses, stopping_clauses
from poblrm.record import PastMeeting
from poblrm.values import fingerprint
from poblrm_gui.reports import parts
from poblrm_gui.reports.model import Block, Heading, Paragraph, Table

_MOST_CHANGES = 12


def record_blocks(
    project: Project, found: Recommendation, source: str, past: PastMeeting | None
) -> Iterator[Block]:
    yield from _rules(project)
    yield from _amendments(project)
    if past and past.since:
        yield Heading("Changed since this meeting")
        yield Paragraph("Nothing else in this report allows for these:")
        yield from (Paragraph(change, "bullet") for change in past.since)
    warnings = record.record_warnings(project, None if past else found)
    yield from _record(
        project, list(dict.fromkeys([*warnings, *(past.doubts if past else ())])), source
    )


def _rules(project: Project) -> Iterator[Block]:
    design = project.running_design
    yield Heading("The design in force")
    yield Paragraph(
        f"The trial runs under the design “{design.name}”, which uses the "
        f"{design.long_name}. The design report gives it in full. Its rules are:"
    )
    yield from parts.paragraphs(exclusion_clauses(project.setup(design), design.rules), "bullet")
    yield from parts.paragraphs(stopping_clauses(project.setup(design), design.rules), "bullet")
    if table := design.decision_table(project.setup(design), project.trial.cohort_size):
        yield Table(*table)


def _amendments(project: Project) -> Iterator[Block]:
    yield Heading("Amendments")
    rows = []
    for time, user, changes, reason in record.amendments(project):
        more = len(changes) - _MOST_CHANGES
        rest = [f"And {more:,} more, which the log lists."] * (more > 0)
        rows.append((time, user, "\n".join([*changes[:_MOST_CHANGES], *rest]), reason))
    if rows:
        caption = "Changes to the design or the data since the trial began, oldest first."
        yield Table(caption, ("Time", "User", "Change", "Reason"), rows)
    else:
        yield Paragraph("None is logged.")


def _record(project: Project, warnings: list[str], source: str) -> Iterator[Block]:
    entries = record.entries_of(project)
    whole = "The hash chain is whole, and no warning about the log is open."
    state = " ".join(warnings) or (whole if entries else "There is no log yet.")
    rows = [("State of the log", state)]
    if entries:
        last = entries[-1]
        rows.append(
            ("Log entries", f"{len(entries):,}, the last on {record.when(last)} by {last.user}")
        )
        rows.append(("Log fingerprint", record.record_fingerprint(project) or ""))
    rows += [
        ("Data fingerprint", fingerprint(*record.state_of(project))),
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
