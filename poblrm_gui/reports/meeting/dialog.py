"""Makes a meeting report."""

from functools import partial

from PySide6.QtWidgets import QWidget

from poblrm.conduct import Recommendation, recommend
from poblrm.project import Project
from poblrm.record import state_of
from poblrm_gui.document import Document
from poblrm_gui.reports.dialog import ReportDialog
from poblrm_gui.reports.meeting.report import meeting_report, past_report
from poblrm_gui.workers import Workers


class MeetingDialog(ReportDialog):
    def __init__(
        self, parent: QWidget, document: Document, workers: Workers, entry: int | None
    ) -> None:
        """`entry` is the number of a past meeting's entry in the log."""
        title = "Meeting report" if entry is None else f"Meeting report of log entry {entry}"
        super().__init__(title, parent, document, workers)
        self._entry = entry

    def choose_file(self) -> None:
        if not self.ask_path(".pdf"):
            self.deleteLater()
            return
        if self._entry is None:
            self._recommend()
        else:
            work = partial(past_report, self.document.project, self._entry, self._source())
            self.run("Running the model", work, self.publish)
        self.open()

    def _recommend(self) -> None:
        work = partial(recommend, self.document.project)
        self.run("Running the model", work, partial(self._compose, self.document.project))

    def _compose(self, asked: Project, found: Recommendation) -> None:
        document = self.document
        if state_of(document.project) != state_of(asked):
            self._recommend()
            return
        # What a committee is handed belongs in the log, whichever page is open.
        document.record_shown(asked, found)
        work = partial(meeting_report, document.project, found, self._source())
        self.run("Following the pathways", work, self.publish)

    def _source(self) -> str:
        if (path := self.document.path) is None:
            return "not saved yet"
        return path.name + ", with unsaved changes" * self.document.modified
