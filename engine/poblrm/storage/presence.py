"""Tells who else has a project open, so that a window can warn of it.

Each window keeps a small lock file of its own beside the project. A sync client cannot make one
shared lock exclusive, but it does show each window the others' files. A lock has four lines: the
process's number, the program's name, the computer's name and the time.

A *sync client* is a program such as Dropbox or OneDrive, which copies a folder between computers.

A lock bars nobody from opening or saving the project. It only lets the other windows warn.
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
"""The age past which a window writes its own lock again. It must be well under the one below."""
_STALE_SECONDS = 30 * 60
"""The age at which another window's lock is taken to be abandoned.

Both ages are choices. This one allows for several renewals that a sync client has yet to deliver.
"""
_LONGEST_LOCK = 400
"""How many characters of a lock are read. Its four lines need fewer."""

# From the Windows API.
_SYNCHRONIZE = 0x100000
_ERROR_ACCESS_DENIED = 5
_WAIT_OBJECT_0 = 0


class Holder(NamedTuple):
    """Another window that has the project open."""

    lock: str
    """The name of its lock file."""
    computer: str


class Presence:
    """One window's lock on a project file. Call `renew` regularly, and `end` on closing."""

    def __init__(self, project: Path) -> None:
        self._lock = project.with_name(f".{project.name}.{secrets.token_hex(4)}.lock")
        # Release 1 wrote one lock, without the random part.
        self._lock_names = re.compile(re.escape(f".{project.name}") + r"(\.[0-9a-f]{8})?\.lock")

    def renew(self) -> None:
        """Write the lock, if it is missing or due for renewal.

        Where no lock can be made, as in a missing or read-only folder, there is none.
        """
        with contextlib.suppress(OSError):
            if not self._lock.exists() or _age(self._lock) > _RENEWAL_SECONDS:
                # The time makes the content new, without which a sync client might not send it.
                text = f"{os.getpid()}\nPOBLRM\n{platform.node()}\n{time.time():.0f}\n"
                self._lock.write_text(text, encoding="utf-8")

    def end(self) -> None:
        """Remove this window's lock."""
        with contextlib.suppress(OSError):
            self._lock.unlink()

    def others(self) -> frozenset[Holder]:
        """Return the other windows that have the project open, and remove abandoned locks."""
        try:
            files = list(self._lock.parent.iterdir())
        except OSError:
            return frozenset()
        locks = [file for file in files if self._lock_names.fullmatch(file.name)]
        holders = [_holder(lock) for lock in locks if lock != self._lock]
        return frozenset(holder for holder in holders if holder)


def _holder(lock: Path) -> Holder | None:
    """Return the window that holds the lock, or None if there is none or it cannot be read.

    The lock is removed if its window has ended, or has not renewed it for a long time.
    """
    with contextlib.suppress(OSError):
        with lock.open(encoding="utf-8", errors="replace") as file:
            text = file.read(_LONGEST_LOCK)
        # A lock that is only half written, or half synced, is padded with empty lines.
        process, _program, computer = f"{text}\n\n".split("\n")[:3]
        if not _has_ended(process, computer) and _age(lock) < _STALE_SECONDS:
            return Holder(lock.name, computer)
        lock.unlink()
    return None


def _has_ended(process: str, computer: str) -> bool:
    """Return whether a lock's process is known to have ended. Only one on this computer can be."""
    on_this_computer = computer.casefold() == platform.node().casefold()
    if not on_this_computer or not re.fullmatch("[0-9]{1,9}", process):
        return False
    return not _is_running(int(process))


def _age(lock: Path) -> float:
    """Return the seconds between now and when the lock was written, in either direction.

    A lock that was dated far ahead, by a wrong clock, must not last for ever either.
    """
    return abs(time.time() - lock.stat().st_mtime)


def _is_running(process: int) -> bool:
    """Return whether this computer has a process of that number, even one of another user."""
    if sys.platform == "win32":
        system = ctypes.WinDLL("kernel32", use_last_error=True)
        handle = system.OpenProcess(_SYNCHRONIZE, False, process)
        if not handle:
            return ctypes.get_last_error() == _ERROR_ACCESS_DENIED
        # A wait of no time succeeds only if the process has already ended.
        running = system.WaitForSingleObject(handle, 0) != _WAIT_OBJECT_0
        system.CloseHandle(handle)
        return bool(running)
    try:
        os.kill(process, 0)  # Signal 0 is never sent: it only asks whether the process exists.
    except OSError as error:
        return isinstance(error, PermissionError)
    return True
