"""Who may read and write a file. A new file takes this over from the one that it replaces."""

import contextlib
import ctypes
import os
import shutil
import sys
from pathlib import Path


def copy_access(old: Path, new: Path) -> None:
    """As far as the disk and the user's rights allow. Without an old file, the defaults stay."""
    for copy in (_copy_owner, _copy_access_list, shutil.copymode):
        with contextlib.suppress(OSError):
            copy(old, new)


def _copy_owner(old: Path, new: Path) -> None:
    if sys.platform != "win32":
        found = old.stat()
        try:
            os.chown(new, found.st_uid, found.st_gid)
        except OSError:
            # Only an administrator may give a file away, but any member may choose its group.
            os.chown(new, -1, found.st_gid)


def _copy_access_list(old: Path, new: Path) -> None:
    if sys.platform == "win32":
        system = ctypes.WinDLL("advapi32")
        owner, group, access_list = 1, 2, 4
        # One by one, so that a refusal of the owner does not cost the rest.
        for part in (group, owner, access_list):
            found, size = ctypes.create_string_buffer(2**17), ctypes.c_ulong()
            if system.GetFileSecurityW(str(old), part, found, len(found), ctypes.byref(size)):
                system.SetFileSecurityW(str(new), part, found)
    elif sys.platform == "darwin":
        access_list, attributes = 1, 4
        ctypes.CDLL(None).copyfile(bytes(old), bytes(new), None, access_list | attributes)
    elif sys.platform == "linux":
        # The list is an extended attribute. One inherited from the folder must not widen access.
        inherited = "system.posix_acl_access"
        names = os.listxattr(old)
        if inherited in os.listxattr(new):
            os.removexattr(new, inherited)
        for name in names:
            with contextlib.suppress(OSError):
                os.setxattr(new, name, os.getxattr(old, name))
