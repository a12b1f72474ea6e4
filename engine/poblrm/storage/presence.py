"""Who has a project open. Each window keeps a small lock file of its own beside the project.

A sync client cannot make one shared lock exclusive, but it does show each window the others' files.
"""

import contextlib
import ctypes
import os
import platform
import re
import secrets
import sys
import time
from pathlib import Path
from typing import NamedTuple

_RENEWAL_SECONDS = 5 * 60
_STALE_SECONDS = 30 * 60


class Holder(NamedTuple):
    lock: str
    computer: str


class Presence:
    def __init__(self, project: Path) -> None:
        self._lock = project.with_name(f".{project.name}.{secrets.token_hex(4)}.lock")
        # Release 1 wrote one lock, without the random part.
        self._names = re.compile(re.escape(f".{project.name}") + r"(\.[0-9a-f]{8})?\.lock")

    def renew(self) -> None:
        """Where no lock can be made, as in a missing or read-only folder, there is none."""
        with contextlib.suppress(OSError):
            if not self._lock.exists() or _age(self._lock) > _RENEWAL_SECONDS:
                # The time makes the content new, without which a sync client might not send it.
                text = f"{os.getpid()}\nPOBLRM\n{platform.node()}\n{time.time():.0f}\n"
                self._lock.write_text(text, encoding="utf-8")

    def end(self) -> None:
        with contextlib.suppress(OSError):
            self._lock.unlink()

    def others(self) -> frozenset[Holder]:
        """Removes the locks of windows that have ended or gone silent."""
        try:
            locks = [
                each for each in self._lock.parent.iterdir() if self._names.fullmatch(each.name)
            ]
        except OSError:
            return frozenset()
        return frozenset(filter(None, (_holder(each) for each in locks if each != self._lock)))


def _holder(lock: Path) -> Holder | None:
    with contextlib.suppress(OSError):
        with lock.open(encoding="utf-8", errors="replace") as file:
            process, _, computer, *_ = f"{file.read(400)}\n\n".split("\n")
        here = computer.casefold() == platform.node().casefold()
        ended = here and re.fullmatch("[0-9]{1,9}", process) and not _running(int(process))
        if not ended and _age(lock) < _STALE_SECONDS:
            return Holder(lock.name, computer)
        lock.unlink()
    return None


def _age(lock: Path) -> float:
    """A lock dated far ahead, by a wrong clock, must not last for ever either."""
    return abs(time.time() - lock.stat().st_mtime)


def _running(process: int) -> bool:
    if sys.platform == "win32":
        system = ctypes.WinDLL("kernel32", use_last_error=True)
        synchronise, access_denied = 0x100000, 5
        if not (handle := system.OpenProcess(synchronise, False, process)):
            return ctypes.get_last_error() == access_denied
        running = system.WaitForSingleObject(handle, 0) != 0
        system.CloseHandle(handle)
        return bool(running)
    try:
        os.kill(process, 0)
    except OSError as error:
        return isinstance(error, PermissionError)
    return True
