"""Makes a meeting report."""

from functools import partial

from PySide6.QtWidgets import QWidget

from poblrm.conduct import Recommendation, recommend
from poblrm.project import Project
from poblrm.record import state_of
from poblrm_gui.document import Document
from poblrm_gui.reports.dialog import ReportDialog
from poblrm_gui.reports.meeting import meeting_report
from poblrm_gui.workers import Workers


class MeetingDialog(ReportDialog):
    def __init__(self, parent: QWidget, document: Document, workers: Workers) -> None:
        super().__init__("Meeting report", parent, document, workers)

    def choose_file(self) -> None:
        if not self.ask_path(".pdf"):
            self.deleteLater()
            return
        self._recommend()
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
        source = document.path.name if document.path else "not saved yet"
        source += ", with unsaved changes" * bool(document.path and document.modified)
        work = partial(meeting_report, document.project, found, source)
        self.run("Following the pathways", work, self.publish)
