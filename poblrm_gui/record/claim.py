"""A window's claim on a project file: who else has it open, what it holds now, and saving to it.

A claim shuts nobody out. Each window keeps a small lock file of its own beside the project (its
`Presence`), from which the others can warn their users. A *stamp* is a hash of a file's content,
by which the window tells whether someone else has changed the file.
"""

import os
import threading
from pathlib import Path
from typing import NamedTuple

from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.record import lost_if_replaced
from poblrm.storage import (
    Holder,
    Presence,
    backup_path,
    keep_aside,
    parse_project,
    read_bytes,
    remove_strays,
    save_project,
    stamp_of,
)


class Snapshot(NamedTuple):
    """The file at one moment."""

    stamp: str | None
    """The hash of its content, or None if it is gone or cannot be read."""
    project: Project | None
    """The project in it, or None if it is gone, cannot be read, or holds something else."""
    other_windows: frozenset[Holder] = frozenset()
    """The other windows that have it open, on any computer."""


UNREADABLE = Snapshot(stamp=None, project=None)


class Claim:
    """One window's use of one file, from the first `snapshot` until `release`.

    Its methods wait for the drive, which may never answer. The window therefore calls them on
    other threads, and they take turns.
    """

    def __init__(self, path: Path, stamp: str = "") -> None:
        self.path = path
        self.stamp = stamp
        """The stamp of the file as this window opened or last saved it, or "" if it has not."""
        self.accepted_windows: frozenset[Holder] = frozenset()
        """The other windows that the user has been asked about."""
        self._presence = Presence(path)
        self._last_read = UNREADABLE
        self._backup_checked = False
        self._released = False
        self._mutex = threading.Lock()

    def snapshot(self) -> Snapshot:
        """Return the file as it is now, and make or renew this window's lock file."""
        with self._mutex:
            if not self._released:
                self._presence.renew()
            other_windows = self._presence.others()
            try:
                snapshot = self._snapshot_of(read_bytes(self.path))
            except InputError:
                snapshot = UNREADABLE
            return snapshot._replace(other_windows=other_windows)

    def save(self, project: Project) -> list[Path]:
        """Write the project, first keeping aside any version that would otherwise be lost.

        Return the dated names under which those versions were kept. Raise `InputError` if the
        file cannot be read or written, or the claim has been released.
        """
        with self._mutex:
            if self._released:
                raise InputError("was closed before it could be saved", str(self.path))
            kept = [keep_aside(self.path, content) for content in self._versions_at_risk(project)]
            self.stamp = save_project(project, self.path)
            self._last_read = Snapshot(self.stamp, project)
            self._backup_checked = True
            return kept

    def release(self) -> None:
        """Remove this window's lock file. The last window to leave also tidies up after crashes."""
        # Set before waiting, so that a save that is still waiting for its turn does not happen.
        self._released = True
        with self._mutex:
            self._presence.end()
            if self._last_read.stamp and not self._presence.others():
                remove_strays(self.path)

    def _versions_at_risk(self, project: Project) -> list[bytes]:
        """Return the content of each version that saving `project` could lose for good.

        A save moves the file to its backup, and so overwrites the old backup. At risk are a file
        that this window has not seen, and a backup that is the last to hold something that
        was entered for the trial, such as a cohort.
        """
        at_risk = []
        content = _content_or_empty(self.path)
        on_disk = self._snapshot_of(content) if content else UNREADABLE
        changed_by_others = bool(content) and on_disk.stamp != self.stamp
        if changed_by_others:
            at_risk.append(content)

        # After this window's first save the backup is its own, until someone else saves.
        if changed_by_others or not self._backup_checked:
            backup_content = _content_or_empty(backup_path(self.path))
            backup = _project_or_none(backup_content) if backup_content else None
            # `lost_if_replaced(a, b)` lists what was entered in a, and is not in b.
            if (
                backup
                and lost_if_replaced(backup, project)
                and lost_if_replaced(backup, on_disk.project)
            ):
                at_risk.append(backup_content)
        return at_risk

    def _snapshot_of(self, content: bytes) -> Snapshot:
        """Return the stamp and the project of the file's content, parsing it only if it is new."""
        stamp = stamp_of(content)
        if stamp != self._last_read.stamp:
            self._last_read = Snapshot(stamp, _project_or_none(content))
        return self._last_read


def _content_or_empty(path: Path) -> bytes:
    """Return the file's bytes, or b"" if it does not exist. Raise `InputError` if unreadable."""
    return read_bytes(path) if os.path.lexists(path) else b""


def _project_or_none(content: bytes) -> Project | None:
    try:
        return parse_project(content)
    except InputError:
        return None
