"""Keeps a copy of unsaved work in the user's own folder."""

from PySide6.QtCore import QObject, QTimer, Signal, Slot

from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.storage import Origin, Recovery, make_folder
from poblrm_gui.document import Document
from poblrm_gui.record.copies import CopyLock, recovery_folder

_MILLISECONDS = 2000


class Autosave(QObject):
    """Writes the trial's data and log at once, and any other edit within two seconds."""

    ran = Signal()

    def __init__(self, document: Document, origin: Origin | None, left: Recovery | None) -> None:
        """`left` is the copy that the document was recovered from."""
        super().__init__(document)
        self.origin = origin
        self.fault = ""
        self._document = document
        self._copy = left or Recovery.new(recovery_folder())
        self._lock = CopyLock(self._copy)
        self._written: Project | None = document.project if left else None
        self._conduct = document.project.conduct
        self._timer = QTimer(self, interval=_MILLISECONDS, singleShot=True)
        self._timer.timeout.connect(self.flush)
        document.logged.connect(self.flush)
        document.changed.connect(self._schedule)
        document.history.cleanChanged.connect(self._schedule)
        if left:
            self._lock.take()

    @Slot()
    def flush(self) -> None:
        self._write(wanted=self._document.modified)

    def end(self, *, keep: bool) -> None:
        """The project is being closed. With `keep`, its copy stays to be recovered."""
        self.blockSignals(True)
        self._write(wanted=keep)
        self._lock.unlock()

    def _write(self, *, wanted: bool) -> None:
        self._timer.stop()
        project = self._document.project
        self.fault, self._conduct = "", project.conduct
        if not wanted:
            self._written = None
            self._copy.discard()
        elif project is not self._written:
            try:
                make_folder(self._copy.path.parent)
                self._lock.take()
                self._copy.write(project, self.origin)
                self._written = project
            except InputError as error:
                self.fault = str(error)
        self.ran.emit()

    @Slot()
    def _schedule(self) -> None:
        # The undo stack counts a step only after the document has announced it.
        if self._document.project.conduct != self._conduct:
            self._write(wanted=True)
        if not self._timer.isActive():
            self._timer.start()
