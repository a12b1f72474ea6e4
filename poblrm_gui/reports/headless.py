"""Writes a report for `poblrm-gui --report`, with no window.

The project is never changed. Unlike the window, this does not add the recommendation to its log.
"""

from collections.abc import Generator
from pathlib import Path

from poblrm import limits
from poblrm.conduct import recommend
from poblrm.errors import InputError
from poblrm.progress import Progress, finish
from poblrm.project import Project
from poblrm.storage import load_project, real_path, write_bytes
from poblrm_gui.reports.design import design_report
from poblrm_gui.reports.images import drawn
from poblrm_gui.reports.meeting.report import meeting_report, past_report
from poblrm_gui.reports.model import Figure, Report
from poblrm_gui.reports.output import FILE_FILTERS, explaining_model_failure, file_content
from poblrm_gui.reports.stored import current_results
from poblrm_gui.theme.current import theme


def write_report(
    source: Path, kind: str, output: Path, design: str | None, trials: int | None, entry: int | None
) -> None:
    """Write a project's report to a PDF or Word file.

    Parameters
    ----------
    source
        The project's file.
    kind
        "meeting" or "design".
    output
        The report's file. Its suffix chooses the format.
    design
        For a design report, the design's name. By default it is the one that the trial runs under.
    trials
        For a design report, how many trials to simulate afresh in each scenario. By default the
        stored results are used, and the design is simulated only if it has no current ones.
    entry
        For the report of a past meeting, the number of its entry in the log.
    """
    _check_output(output, source)
    project = load_project(source)
    theme().set_mode("light")

    def work() -> Generator[Progress, None, bytes]:
        if entry is not None:
            report = yield from past_report(project, entry, source.name)
        elif kind == "meeting":
            report = yield from meeting_report(project, recommend(project), source.name)
        else:
            report = yield from _design_report(project, design, trials)
        blocks = [drawn(block) if isinstance(block, Figure) else block for block in report.blocks]
        return (yield from file_content(report._replace(blocks=blocks), output))

    content = finish(explaining_model_failure(work))
    assert isinstance(content, bytes)
    write_bytes(output, content)


def _check_output(output: Path, source: Path) -> None:
    """Refuse a path that the report cannot be saved to, before any long work is done.

    The refusal is an `InputError`.
    """
    if output.suffix.lower() not in FILE_FILTERS:
        raise InputError(f"must end in {' or '.join(FILE_FILTERS)}", str(output))
    if not real_path(output).parent.is_dir():
        raise InputError("cannot be saved: its folder does not exist", str(output))
    if real_path(output) == real_path(source):
        raise InputError("is the project itself", str(output))


def _design_report(
    project: Project, name: str | None, trials: int | None
) -> Generator[Progress, None, Report]:
    """Compose a design's report, filling in the defaults for its name and its trials."""
    design = project.running_design if name is None else project.design(name)
    if trials is None and project.scenarios and not current_results(project, design):
        trials = limits.DEFAULT_TRIALS
    return design_report(project, design, trials)
