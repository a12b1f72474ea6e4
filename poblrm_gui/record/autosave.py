"""Keeps a recovery copy of a document's unsaved work, so that a crash loses little or none of it.

The copy is an ordinary project file in the user's own folder, with a note of its *origin*: the path
and the content hash of the file that it belongs to. The project's own file is never written here.

A window locks its copy, so that other windows do not offer it for recovery. The lock does not
guard writing: the copy is written or deleted whether or not the lock could be taken.

The *trial's data* is `project.conduct`: the cohorts, the name of the design that they follow, and
what the columns of an imported table mean. The *log* is the trial's record of entries and advice.
"""

from PySide6.QtCore import QObject, QTimer, Signal, Slot

from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.storage import Origin, Recovery, make_folder
from poblrm_gui.document import Document
from poblrm_gui.record.copies import CopyLock, recovery_folder

_DELAY_MILLISECONDS = 2000
"""How long other edits wait, so that a burst of them costs one write. It is only a choice."""


class Autosave(QObject):
    """Writes the trial's data and log at once, and any other edit within two seconds."""

    ran = Signal()
    """The copy has been written, deleted or found up to date, or else `fault` says why not."""

    def __init__(
        self, document: Document, origin: Origin | None, recovered_from: Recovery | None
    ) -> None:
        """Start to follow the document. One that was `recovered_from` a copy goes on using it."""
        super().__init__(document)
        self.origin = origin
        """The origin to note beside the copy. It is None while the project has no file."""
        self.fault = ""
        """Why the last update could not write the copy, or "". The next update tries again."""
        self._document = document
        self._copy = recovered_from or Recovery.new(recovery_folder())
        self._lock = CopyLock(self._copy)
        self._project_in_copy: Project | None = document.project if recovered_from else None
        self._last_trial_data = document.project.conduct
        self._timer = QTimer(self, interval=_DELAY_MILLISECONDS, singleShot=True)
        self._timer.timeout.connect(self.flush)
        document.logged.connect(self.flush)
        document.changed.connect(self._schedule)
        document.history.cleanChanged.connect(self._schedule)
        if recovered_from:
            # The caller found the copy unlocked. If another window has taken it since, this fails
            # unnoticed, and the two windows share one copy.
            self._lock.take()

    @Slot()
    def flush(self) -> None:
        """Write the copy now if there is unsaved work, and delete it if there is none."""
        self._update_copy(keep=self._document.modified)

    def end(self, *, keep: bool) -> None:
        """Write the copy a last time with `keep`, or delete it without, and then unlock it.

        Nothing is disconnected. The caller must first block the signals of the document and of
        its undo history, or a later one would write or delete the copy again.

        `ran` is not emitted, so a failure here is not announced. The window calls `flush` before
        it asks whether to save, and that question tells the user of any `fault`.
        """
        self.blockSignals(True)
        self._update_copy(keep=keep)
        self._lock.unlock()

    def _update_copy(self, *, keep: bool) -> None:
        """With `keep`, make the copy hold the project as it is now. Without, delete the copy."""
        self._timer.stop()
        project = self._document.project
        self.fault = ""
        self._last_trial_data = project.conduct
        if not keep:
            self._project_in_copy = None
            # This raises nothing. A copy that cannot be deleted stays, and is offered later.
            self._copy.discard()
        elif project is not self._project_in_copy:
            try:
                make_folder(self._copy.path.parent)
                self._lock.take()
                self._copy.write(project, self.origin)
                self._project_in_copy = project
            except InputError as error:
                self.fault = str(error)
        self.ran.emit()

    @Slot()
    def _schedule(self) -> None:
        """Write a change of the trial's data at once, and see that a `flush` follows soon."""
        # `flush` would not do here. The undo history counts a step only after the document has
        # announced it, so the document may not yet know that it is modified.
        if self._document.project.conduct != self._last_trial_data:
            self._update_copy(keep=True)
        if not self._timer.isActive():
            self._timer.start()
