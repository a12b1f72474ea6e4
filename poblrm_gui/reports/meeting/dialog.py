"""Makes a meeting report from the window: it asks for a file, and shows the progress.

For today's meeting the recommendation is computed afresh, and added to the trial's log.

For a past meeting, the trial of that day is rebuilt from the log, and the model is run on it again.
The report prints the logged advice and figures. The new run checks them, with a warning if they
differ, and supplies what the log does not hold. Nothing is added to the log.

A report also lists the *pathways*: each run of outcomes for the next few cohorts, with the advice
after each. The base class runs each step in a worker (`run`), and then draws, writes and saves the
report (`publish`).
"""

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
    """The dialog for one meeting report. `choose_file` starts it."""

    def __init__(
        self, parent: QWidget, document: Document, workers: Workers, entry: int | None
    ) -> None:
        """`entry` is the number of a past meeting's entry in the log, or None for today's."""
        title = "Meeting report" if entry is None else f"Meeting report of log entry {entry}"
        super().__init__(title, parent, document, workers)
        self._entry = entry

    def choose_file(self) -> None:
        """Ask for the report's file and, unless the user cancels, start making the report."""
        if not self.ask_path(".pdf"):
            self.deleteLater()
            return
        if self._entry is None:
            self._recommend()
        else:
            work = partial(past_report, self.document.project, self._entry, self._source())
            self.run("Running the model", work, then=self.publish)
        self.open()

    def _recommend(self) -> None:
        """Compute the recommendation for the project as it is now."""
        project = self.document.project
        compose = partial(self._compose, project)
        self.run("Running the model", partial(recommend, project), then=compose)

    def _compose(self, computed_from: Project, recommendation: Recommendation) -> None:
        """Log the recommendation and compose its report, or start again if it is out of date."""
        document = self.document
        if state_of(document.project) != state_of(computed_from):
            # The design or the cohorts changed while the model ran.
            self._recommend()
            return
        # The Conduct page logs the advice that it shows, but this report can be made from the
        # File menu without that page ever being opened. So the advice is logged here too, unless
        # the log has it already or there is no cohort yet. That comes first because the report
        # prints the log's fingerprint, which must cover this entry. The entry stays even if the
        # report is then cancelled or cannot be saved.
        document.record_shown(computed_from, recommendation)
        work = partial(meeting_report, document.project, recommendation, self._source())
        self.run("Following the pathways", work, then=self.publish)

    def _source(self) -> str:
        """Return what the report says about the project's file."""
        path = self.document.path
        if path is None:
            return "not saved yet"
        return f"{path.name}, with unsaved changes" if self.document.modified else path.name
