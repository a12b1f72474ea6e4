"""The meeting report's last sections: the design in force, the amendments, and the log's state.

They let a reader of the minutes tell later exactly what the advice rested on. An *amendment* is a
change to the design or to earlier data after the trial began. A *fingerprint* is a short code that
changes whenever its inputs do.

The *log* is the trial's record of cohorts, advice and decisions. Its *hash chain* links each entry
to the one before, so that an edit shows. `past` is what the log says of a past meeting.

`past.since` lists the amendments and corrections that came after that meeting. `past.doubts` says
where the log is broken, or this release would have advised otherwise.
"""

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
"""So many changes of one amendment are printed, and the rest are counted."""
_FINGERPRINT_NOTE = (
    "The log’s fingerprint depends on all its entries, and the data’s on the design and the "
    "cohorts. The design’s is also printed in the design report. The log shows accidents and "
    "casual edits, but a determined forger could rewrite it: keep this report with the minutes."
)


def record_blocks(
    project: Project, recommendation: Recommendation, source: str, past: PastMeeting | None
) -> Iterator[Block]:
    """Yield the sections. `source` names the project's file, and `past` is None for today."""
    yield from _design_blocks(project)
    yield from _amendment_blocks(project)
    if past and past.since:
        yield Heading("Changed since this meeting")
        yield Paragraph("Nothing else in this report allows for these:")
        for change in past.since:
            yield Paragraph(change, "bullet")

    if past:
        warnings = [*record.record_warnings(project), *past.doubts]
    else:
        # Only today's advice is compared with the last that was logged.
        warnings = record.record_warnings(project, recommendation)
    yield Heading("The record")
    yield _record_table(project, list(dict.fromkeys(warnings)), source)


def _design_blocks(project: Project) -> Iterator[Block]:
    """Yield the name of the trial's design, its rules, and its decision table if it has one."""
    design = project.running_design
    setup = project.setup(design)
    yield Heading("The design in force")
    yield Paragraph(
        f"The trial runs under the design “{design.name}”, which uses the "
        f"{design.long_name}. The design report gives it in full. Its rules are:"
    )
    yield from parts.paragraphs(exclusion_clauses(setup, design.rules), "bullet")
    yield from parts.paragraphs(stopping_clauses(setup, design.rules), "bullet")
    decision_table = design.decision_table(setup, project.trial.cohort_size)
    if decision_table:
        yield parts.clause_table(decision_table)


def _amendment_blocks(project: Project) -> Iterator[Block]:
    """Yield the amendments that the log holds, oldest first."""
    yield Heading("Amendments")
    rows = []
    for amendment in record.amendments(project):
        changes = list(amendment.changes[:_MOST_CHANGES])
        left_out = len(amendment.changes) - len(changes)
        if left_out:
            changes.append(f"And {left_out:,} more, which the log lists.")
        rows.append((amendment.time, amendment.user, "\n".join(changes), amendment.reason))
    if rows:
        caption = "Changes to the design or the data since the trial began, oldest first."
        yield Table(caption, ("Time", "User", "Change", "Reason"), rows)
    else:
        yield Paragraph("None is logged.")


def _record_table(project: Project, warnings: list[str], source: str) -> Table:
    """Return the state of the log, the three fingerprints and the project's file."""
    entries = record.entries_of(project)
    if warnings:
        state = " ".join(warnings)
    elif entries:
        state = "The hash chain is whole, and no warning about the log is open."
    else:
        state = "There is no log yet."
    rows = [("State of the log", state)]
    if entries:
        last = entries[-1]
        rows += [
            (
                "Log entries",
                f"{len(entries):,}, the last on {record.time_text(last)} by {last.user}",
            ),
            ("Log fingerprint", record.record_fingerprint(project) or ""),
        ]
    rows += [
        ("Data fingerprint", fingerprint(*record.state_of(project))),
        ("Design fingerprint", parts.design_fingerprint(project, project.running_design)),
        ("Project file", source),
    ]
    return Table("What this report was made from.", ("Item", "Value"), rows, note=_FINGERPRINT_NOTE)
