"""Whole-file reads and atomic writes, with errors that a user can act on."""

import contextlib
import hashlib
import itertools
import os
import re
import secrets
import sys
import time
from pathlib import Path

from poblrm import limits
from poblrm.errors import InputError
from poblrm.storage.access import copy_access

_RENAME_PAUSES = (0.05, 0.1, 0.2, 0.4)
_TEMPORARY = re.compile(r"\.poblrm-([0-9a-f]{8})(-[0-9a-f]{8})?\.tmp")
_STRAY_SECONDS = 3600


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {_reason(error)}", str(path)) from None
    check_size(len(data), str(path))
    return data


def real_path(path: Path) -> Path:
    """`Path.resolve` raises RuntimeError at a loop of links, before Python 3.13."""
    return Path(os.path.realpath(path))


def write_bytes(path: Path, data: bytes, *, backup: bool = False) -> None:
    """Replace the file whole, or leave it as it was. `backup` keeps the old one as NAME.bak."""
    check_size(len(data), str(path))
    try:
        target = real_path(path)
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError("the file is read-only")
        if backup and target.is_file():
            _replace(backup_path(target), target.read_bytes(), like=target)
        _replace(target, data, like=target)
        remove_strays(target)
    except OSError as error:
        raise InputError(f"cannot be saved: {_reason(error)}", str(path)) from None


def backup_path(path: Path) -> Path:
    target = real_path(path)
    return target.with_name(target.name + ".bak")


def keep_aside(path: Path, content: bytes) -> Path:
    """Put a version of the file beside it, under a dated name that no later save overwrites."""
    stem = f"{path.stem} replaced {time.strftime('%Y-%m-%d %H.%M.%S')}"
    names = (f"{stem} ({number})" if number > 1 else stem for number in itertools.count(1))
    try:
        free = next(each for each in map(path.with_stem, names) if not each.exists())
        _replace(free, content, like=path)
    except OSError as error:
        raise InputError(f"cannot be saved: {_reason(error)}", str(path)) from None
    return free


def remove_strays(path: Path) -> None:
    """Remove the temporary files that killed saves left beside this file.

    Those of another file may be in use, so they are given an hour.
    """
    own = (_tag(path), _tag(backup_path(path)))
    with contextlib.suppress(OSError):
        for each in path.parent.iterdir():
            if name := _TEMPORARY.fullmatch(each.name):
                with contextlib.suppress(OSError):
                    if name[1] in own or time.time() - each.stat().st_mtime > _STRAY_SECONDS:
                        each.unlink()


def make_folder(path: Path) -> None:
    """For the user's eyes only."""
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be made: {_reason(error)}", str(path)) from None


def stamp_of(content: bytes) -> str:
    """Tells versions of a file apart. Times do not: sync clients and copies change them."""
    return hashlib.sha256(content).hexdigest()


def _tag(path: Path) -> str:
    return stamp_of(os.fsencode(path.name))[:8]


def _replace(path: Path, data: bytes, like: Path) -> None:
    temporary = path.with_name(f".poblrm-{_tag(path)}-{secrets.token_hex(4)}.tmp")
    try:
        with temporary.open("xb") as file:
            copy_access(like, temporary)
            file.write(data)
            file.flush()
            _sync(file.fileno())
        _rename(temporary, path)
        _sync_folder(path.parent)
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def _rename(source: Path, target: Path) -> None:
    # On Windows, virus scanners and sync clients hold a new file open for a moment.
    for pause in _RENAME_PAUSES:
        with contextlib.suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def _sync(handle: int) -> None:
    os.fsync(handle)
    if sys.platform == "darwin":
        import fcntl

        # There, fsync leaves the data in the drive's own cache. Network drives refuse this call.
        with contextlib.suppress(OSError):
            fcntl.fcntl(handle, fcntl.F_FULLFSYNC)


def _sync_folder(folder: Path) -> None:
    # A power cut could otherwise undo the rename. Windows cannot open a folder.
    with contextlib.suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            _sync(handle)
        finally:
            os.close(handle)


def check_size(size: int, source: str = "") -> None:
    if size > limits.FILE_BYTES:
        raise InputError(f"is larger than the limit of {limits.FILE_BYTES // 10**6} MB", source)


def _reason(error: OSError) -> str:
    return (error.strerror or str(error)).lower()
