"""The file from which a long command resumes."""

import json
import os
import time
from pathlib import Path
from typing import Generic, NoReturn, TypeVar

from poblrm.errors import InputError
from poblrm.storage import read_bytes, write_bytes
from poblrm.values import Value, fingerprint

Kept = TypeVar("Kept", bound=Value)

_SECONDS_APART = 2.0
_PAUSE_FACTOR = 20


class Checkpoint(Generic[Kept]):
    """Saves a run every few seconds, and however its `with` block ends. No path saves nothing."""

    def __init__(self, path: Path | None, noun: str, kind: type[Kept]) -> None:
        self._path, self._noun, self._kind = path, noun, kind
        self._heading = {"format": f"poblrm-{noun}-checkpoint", "version": 1}
        self._unsaved: Kept | None = None
        self._due = 0.0

    def __enter__(self) -> None:
        pass

    def __exit__(self, *error: object) -> None:
        self._save()

    def read(self) -> Kept | None:
        """A file of anything else is refused, and so is never overwritten."""
        if self._path is None or not os.path.lexists(self._path):
            return None
        try:
            data = json.loads(read_bytes(self._path))
        except (ValueError, RecursionError):
            data = None
        if not (isinstance(data, dict) and self._heading.items() <= data.items()):
            self._fail(f"is not a {self._noun} checkpoint: name another file")
        if data.get("checksum") != fingerprint(data.get("run")):
            self._fail("is damaged or was edited: delete it, or name another file")
        try:
            return self._kind.parse(data.get("run"))
        except InputError as error:
            raise error.within(self._path) from None

    def refuse(self, inputs: str) -> NoReturn:
        """For a file that was read, but belongs to a run with other inputs."""
        self._fail(
            f"is the checkpoint of another {self._noun}: {inputs} or release differs. "
            "Delete it, or name another file"
        )

    def keep(self, run: Kept) -> None:
        self._unsaved = run
        self._save_if_due()

    def notice(self, event: object) -> object:
        """Keeps the event if it is a run, and gives it back."""
        if isinstance(event, self._kind):
            self._unsaved = event
        self._save_if_due()
        return event

    def _save_if_due(self) -> None:
        if self._unsaved and (began := time.monotonic()) >= self._due:
            self._save()
            # A large run is saved less often, so that saving never takes over.
            self._due = began + max(_SECONDS_APART, _PAUSE_FACTOR * (time.monotonic() - began))

    def _save(self) -> None:
        if self._path and self._unsaved:
            run = self._unsaved.model_dump(mode="json")
            data = self._heading | {"checksum": fingerprint(run), "run": run}
            write_bytes(self._path, json.dumps(data, separators=(",", ":")).encode())
        self._unsaved = None

    def _fail(self, cause: str) -> NoReturn:
        raise InputError(cause, str(self._path))
