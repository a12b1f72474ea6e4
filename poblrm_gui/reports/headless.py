"""Writes a report for `poblrm-gui --report`, with no window. The project is never changed."""

from collections.abc import Generator
from pathlib import Path

from poblrm import limits
from poblrm.conduct import recommend
from poblrm.errors import InputError
from poblrm.progress import Progress, finish
from poblrm.project import Project
from poblrm.storage import load_project, real_path, write_bytes
from poblrm_gui.reports.design import design_report
from poblrm_gui.reports.dialog import KINDS, guarded, written
from poblrm_gui.reports.images import drawn
from poblrm_gui.reports.meeting.report import meeting_report, past_report
from poblrm_gui.reports.model import Figure, Report
from poblrm_gui.reports.stored import current_results
from poblrm_gui.theme.current import theme


def write_report(
    source: Path, kind: str, output: Path, design: str | None, trials: int | None, entry: int | None
) -> None:
    """`design` and `trials` are for the design report, and `entry` for a past meeting's."""
    if output.suffix.lower() not in KINDS:
        raise InputError(f"must end in {' or '.join(KINDS)}", str(output))
    if not real_path(output).parent.is_dir():
        raise InputError("cannot be saved: its folder does not exist", str(output))
    if real_path(output) == real_path(source):
        raise InputError("is the project itself", str(output))
    project = load_project(source)
    theme().set_mode("light")

    def work() -> Generator[Progress, None, bytes]:
        if entry is not None:
            report = yield from past_report(project, entry, source.name)
        elif kind == "meeting":
            report = yield from meeting_report(project, recommend(project), source.name)
        else:
            report = yield from _design_report(project, design, trials)
        blocks = [drawn(each) if isinstance(each, Figure) else each for each in report.blocks]
        return (yield from written(report._replace(blocks=blocks), output))

    content = finish(guarded(work))
    assert isinstance(content, bytes)
    write_bytes(output, content)


def _design_report(
    project: Project, name: str | None, trials: int | None
) -> Generator[Progress, None, Report]:
    design = project.running_design if name is None else project.design(name)
    if trials is None and project.scenarios and not current_results(project, design):
        trials = limits.DEFAULT_TRIALS
    return design_report(project, design, trials)
