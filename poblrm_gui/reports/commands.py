"""What a menu entry or a button calls to make a report.

The rest of the package is imported only then, to keep launch quick.
"""

from functools import partial

from PySide6.QtWidgets import QPushButton, QWidget

from poblrm_gui.document import Document
from poblrm_gui.widgets.layout import button
from poblrm_gui.workers import Workers


def meeting_report(
    parent: QWidget, document: Document, workers: Workers, entry: int | None = None
) -> None:
    """Ask for a file, and write the real trial's report to it.

    It is today's report, unless `entry` is the number of a past meeting's entry in the log, counted
    from 1.
    """
    from poblrm_gui.reports.meeting.dialog import MeetingDialog

    MeetingDialog(parent, document, workers, entry).choose_file()


def design_report(parent: QWidget, document: Document, workers: Workers) -> None:
    """Ask for a design and a file, and write the design's report to it."""
    from poblrm_gui.reports.design_dialog import DesignDialog

    DesignDialog(parent, document, workers).open()


def design_report_button(parent: QWidget, document: Document, workers: Workers) -> QPushButton:
    """Return a button that calls `design_report`."""
    tip = "Save a design, its operating characteristics and its pathways as DOCX or PDF."
    return button("Design report…", partial(design_report, parent, document, workers), tip=tip)
