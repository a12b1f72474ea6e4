"""A window's hold on a project file: who else has it open, and whether it has changed."""

from pathlib import Path

from PySide6.QtCore import QLockFile

from poblrm.storage import stamp_at


class Lock(QLockFile):
    """Goes stale when its process ends, and never by age."""

    def __init__(self, path: Path) -> None:
        super().__init__(str(path))
        self.setStaleLockTime(0)

    def held_elsewhere(self) -> bool:
        """Take it if it is free. Where it cannot be made at all, nobody holds it."""
        failed = not self.isLocked() and not self.tryLock(0)
        return failed and self.error() == QLockFile.LockError.LockFailedError

    def held_by_live_process(self) -> bool:
        """Also take one left under another host name. The system guards one that is in use."""
        return self.held_elsewhere() and (not self.removeStaleLockFile() or self.held_elsewhere())


class Claim:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.stamp = ""
        """Of the file as it was opened or last saved."""
        self.lock = Lock(path.with_name(f".{path.name}.lock"))

    @property
    def changed(self) -> bool:
        """Whether the file is there with other content."""
        return stamp_at(self.path) not in (None, self.stamp)

    def elsewhere(self) -> str:
        """A sentence if another window has the file open. Otherwise this one now has."""
        if not self.lock.held_elsewhere():
            return ""
        _, host, _ = self.lock.getLockInfo()
        where = f', on the computer "{host}"' if host else ""
        return f"{self.path.name} is open in another POBLRM window{where}."
