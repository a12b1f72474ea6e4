"""What a menu entry or a button calls. The rest of the package loads only then."""

from functools import partial

from PySide6.QtWidgets import QPushButton, QWidget

from poblrm_gui.document import Document
from poblrm_gui.widgets.layout import button
from poblrm_gui.workers import Workers


def meeting_report(
    parent: QWidget, document: Document, workers: Workers, entry: int | None = None
) -> None:
    """Ask for a file, and write the real trial's report to it: today's, or a log entry's."""
    from poblrm_gui.reports.meeting.dialog import MeetingDialog

    MeetingDialog(parent, document, workers, entry).choose_file()


def design_report(parent: QWidget, document: Document, workers: Workers) -> None:
    """Ask for a design and a file, and write the design's report to it."""
    from poblrm_gui.reports.design_dialog import DesignDialog

    DesignDialog(parent, document, workers).open()


def design_report_button(parent: QWidget, document: Document, workers: Workers) -> QPushButton:
    tip = "Save a design, its operating characteristics and its pathways as DOCX or PDF."
    return button("Design report…", partial(design_report, parent, document, workers), tip=tip)
