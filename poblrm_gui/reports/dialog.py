"""Makes a report step by step, with progress and Cancel, and saves it."""

from collections.abc import Callable, Generator
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QTimer, Slot
from PySide6.QtWidgets import QDialog, QLayout, QMainWindow, QWidget

from poblrm.errors import InputError
from poblrm.progress import Progress
from poblrm.storage import write_bytes
from poblrm_gui.document import Document
from poblrm_gui.reports.model import Block, Figure, Report, shortened
from poblrm_gui.widgets import dialogs
from poblrm_gui.widgets.fields import commit_typing
from poblrm_gui.widgets.layout import column
from poblrm_gui.widgets.progress import ProgressStrip
from poblrm_gui.widgets.waiting import patiently
from poblrm_gui.workers import Job, Work, Workers

KINDS = {".pdf": "PDF document (*.pdf)", ".docx": "Word document (*.docx)"}
_ELSEWHERE = "Save elsewhere…"


class ReportDialog(QDialog):
    """The statistics and the writing run in a worker. Only the figures need this thread."""

    def __init__(self, title: str, parent: QWidget, document: Document, workers: Workers) -> None:
        super().__init__(parent.window())
        commit_typing(parent.window())
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.document, self._workers = document, workers
        self.progress = ProgressStrip()
        self.progress.setMinimumWidth(620)
        self.progress.cancel_button.clicked.connect(self.reject)
        self.body = column(self.progress)
        self.body.setContentsMargins(18, 16, 18, 16)
        self.body.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        self.setLayout(self.body)
        self._path = Path()
        self._job: Job | None = None
        self._next: Callable[[Any], None] | None = None
        self._outcome: object = None
        self._closed = False

    def ask_path(self, suffix: str, suggestion: Path | None = None) -> bool:
        title = self.windowTitle()
        name = f"{shortened(self.document.project.title, 60)} {title.lower()}{suffix}"
        parent = self if self.isVisible() else self.parentWidget() or self
        path = dialogs.choose_to_save(parent, title, suggestion or name.strip(), KINDS[suffix])
        self._path = path or self._path
        return path is not None

    def run(self, activity: str, work: Work, then: Callable[[Any], None]) -> None:
        """`then` gets the work's result. Any other end closes the dialog."""
        job = self._workers.start(partial(guarded, work))
        self._job, self._next, self._outcome = job, then, None
        self.progress.follow(job, activity)
        job.succeeded.connect(self._keep)
        job.refused.connect(self._keep)
        job.ended.connect(self._go_on)

    def publish(self, report: Report) -> None:
        self.progress.activity.setText("Drawing the figures")
        self.progress.bar.setRange(0, 0)
        self.progress.time_left.clear()
        self.progress.show()
        self._draw(report, [])

    def done(self, result: int) -> None:
        self._closed = True
        if self._job:
            self._job.abandon()
            self._job = None
        super().done(result)

    @Slot(object)
    def _keep(self, outcome: object) -> None:
        self._outcome = outcome

    @Slot()
    def _go_on(self) -> None:
        self._job = None
        if self._closed:
            return
        if isinstance(self._outcome, InputError):
            dialogs.warn(self, f"The report could not be made: {self._outcome}")
            self.reject()
        elif self._outcome is None or self._next is None:
            self.reject()
        else:
            self._step(partial(self._next, self._outcome))

    def _step(self, step: Callable[[], None]) -> None:
        """An unforeseen error goes on to the exception hook, and leaves no dialog behind."""
        try:
            if not self._closed:
                step()
        except Exception:
            self.reject()
            raise

    def _draw(self, report: Report, done: list[Block]) -> None:
        """One figure at a time, so that Cancel is heard."""
        from poblrm_gui.reports.images import drawn

        for block in report.blocks[len(done) :]:
            if isinstance(block, Figure):
                rest = partial(self._draw, report, [*done, drawn(block)])
                QTimer.singleShot(0, self, partial(self._step, rest))
                return
            done.append(block)
        whole = report._replace(blocks=done)
        self.run("Writing the pages", partial(written, whole, self._path), self._save)

    def _save(self, content: bytes) -> None:
        while True:
            try:
                patiently(self, self._path, partial(write_bytes, self._path, content))
                break
            except InputError as error:
                again = dialogs.ask(self, str(error), [_ELSEWHERE, dialogs.CANCEL]) == _ELSEWHERE
                if not (again and self.ask_path(self._path.suffix.lower(), self._path)):
                    self.reject()
                    return
        if isinstance(window := self.parent(), QMainWindow):
            window.statusBar().showMessage(f"The report was saved as {self._path}.", 15_000)
        self.accept()


def guarded(work: Work) -> Generator[object, None, object]:
    try:
        result = work()
        return (yield from result) if isinstance(result, Generator) else result
    except ArithmeticError as error:
        raise InputError(f"the model failed: {error}") from error


def written(report: Report, path: Path) -> Generator[Progress, None, bytes]:
    if path.suffix.lower() == ".docx":
        from poblrm_gui.reports.word.writer import docx_bytes

        return docx_bytes(report)
    from poblrm_gui.reports.pdf.writer import pdf_bytes

    return pdf_bytes(report)
