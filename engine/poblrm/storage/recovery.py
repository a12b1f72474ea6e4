"""Recovery copies of unsaved work, which the window writes as it goes and offers after a crash.

A copy is an ordinary project file with a random name, NAME.json, in a folder of the user's own.
Beside it, the note NAME.origin says which project file the work belongs to.
"""

import contextlib
import json
import secrets
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.storage.files import read_bytes, remove_strays, write_bytes
from poblrm.storage.project_file import project_text


class Origin(NamedTuple):
    """The project file that a recovery copy belongs to."""

    path: Path
    stamp: str
    """The hash of that file as it was opened or last saved, to tell if it has changed since."""


class Recovery:
    """One recovery copy and its note, which need not exist yet."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._note = path.with_suffix(".origin")

    @classmethod
    def new(cls, folder: Path) -> "Recovery":
        """Return a copy with a fresh name in the folder. Nothing is written yet."""
        return cls(folder / f"{secrets.token_hex(8)}.json")

    @property
    def origin(self) -> Origin | None:
        """Where the work belongs. None if it was never saved, or the note cannot be read."""
        try:
            path, stamp = json.loads(read_bytes(self._note))
            return Origin(Path(path), stamp)
        except (InputError, ValueError, TypeError):
            return None

    @property
    def time(self) -> datetime | None:
        """When the copy was last written, in local time. None if it does not exist."""
        try:
            return datetime.fromtimestamp(self.path.stat().st_mtime).astimezone()
        except OSError:
            return None

    def write(self, project: Project, origin: Origin | None) -> None:
        """Replace the copy with this project. With no `origin`, any earlier note stays as it is."""
        # The note comes first, so that no crash leaves a copy that belongs nowhere.
        if origin and origin != self.origin:
            write_bytes(self._note, json.dumps([str(origin.path), origin.stamp]).encode())
        write_bytes(self.path, project_text(project).encode())

    def discard(self) -> None:
        """Remove the copy, its note, and any temporary files of theirs."""
        for path in (self.path, self._note):
            with contextlib.suppress(OSError):
                path.unlink()
            remove_strays(path)


def recoveries(folder: Path) -> list[Recovery]:
    """Return the recovery copies in the folder, newest first."""
    times: dict[Recovery, datetime] = {}
    for path in folder.glob("*.json"):
        copy = Recovery(path)
        written = copy.time
        if written:  # Another window may have just discarded it.
            times[copy] = written
    return sorted(times, key=lambda copy: times[copy], reverse=True)
