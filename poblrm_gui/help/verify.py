"""The dialog for Help > Verify installation, which runs the engine's self-check.

The self-check recomputes known answers on this computer. Its `Record` lists each check with its
result, and can be saved as evidence that the installation is sound. It is not the trial's log.
"""

from functools import partial

from PySide6.QtCore import Qt, Slot
from PySide6.QtWidgets import QDialog, QWidget

from poblrm.errors import InputError
from poblrm.self_check import HEADER, Record, self_check
from poblrm_gui.widgets import dialogs
from poblrm_gui.widgets.layout import button, column, row, stretched
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.progress import ProgressStrip
from poblrm_gui.widgets.table import Table
from poblrm_gui.widgets.text import ElidedLabel, label
from poblrm_gui.widgets.waiting import run_file_task
from poblrm_gui.workers import Workers

_PURPOSE = (
    "This computer recomputes known decisions of the three models, and a short form of the "
    "paper's randomised table. Keep the record with the trial's files."
)


class VerifyDialog(QDialog):
    """Starts the self-check at once, and shows its progress and then its results."""

    def __init__(self, parent: QWidget, workers: Workers) -> None:
        super().__init__(parent)
        self.setWindowTitle("Verify installation")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._record: Record | None = None

        self.progress = ProgressStrip()
        self.verdict = Notice()
        self.table = Table("Checks")
        self.table.set_rows(HEADER, [])
        self.saved = ElidedLabel(role="muted")
        self.save_button = button("Save record…", self._save_record, "primary")
        self.save_button.setEnabled(False)
        buttons = row(stretched(self.saved), self.save_button, button("Close", self.reject))
        self.setLayout(
            column(label(_PURPOSE), self.progress, self.verdict, stretched(self.table), buttons)
        )
        self.resize(780, 660)

        job = workers.start(self_check)
        job.succeeded.connect(self._show_record)
        # Cancelling the job closes the dialog, and closing the dialog cancels the job.
        job.cancelled.connect(self.reject)
        self.finished.connect(job.cancel)
        self.progress.follow(job, "Checking")

    @Slot(object)
    def _show_record(self, record: Record) -> None:
        """Say whether the installation passed, and list the checks, with any that failed marked."""
        self._record = record
        self.verdict.say(record.verdict, "info" if record.passed else "error")
        rows = [check.cells for check in record.checks]
        failed_rows = [index for index, check in enumerate(record.checks) if not check.passed]
        self.table.set_rows(HEADER, rows, dict.fromkeys(failed_rows, "danger"))
        self.save_button.setEnabled(True)
        self.save_button.setDefault(True)

    def _save_record(self) -> None:
        """Ask for a file, and write the record to it."""
        assert self._record is not None
        suggestion = self._record.file_name
        path = dialogs.choose_to_save(self, "Save the record", suggestion, "Text (*.txt)")
        if not path:
            return
        try:
            # On another thread, since a network drive may never answer.
            run_file_task(self, path, partial(self._record.save, path))
        except InputError as error:
            dialogs.warn(self, str(error))
        else:
            self.saved.setText(f"Saved as {path}")
