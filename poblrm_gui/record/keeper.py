"""Looks after one document's place on disk: its file, its lock and its autosave."""

import time
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal, Slot
from PySide6.QtWidgets import QWidget

from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.record import lacking
from poblrm.storage import Origin, Recovery
from poblrm_gui.document import Document
from poblrm_gui.record.autosave import Autosave
from poblrm_gui.record.claim import Claim, Look
from poblrm_gui.record.questions import elsewhere
from poblrm_gui.widgets.waiting import MOMENT_SECONDS, POLL_MILLISECONDS, Errand, patiently

_ROUND_MILLISECONDS = 120_000
_SILENT_SECONDS = 5.0


class Keeper(QObject):
    warned = Signal(str)
    """Everything that is wrong now, which may be nothing."""

    def __init__(
        self, window: QWidget, document: Document, claim: Claim | None, left: Recovery | None
    ) -> None:
        super().__init__(document)
        self.claim = claim
        self.reminder = ""
        """Shown with the warnings."""
        self._window, self._document = window, document
        self._filed: Project | None = None if left else document.project
        self._of_file: list[str] = []
        self._looking: Errand[Look] | None = None
        self._since, self._again = 0.0, False
        self.autosave = Autosave(document, self._origin(), left)
        self.autosave.ran.connect(self.check)
        self._poll = QTimer(self, interval=POLL_MILLISECONDS)
        self._poll.timeout.connect(self._collect)
        # This also renews the lock.
        self._rounds = QTimer(self, interval=_ROUND_MILLISECONDS)
        self._rounds.timeout.connect(self.check)
        self._rounds.start()

    @property
    def at_stake(self) -> list[str]:
        """What has been entered, and is in no file."""
        return lacking(self._document.project, self._filed)

    def save(self, claim: Claim) -> list[Path]:
        """Gives the dated names of the versions that were kept aside."""
        # With the copy up to date, a crash just after the rename leaves nothing to recover.
        self.autosave.flush()
        project = self._document.project
        kept = patiently(self._window, claim.path, partial(claim.save, project))
        self._hold(claim)
        self.autosave.origin = self._origin()
        self._see(Look(claim.stamp, project))
        self._document.mark_saved(claim.path)
        if self._document.project is not project:
            # A worker's result arrived during the wait.
            self._document.mark_unsaved()
        self.autosave.flush()
        return kept

    def end(self, next_claim: Claim | None) -> None:
        self.blockSignals(True)
        self._rounds.stop()
        self.autosave.end(keep=bool(self.at_stake))
        self._hold(next_claim)
        self.claim = None

    @Slot()
    def check(self) -> None:
        """Start a look at the file. `warned` comes now, and again when the drive has answered."""
        self._again = self._looking is not None
        if self.claim and not self._looking:
            self._looking, self._since = Errand(self.claim.look), time.monotonic()
            self._poll.start()
        self._warn()

    def check_now(self) -> None:
        """A file that the user will not wait for counts as gone."""
        if self.claim:
            try:
                look = patiently(self._window, self.claim.path, self.claim.look)
            except InputError:
                look = Look(None, None)
            self._drop_look()
            self._see(look)

    @Slot()
    def _collect(self) -> None:
        assert self._looking is not None
        assert self.claim is not None
        if self._looking.done():
            looked = self._looking
            self._drop_look()
            self._see(looked.result())
            if self._again:
                self.check()
        elif time.monotonic() - self._since > _SILENT_SECONDS:
            silent = [
                f"The drive of {self.claim.path.name} does not answer. You can go on: "
                "what you enter is kept on this computer until you can save."
            ]
            if self._of_file != silent:
                self._of_file = silent
                self._warn()

    def _see(self, look: Look) -> None:
        assert self.claim is not None
        name, self._filed = self.claim.path.name, look.project
        self._of_file = [elsewhere(self.claim.path, look.others)]
        if look.stamp != self.claim.stamp:
            self._of_file.append(
                f"{name} has changed on disk. Open it again to see that version, or use Save as."
                if look.stamp
                else f"{name} is gone from the disk, or cannot be read. Save it again."
            )
            if self.at_stake:
                # This window may now hold the only copy of the record.
                self._document.mark_unsaved()
        self._warn()

    def _warn(self) -> None:
        found = [*self._of_file, self.reminder]
        if fault := self.autosave.fault:
            found.append(f"Autosave is not working, so save after each entry. {fault}")
        self.warned.emit("\n".join(filter(None, found)))

    def _drop_look(self) -> None:
        self._looking = None
        self._poll.stop()

    def _hold(self, claim: Claim | None) -> None:
        self._drop_look()
        if self.claim and self.claim is not claim:
            release(self.claim)
        self.claim = claim

    def _origin(self) -> Origin | None:
        return Origin(self.claim.path, self.claim.stamp) if self.claim else None


def release(claim: Claim) -> None:
    """A lock that cannot be removed now goes stale by itself."""
    Errand(claim.release).done(MOMENT_SECONDS)
