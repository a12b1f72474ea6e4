"""The dialog that makes either report step by step, with progress and Cancel, and saves it.

A subclass asks for the file with `ask_path`, composes its report with `run`, and hands it to
`publish`. That draws the figures, writes the pages, saves the file and closes the dialog.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QTimer, Slot
from PySide6.QtWidgets import QDialog, QLayout, QMainWindow, QWidget

from poblrm.errors import InputError
from poblrm.storage import write_bytes
from poblrm_gui.document import Document
from poblrm_gui.reports.model import Block, Figure, Report, shortened
from poblrm_gui.reports.output import FILE_FILTERS, explaining_model_failure, file_content
from poblrm_gui.widgets import dialogs
from poblrm_gui.widgets.fields import commit_typing
from poblrm_gui.widgets.layout import column
from poblrm_gui.widgets.progress import ProgressStrip
from poblrm_gui.widgets.waiting import run_file_task
from poblrm_gui.workers import Job, Work, Workers

_SAVE_ELSEWHERE = "Save elsewhere…"
_LONGEST_TITLE = 60
"""The most characters of the project's title, in the name that is suggested for the file."""
_MESSAGE_MILLISECONDS = 15_000
"""How long the status bar says where the report was saved."""


class ReportDialog(QDialog):
    """Takes a report through its steps, each of which starts when the last has ended.

    The statistics and the writing run in a worker. Only the figures need the window's thread.
    """

    def __init__(self, title: str, parent: QWidget, document: Document, workers: Workers) -> None:
        super().__init__(parent.window())
        # What is half typed on the page belongs in the report.
        commit_typing(parent.window())
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.document = document
        self._workers = workers

        self.progress = ProgressStrip()
        self.progress.setMinimumWidth(620)
        self.progress.cancel_button.clicked.connect(self.reject)
        self.body = column(self.progress)
        self.body.setContentsMargins(18, 16, 18, 16)
        self.body.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        self.setLayout(self.body)

        self._path = Path()
        self._job: Job | None = None
        self._next_step: Callable[[Any], None] | None = None
        self._outcome: object = None
        """The job's result or its `InputError`. None if it was cancelled, or met a bug."""
        self._closed = False

    def ask_path(self, suffix: str, suggestion: Path | None = None) -> bool:
        """Ask where to save a report with this suffix. Return False if the user cancels."""
        title = self.windowTitle()
        project_title = shortened(self.document.project.title, _LONGEST_TITLE)
        name = f"{project_title} {title.lower()}{suffix}".strip()
        # The file dialog must stand over something that is on the screen.
        parent = self if self.isVisible() else (self.parentWidget() or self)
        path = dialogs.choose_to_save(parent, title, suggestion or name, FILE_FILTERS[suffix])
        if path is None:
            return False
        self._path = path
        return True

    def run(self, activity: str, work: Work, then: Callable[[Any], None]) -> None:
        """Start the work in a worker, showing `activity`, and pass its result to `then`.

        Any other end of the work closes the dialog.
        """
        job = self._workers.start(partial(explaining_model_failure, work))
        self._job = job
        self._next_step = then
        self._outcome = None
        self.progress.follow(job, activity)
        job.succeeded.connect(self._keep_outcome)
        job.refused.connect(self._keep_outcome)
        job.ended.connect(self._follow_up_job)

    def publish(self, report: Report) -> None:
        """Draw the report's figures, and then write and save it."""
        self.progress.activity.setText("Drawing the figures")
        self.progress.bar.setRange(0, 0)  # Busy, with no share done.
        self.progress.time_left.clear()
        self.progress.show()
        self._draw_next_figure(report, [])

    def done(self, result: int) -> None:
        """Close, and abandon any work. Qt calls this however the dialog is closed."""
        self._closed = True
        if self._job:
            self._job.abandon()
            self._job = None
        super().done(result)

    @Slot(object)
    def _keep_outcome(self, outcome: object) -> None:
        self._outcome = outcome

    @Slot()
    def _follow_up_job(self) -> None:
        """Take the next step if the job has succeeded, and otherwise close."""
        self._job = None
        if self._closed:
            return
        if isinstance(self._outcome, InputError):
            dialogs.warn(self, f"The report could not be made: {self._outcome}")
            self.reject()
        elif self._outcome is None or self._next_step is None:
            self.reject()
        else:
            self._take_step(partial(self._next_step, self._outcome))

    def _take_step(self, step: Callable[[], None]) -> None:
        """Take a step on the window's thread, unless the dialog has been closed.

        An unforeseen error goes on to the exception hook, and leaves no dialog behind.
        """
        try:
            if not self._closed:
                step()
        except Exception:
            self.reject()
            raise

    def _draw_next_figure(self, report: Report, ready: list[Block]) -> None:
        """Draw the first figure after the blocks that are `ready`. With none left, write the pages.

        After each figure the event loop has a turn, so that Cancel is heard.
        """
        from poblrm_gui.reports.images import drawn

        for block in report.blocks[len(ready) :]:
            if isinstance(block, Figure):
                draw_the_rest = partial(self._draw_next_figure, report, [*ready, drawn(block)])
                QTimer.singleShot(0, self, partial(self._take_step, draw_the_rest))
                return
            ready.append(block)
        drawn_report = report._replace(blocks=ready)
        self.run("Writing the pages", partial(file_content, drawn_report, self._path), self._save)

    def _save(self, content: bytes) -> None:
        """Save the file and close. While that fails, offer to save it elsewhere."""
        while True:
            try:
                run_file_task(self, self._path, partial(write_bytes, self._path, content))
                break
            except InputError as error:
                if not self._ask_other_path(error):
                    self.reject()
                    return
        window = self.parent()
        if isinstance(window, QMainWindow):
            message = f"The report was saved as {self._path}."
            window.statusBar().showMessage(message, _MESSAGE_MILLISECONDS)
        self.accept()

    def _ask_other_path(self, error: InputError) -> bool:
        """Say why the save failed, and return whether the user has chosen a path to try next."""
        answer = dialogs.ask(self, str(error), [_SAVE_ELSEWHERE, dialogs.CANCEL])
        return answer == _SAVE_ELSEWHERE and self.ask_path(self._path.suffix.lower(), self._path)
