"""Keeps one open document on disk: it saves it, autosaves it, and watches its file.

The file is reached through the window's `Claim` on it. A `Snapshot` is the file at one moment, and
its *stamp* is a hash of its content: if that differs from the claim's, someone else has changed it.
A network drive may never answer, so the file is only touched on another thread. A `FileTask` does
that in the background, and `run_file_task` waits for one in a way that the user can stop.

The *recovery copy* holds unsaved work in the user's own folder. The *lock file* lies beside the
project, and tells other windows that this one has it open.
"""

import time
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal, Slot
from PySide6.QtWidgets import QWidget

from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.record import lost_if_replaced
from poblrm.storage import Origin, Recovery
from poblrm_gui.document import Document
from poblrm_gui.record.autosave import Autosave
from poblrm_gui.record.claim import UNREADABLE, Claim, Snapshot
from poblrm_gui.record.questions import open_elsewhere_text
from poblrm_gui.widgets.waiting import MOMENT_SECONDS, POLL_MILLISECONDS, FileTask, run_file_task

_CHECK_MILLISECONDS = 120_000
"""The time between regular checks. It is well within the half hour that a lock file lasts."""
_SILENT_SECONDS = 5.0
"""After this long without an answer from the drive, the user is told."""


class Persistence(QObject):
    """Looks after one document's file and recovery copy, and warns when either is in trouble."""

    warned = Signal(str)
    """Carries a line for each thing that is wrong now, or "" if nothing is."""

    def __init__(
        self,
        window: QWidget,
        document: Document,
        claim: Claim | None,
        recovered_from: Recovery | None,
    ) -> None:
        super().__init__(document)
        self.claim = claim
        """The window's claim on the document's file, or None while it has no file."""
        self.reminder = ""
        """A standing message, which is shown with the warnings."""
        self._window = window
        self._document = document
        self._project_in_file: Project | None = None if recovered_from else document.project
        self._file_warnings: list[str] = []

        self._running_check: FileTask[Snapshot] | None = None
        self._check_began = 0.0
        self._check_again = False

        self.autosave = Autosave(document, self._origin(), recovered_from)
        self.autosave.ran.connect(self.check)
        self._poll_timer = QTimer(self, interval=POLL_MILLISECONDS)
        self._poll_timer.timeout.connect(self._poll_check)
        # A regular check also renews the lock file, which would otherwise go stale.
        self._check_timer = QTimer(self, interval=_CHECK_MILLISECONDS)
        self._check_timer.timeout.connect(self.check)
        self._check_timer.start()

    @property
    def unsaved_entries(self) -> list[str]:
        """A sentence for each thing that has been entered for the trial, and is not in the file."""
        return lost_if_replaced(self._document.project, self._project_in_file)

    def save(self, claim: Claim) -> list[Path]:
        """Save the document to the claimed file, which becomes its own.

        Return the dated names of any earlier versions that had to be kept aside. Raise
        `InputError` if the file cannot be written, or the user stops waiting for it.
        """
        # With the copy up to date, a crash just after the file is replaced leaves nothing to
        # recover.
        self.autosave.flush()
        project = self._document.project
        kept_aside = run_file_task(self._window, claim.path, partial(claim.save, project))
        self._switch_claim(claim)
        self.autosave.origin = self._origin()
        self._take_in(Snapshot(claim.stamp, project))
        self._document.mark_saved(claim.path)
        if self._document.project is not project:
            # A worker's result arrived during the wait.
            self._document.mark_unsaved()
        self.autosave.flush()
        return kept_aside

    def end(self, next_claim: Claim | None) -> None:
        """Stop, as the document is being closed. Its recovery copy stays if entries are unsaved.

        The claim is released, unless it is `next_claim`, which the next document takes over.
        The caller has already blocked the signals of the document and of its undo history.
        """
        self.blockSignals(True)
        self._check_timer.stop()
        self.autosave.end(keep=bool(self.unsaved_entries))
        self._switch_claim(next_claim)
        self.claim = None

    @Slot()
    def check(self) -> None:
        """Start a check of the file. `warned` comes now, and again when the drive has answered."""
        # A check that is already running may have read the file too early, so another follows it.
        self._check_again = self._running_check is not None
        if self.claim and not self._running_check:
            self._running_check = FileTask(self.claim.snapshot)
            self._check_began = time.monotonic()
            self._poll_timer.start()
        self._emit_warnings()

    def check_now(self) -> None:
        """Check the file, and wait for it. One that the user will not wait for counts as gone."""
        if not self.claim:
            return
        try:
            snapshot = run_file_task(self._window, self.claim.path, self.claim.snapshot)
        except InputError:
            snapshot = UNREADABLE
        self._forget_check()
        self._take_in(snapshot)

    @Slot()
    def _poll_check(self) -> None:
        """Take in the running check's result, or warn if the drive has been silent for too long."""
        check = self._running_check
        assert check is not None
        assert self.claim is not None
        if check.done():
            self._forget_check()
            self._take_in(check.result())
            if self._check_again:
                self.check()
        elif time.monotonic() - self._check_began > _SILENT_SECONDS:
            silent = (
                f"The drive of {self.claim.path.name} does not answer. You can go on: "
                "what you enter is kept on this computer until you can save."
            )
            if self._file_warnings != [silent]:
                self._file_warnings = [silent]
                self._emit_warnings()

    def _take_in(self, snapshot: Snapshot) -> None:
        """Note what the file holds, and warn if it is open elsewhere, has changed or has gone."""
        assert self.claim is not None
        name = self.claim.path.name
        self._project_in_file = snapshot.project
        self._file_warnings = [open_elsewhere_text(self.claim.path, snapshot.other_windows)]
        if snapshot.stamp != self.claim.stamp:
            self._file_warnings.append(
                f"{name} has changed on disk. Open it again to see that version, or use Save as."
                if snapshot.stamp
                else f"{name} is gone from the disk, or cannot be read. Save it again."
            )
            if self.unsaved_entries:
                # This window may now hold the only copy of the record.
                self._document.mark_unsaved()
        self._emit_warnings()

    def _emit_warnings(self) -> None:
        """Emit `warned`, with a line for each thing that is wrong."""
        warnings = [*self._file_warnings, self.reminder]
        fault = self.autosave.fault
        if fault:
            warnings.append(f"Autosave is not working, so save after each entry. {fault}")
        self.warned.emit("\n".join(warning for warning in warnings if warning))

    def _forget_check(self) -> None:
        """Stop waiting for the running check, if there is one. Its thread ends by itself."""
        self._running_check = None
        self._poll_timer.stop()

    def _switch_claim(self, claim: Claim | None) -> None:
        """Hold this claim from now on, and release the old one if it is another."""
        self._forget_check()
        if self.claim and self.claim is not claim:
            release(self.claim)
        self.claim = claim

    def _origin(self) -> Origin | None:
        """Return the file's path and stamp, by which a recovery copy knows where it belongs."""
        return Origin(self.claim.path, self.claim.stamp) if self.claim else None


def release(claim: Claim) -> None:
    """Release a claim, waiting only a moment. A lock file that stays behind goes stale in time."""
    FileTask(claim.release).done(MOMENT_SECONDS)
