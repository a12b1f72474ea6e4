"""Whole-file reads and atomic writes, with errors that a user can act on.

A write goes to a temporary file beside its target, is forced to the disk, and is then renamed over
the target. So a crash or a power cut leaves the old file or the new one, and never half of either.
A *stray* is a temporary file that such a crash left behind. Failures raise `InputError`.
"""

import contextlib
import hashlib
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
"""The seconds to wait after each refused attempt to rename a file.

They are a choice: a save that cannot succeed is reported in under a second.
"""
_TEMPORARY = re.compile(r"\.poblrm-(?P<tag>[0-9a-f]{8})(-[0-9a-f]{8})?\.tmp")
"""The name of a temporary file: a tag that stands for its target, and then a random part."""
_STRAY_SECONDS = 3600
"""The age past which another target's temporary file is taken to be a stray.

An hour is a choice, far longer than any save takes.
"""


def read_bytes(path: Path) -> bytes:
    """Return the file's content. A file that is over the size limit is refused."""
    try:
        with path.open("rb") as file:
            # One byte more than the limit is enough to tell that the file is too large.
            data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {_reason(error)}", str(path)) from None
    check_size(len(data), str(path))
    return data


def real_path(path: Path) -> Path:
    """Return the absolute path, with any symbolic links followed.

    `Path.resolve` would raise RuntimeError at a loop of links, before Python 3.13.
    """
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
    """Return where the file's previous version is kept: NAME.bak, beside the real file."""
    target = real_path(path)
    return target.with_name(target.name + ".bak")


def keep_aside(path: Path, content: bytes) -> Path:
    """Write a version of the file beside it, and return the path of that copy.

    The copy has a dated name that no other file has, so that later saves leave it alone.
    """
    stem = f"{path.stem} replaced {time.strftime('%Y-%m-%d %H.%M.%S')}"
    try:
        copy = path.with_stem(stem)
        number = 1
        while copy.exists():
            number += 1
            copy = path.with_stem(f"{stem} ({number})")
        _replace(copy, content, like=path)
    except OSError as error:
        raise InputError(f"cannot be saved: {_reason(error)}", str(path)) from None
    return copy


def remove_strays(path: Path) -> None:
    """Remove the temporary files that interrupted saves left beside this file.

    Those of another file may be in use, so they are given an hour.
    """
    own_tags = (_tag(path), _tag(backup_path(path)))
    with contextlib.suppress(OSError):
        for file in path.parent.iterdir():
            match = _TEMPORARY.fullmatch(file.name)
            if not match:
                continue
            with contextlib.suppress(OSError):
                if match["tag"] in own_tags or time.time() - file.stat().st_mtime > _STRAY_SECONDS:
                    file.unlink()


def make_folder(path: Path) -> None:
    """Make a folder, unless it exists. Where modes apply, only this user can open it."""
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be made: {_reason(error)}", str(path)) from None


def stamp_of(content: bytes) -> str:
    """Return a file's *stamp*: a hash of its content, which tells its versions apart.

    Times of modification would not do, because sync clients and copies change them.
    """
    return hashlib.sha256(content).hexdigest()


def _tag(path: Path) -> str:
    """Return eight hexadecimal digits that stand for the file's name in its temporary files."""
    return stamp_of(os.fsencode(path.name))[:8]


def _replace(path: Path, data: bytes, like: Path) -> None:
    """Write the data to `path` in one atomic step, with the owner and permissions of `like`."""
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
    """Rename `source` over `target`, and try again a few times if that is refused."""
    # On Windows, virus scanners and sync clients hold a new file open for a moment.
    for pause in _RENAME_PAUSES:
        with contextlib.suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def _sync(handle: int) -> None:
    """Force what was written to an open file or folder on to the disk."""
    os.fsync(handle)
    if sys.platform == "darwin":
        import fcntl

        # There, fsync leaves the data in the drive's own cache. Network drives refuse this call.
        with contextlib.suppress(OSError):
            fcntl.fcntl(handle, fcntl.F_FULLFSYNC)


def _sync_folder(folder: Path) -> None:
    """Force the folder's list of files on to the disk, where the system allows it."""
    # A power cut could otherwise undo the rename. Windows cannot open a folder.
    with contextlib.suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            _sync(handle)
        finally:
            os.close(handle)


def check_size(size: int, source: str = "") -> None:
    """Raise `InputError` if so many bytes are over the limit. `source` names the file."""
    if size > limits.FILE_BYTES:
        raise InputError(f"is larger than the limit of {limits.FILE_BYTES // 10**6} MB", source)


def _reason(error: OSError) -> str:
    """Return the system's words for the error, to follow a colon in a message."""
    return (error.strerror or str(error)).lower()
