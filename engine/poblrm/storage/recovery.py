"""Copies of unsaved work. Each is an ordinary project file, with a note of where it belongs."""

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
    path: Path
    stamp: str
    """Of the file as it was opened or last saved."""


class Recovery:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._note = path.with_suffix(".origin")

    @classmethod
    def new(cls, folder: Path) -> "Recovery":
        return cls(folder / f"{secrets.token_hex(8)}.json")

    @property
    def origin(self) -> Origin | None:
        """None for a project that was never saved."""
        try:
            path, stamp = json.loads(read_bytes(self._note))
            return Origin(Path(path), stamp)
        except (InputError, ValueError, TypeError):
            return None

    @property
    def time(self) -> datetime | None:
        try:
            return datetime.fromtimestamp(self.path.stat().st_mtime).astimezone()
        except OSError:
            return None

    def write(self, project: Project, origin: Origin | None) -> None:
        # The note comes first, so that no kill leaves a copy that belongs nowhere.
        if origin and origin != self.origin:
            write_bytes(self._note, json.dumps([str(origin.path), origin.stamp]).encode())
        write_bytes(self.path, project_text(project).encode())

    def discard(self) -> None:
        for path in (self.path, self._note):
            with contextlib.suppress(OSError):
                path.unlink()
            remove_strays(path)


def recoveries(folder: Path) -> list[Recovery]:
    """Newest first."""
    found = [(each.time, each) for each in map(Recovery, folder.glob("*.json"))]
    dated = [(time, each) for time, each in found if time]
    return [each for _, each in sorted(dated, key=lambda pair: pair[0], reverse=True)]
