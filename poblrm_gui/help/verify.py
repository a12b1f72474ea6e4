"""Help > Verify installation."""

from functools import partial

from PySide6.QtCore import Qt, Slot
from PySide6.QtWidgets import QDialog, QWidget

from poblrm.errors import InputError
from poblrm.self_check import HEADER, Record, self_check
from poblrm_gui.widgets import dialogs
from poblrm_gui.widgets.layout import button, column, row
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.progress import ProgressStrip
from poblrm_gui.widgets.table import Table
from poblrm_gui.widgets.text import ElidedLabel, label
from poblrm_gui.widgets.waiting import patiently
from poblrm_gui.workers import Workers

_PURPOSE = (
    "This computer recomputes known decisions of the three models, and a short form of the "
    "paper's randomised table. Keep the record with the trial's files."
)


class VerifyDialog(QDialog):
    def __init__(self, parent: QWidget, workers: Workers) -> None:
        super().__init__(parent)
        self.setWindowTitle("Verify installation")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._record: Record | None = None
        self.progress, self.verdict, self.table = ProgressStrip(), Notice(), Table("Checks")
        self.table.set_rows(HEADER, [])
        self.saved = ElidedLabel(role="muted")
        self.save_button = button("Save record…", self._save, "primary")
        self.save_button.setEnabled(False)
        buttons = row((self.saved, 1), self.save_button, button("Close", self.reject))
        self.setLayout(
            column(label(_PURPOSE), self.progress, self.verdict, (self.table, 1), buttons)
        )
        self.resize(780, 660)
        job = workers.start(self_check)
        job.succeeded.connect(self._show)
        job.cancelled.connect(self.reject)
        self.finished.connect(job.cancel)
        self.progress.follow(job, "Checking")

    @Slot(object)
    def _show(self, record: Record) -> None:
        self._record = record
        self.verdict.say(record.verdict, "info" if record.passed else "error")
        failed = (index for index, check in enumerate(record.checks) if not check.passed)
        rows = (check.cells for check in record.checks)
        self.table.set_rows(HEADER, rows, dict.fromkeys(failed, "danger"))
        self.save_button.setEnabled(True)
        self.save_button.setDefault(True)

    def _save(self) -> None:
        assert self._record is not None
        name = self._record.file_name
        if path := dialogs.choose_to_save(self, "Save the record", name, "Text (*.txt)"):
            try:
                patiently(self, path, partial(self._record.save, path))
            except InputError as error:
                dialogs.warn(self, str(error))
            else:
                self.saved.setText(f"Saved as {path}")
