"""Keeps a copy of unsaved work on disk, and finds the copies that a crash left behind."""

from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal, Slot

from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.storage import Origin, Recovery, make_folder, recoveries
from poblrm_gui import preferences
from poblrm_gui.document import Document
from poblrm_gui.record.claim import Lock

_MILLISECONDS = 2000


class Autosave(QObject):
    """Writes whatever is logged at once, and any other edit within two seconds."""

    ran = Signal()

    def __init__(self, document: Document, origin: Origin | None, left: Recovery | None) -> None:
        """`left` is the copy that the document was recovered from."""
        super().__init__(document)
        self.origin = origin
        self.fault = ""
        self._document = document
        self._copy = left or Recovery.new(_folder())
        self._lock = _lock_of(self._copy)
        self._written: Project | None = None
        self._timer = QTimer(self, interval=_MILLISECONDS, singleShot=True)
        self._timer.timeout.connect(self.flush)
        document.logged.connect(self.flush)
        document.changed.connect(self._schedule)
        document.history.cleanChanged.connect(self._schedule)
        if left:
            self._lock.held_elsewhere()

    @Slot()
    def flush(self) -> None:
        self._timer.stop()
        self.fault = ""
        project = self._document.project
        if not self._document.modified:
            self._written = None
            self._copy.discard()
        elif project is not self._written:
            try:
                make_folder(self._copy.path.parent)
                self._lock.held_elsewhere()
                self._copy.write(project, self.origin)
                self._written = project
            except InputError as error:
                self.fault = str(error)
        self.ran.emit()

    def end(self) -> None:
        """The work was saved, or the user gave it up."""
        self._timer.stop()
        self._copy.discard()
        self._lock.unlock()

    @Slot()
    def _schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start()


def abandoned() -> list[Recovery]:
    """Unsaved work that no running window owns, newest first."""
    found = []
    for copy in recoveries(_folder()):
        lock = _lock_of(copy)
        if not lock.held_by_live_process():
            if copy.redundant:
                copy.discard()
            else:
                found.append(copy)
            lock.unlock()
    return found


def is_abandoned(copy: Recovery) -> bool:
    return any(each.path == copy.path for each in abandoned())


def _lock_of(copy: Recovery) -> Lock:
    return Lock(copy.path.with_suffix(".lock"))


def _folder() -> Path:
    return Path(preferences.user_folders().user_data_dir) / "recovery"
