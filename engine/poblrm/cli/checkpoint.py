"""`--checkpoint FILE`: the file from which a long command resumes after it was stopped.

The file is JSON. It holds a heading that names its kind, the *run* so far, and a checksum of that.
A run is whatever value the command needs to carry on: a simulation's sums, or a search's scores.
"""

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
"""The least time between saves: a choice, which trades lost work against time spent saving."""
_PAUSE_FACTOR = 20
"""Saves are at least this many times as far apart as one takes, so they use at most about 5%."""


class Checkpoint(Generic[Kept]):
    """Saves the latest run every few seconds, and again however its `with` block ends.

    Parameters
    ----------
    path : Path or None
        The file. With None, nothing is read or saved.
    noun : str
        What is run, such as "simulation", for the file's heading and for messages.
    kind : type
        The class of the run.
    """

    def __init__(self, path: Path | None, noun: str, kind: type[Kept]) -> None:
        self._path = path
        self._noun = noun
        self._kind = kind
        self._heading = {"format": f"poblrm-{noun}-checkpoint", "version": 1}
        self._unsaved: Kept | None = None
        self._next_save = 0.0

    def __enter__(self) -> None:
        pass

    def __exit__(self, *error: object) -> None:
        self._save()

    def read(self) -> Kept | None:
        """Return the run in the file, or None if there is no file yet.

        A file of anything else raises `InputError`, and so is never overwritten.
        """
        if self._path is None or not os.path.lexists(self._path):
            return None
        try:
            data = json.loads(read_bytes(self._path))
        except (ValueError, RecursionError):
            data = None
        if not (isinstance(data, dict) and self._heading.items() <= data.items()):
            article = "an" if self._noun[0] in "aeiou" else "a"
            self._fail(f"is not {article} {self._noun} checkpoint: name another file")
        if data.get("checksum") != fingerprint(data.get("run")):
            self._fail("is damaged or was edited: delete it, or name another file")
        try:
            return self._kind.parse(data.get("run"))
        except InputError as error:
            raise error.within(self._path) from None

    def refuse(self, inputs: str) -> NoReturn:
        """Raise `InputError` for the file of another run. `inputs` lists what may differ."""
        self._fail(
            f"is the checkpoint of another {self._noun}: {inputs} or release differs. "
            "Delete it, or name another file"
        )

    def keep(self, run: Kept) -> None:
        """Take this as the latest run, and save it if a save is due."""
        self._unsaved = run
        self._save_if_due()

    def notice(self, event: object) -> object:
        """Take what the work has just yielded, keep it if it is a run, and return it unchanged."""
        if isinstance(event, self._kind):
            self._unsaved = event
        self._save_if_due()
        return event

    def _save_if_due(self) -> None:
        began = time.monotonic()
        if self._unsaved is None or began < self._next_save:
            return
        self._save()
        seconds_taken = time.monotonic() - began
        self._next_save = began + max(_SECONDS_APART, _PAUSE_FACTOR * seconds_taken)

    def _save(self) -> None:
        if self._path and self._unsaved:
            run = self._unsaved.model_dump(mode="json")
            data = self._heading | {"checksum": fingerprint(run), "run": run}
            write_bytes(self._path, json.dumps(data, separators=(",", ":")).encode())
        self._unsaved = None

    def _fail(self, cause: str) -> NoReturn:
        raise InputError(cause, str(self._path))
