"""Looks after one document's place on disk: its file, its lock and its autosave."""

from PySide6.QtCore import QObject, Signal, Slot

from poblrm.errors import InputError
from poblrm.record import entries_of
from poblrm.storage import Origin, Recovery, read_bytes, save_project, stamp_of
from poblrm_gui.document import Document
from poblrm_gui.record.autosave import Autosave
from poblrm_gui.record.claim import Claim


class Keeper(QObject):
    warned = Signal(str)
    """Everything that is wrong now, which may be nothing."""

    def __init__(self, document: Document, claim: Claim | None, left: Recovery | None) -> None:
        super().__init__(document)
        self.claim = claim
        self._document = document
        self._autosave = Autosave(document, self._origin(), left)
        self._autosave.ran.connect(self.check)

    def save(self, claim: Claim) -> None:
        # With the copy up to date, a crash just after the rename leaves nothing to recover.
        self._autosave.flush()
        claim.stamp = save_project(self._document.project, claim.path)
        self._hold(claim)
        self._autosave.origin = self._origin()
        self._document.mark_saved(claim.path)
        self._autosave.flush()

    def end(self, next_claim: Claim | None) -> None:
        self.blockSignals(True)
        self._autosave.end()
        self._hold(next_claim)

    @Slot()
    def check(self) -> None:
        found = [self.claim.elsewhere(), self._on_disk(self.claim)] if self.claim else []
        if fault := self._autosave.fault:
            found.append(f"Autosave is not working, so save after each entry. {fault}")
        self.warned.emit("\n".join(filter(None, found)))

    def _on_disk(self, claim: Claim) -> str:
        try:
            content = read_bytes(claim.path)
        except InputError:
            content, fault = b"", "is gone from the disk, or cannot be read. Save it again."
        else:
            if stamp_of(content) == claim.stamp:
                return ""
            fault = "has changed on disk. Open it again to see that version, or use Save as."
        entries = entries_of(self._document.project)
        if entries and entries[-1].hash.encode() not in content:
            # This window may now hold the only copy of the log.
            self._document.mark_unsaved()
        return f"{claim.path.name} {fault}"

    def _hold(self, claim: Claim | None) -> None:
        if self.claim and self.claim is not claim:
            self.claim.lock.unlock()
        self.claim = claim

    def _origin(self) -> Origin | None:
        return Origin(self.claim.path, self.claim.stamp) if self.claim else None
