"""A window's hold on a project file: who else has it open, and what it holds now."""

import contextlib
import os
import threading
from pathlib import Path
from typing import NamedTuple

from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.record import lacking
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


class Look(NamedTuple):
    """The file at one moment."""

    stamp: str | None
    """None if it is gone, or cannot be read."""
    project: Project | None
    others: frozenset[Holder] = frozenset()


class Claim:
    """Its methods wait for the drive, so the window calls them through an `Errand`."""

    def __init__(self, path: Path, stamp: str = "") -> None:
        self.path = path
        self.stamp = stamp
        """Of the file as it was opened or last saved."""
        self.tolerated: frozenset[Holder] = frozenset()
        """The other windows that the user has been asked about."""
        self._presence = Presence(path)
        self._seen = Look(None, None)
        self._backup_checked = self._released = False
        self._turn = threading.Lock()

    def look(self) -> Look:
        with self._turn:
            if not self._released:
                self._presence.renew()
            others = self._presence.others()
            try:
                found = self._read(read_bytes(self.path))
            except InputError:
                found = Look(None, None)
            return found._replace(others=others)

    def save(self, project: Project) -> list[Path]:
        """Gives the dated names of the versions that it had to keep aside."""
        with self._turn:
            if self._released:
                raise InputError("was closed before it could be saved", str(self.path))
            kept = [keep_aside(self.path, content) for content in self._endangered(project)]
            self.stamp = save_project(project, self.path)
            self._seen, self._backup_checked = Look(self.stamp, project), True
            return kept

    def release(self) -> None:
        self._released = True
        with self._turn:
            self._presence.end()
            if self._seen.stamp and not self._presence.others():
                remove_strays(self.path)

    def _endangered(self, project: Project) -> list[bytes]:
        """A file that this window has not seen, and a backup that is the last to hold an entry."""
        content, backup = _content(self.path), backup_path(self.path)
        old = self._read(content) if content else Look(None, None)
        found = [content] if content and old.stamp != self.stamp else []
        if (found or not self._backup_checked) and (content := _content(backup)):
            earlier = _parsed(content)
            if earlier and lacking(earlier, project) and lacking(earlier, old.project):
                found.append(content)
        return found

    def _read(self, content: bytes) -> Look:
        if (stamp := stamp_of(content)) != self._seen.stamp:
            self._seen = Look(stamp, _parsed(content))
        return self._seen


def _content(path: Path) -> bytes:
    return read_bytes(path) if os.path.lexists(path) else b""


def _parsed(content: bytes) -> Project | None:
    with contextlib.suppress(InputError):
        return parse_project(content)
    return None
