"""What the window and the command line both need to turn a report into a file's content."""

from collections.abc import Generator
from pathlib import Path

from poblrm.errors import InputError
from poblrm.progress import Progress
from poblrm_gui.reports.model import Report
from poblrm_gui.workers import Work

FILE_FILTERS = {".pdf": "PDF document (*.pdf)", ".docx": "Word document (*.docx)"}
"""The suffixes that a report's file may have, each with its filter for a file dialog."""


def file_content(report: Report, path: Path) -> Generator[Progress, None, bytes]:
    """Yield progress, and return the report in the format of the path's suffix.

    Its figures must have been drawn. Nothing is saved, and only the writer in use is imported.
    """
    if path.suffix.lower() == ".docx":
        from poblrm_gui.reports.word.writer import docx_bytes

        return docx_bytes(report)
    from poblrm_gui.reports.pdf.writer import pdf_bytes

    return pdf_bytes(report)


def explaining_model_failure(work: Work) -> Generator[object, None, object]:
    """Do the work, yielding any events that it has, and return its result.

    A numerical failure of the model becomes an `InputError`, which the user is shown as a message
    and not as a bug.
    """
    try:
        outcome = work()
        if isinstance(outcome, Generator):
            return (yield from outcome)
        return outcome
    except ArithmeticError as error:
        raise InputError(f"the model failed: {error}") from error
