"""Copies a file's owner and permissions to the file that will replace it.

Saving writes a new file and renames it over the old one. Without this step, a project that only
the trial's team could read would take on the folder's defaults at each save.
"""

import contextlib
import ctypes
import os
import shutil
import sys
from pathlib import Path

# The flags of Windows' SECURITY_INFORMATION, and room for any one security descriptor.
_WINDOWS_OWNER = 1
_WINDOWS_GROUP = 2
_WINDOWS_ACCESS_LIST = 4
_WINDOWS_DESCRIPTOR_BYTES = 2**17

# The flags COPYFILE_ACL and COPYFILE_XATTR of macOS's copyfile.
_MACOS_ACCESS_LIST = 1
_MACOS_ATTRIBUTES = 4

_LINUX_ACCESS_LIST = "system.posix_acl_access"
"""The extended attribute in which Linux keeps a file's access control list."""

_UNCHANGED_OWNER = -1
"""What `os.chown` takes for "leave the owner as it is"."""


def copy_access(old: Path, new: Path) -> None:
    """Give `new` the owner, the access control list and the mode of `old`.

    Each is copied as far as the disk and the user's rights allow, and a failure is not an error.
    If there is no old file, the new one keeps its defaults.
    """
    for copy in (_copy_owner, _copy_access_list, shutil.copymode):
        with contextlib.suppress(OSError):
            copy(old, new)


def _copy_owner(old: Path, new: Path) -> None:
    """Copy the user and the group. On Windows they are copied with the access list."""
    if sys.platform != "win32":
        status = old.stat()
        try:
            os.chown(new, status.st_uid, status.st_gid)
        except OSError:
            # Only an administrator may give a file away, but any member may choose its group.
            os.chown(new, _UNCHANGED_OWNER, status.st_gid)


def _copy_access_list(old: Path, new: Path) -> None:
    """Copy the list of users and groups with rights of their own, in each system's way."""
    if sys.platform == "win32":
        system = ctypes.WinDLL("advapi32")
        # One by one, so that a refusal of the owner does not cost the rest.
        for part in (_WINDOWS_GROUP, _WINDOWS_OWNER, _WINDOWS_ACCESS_LIST):
            descriptor = ctypes.create_string_buffer(_WINDOWS_DESCRIPTOR_BYTES)
            bytes_needed = ctypes.c_ulong()
            was_read = system.GetFileSecurityW(
                str(old), part, descriptor, len(descriptor), ctypes.byref(bytes_needed)
            )
            if was_read:
                system.SetFileSecurityW(str(new), part, descriptor)
    elif sys.platform == "darwin":
        parts = _MACOS_ACCESS_LIST | _MACOS_ATTRIBUTES
        ctypes.CDLL(None).copyfile(bytes(old), bytes(new), None, parts)
    elif sys.platform == "linux":
        attributes = os.listxattr(old)
        # A list that the new file inherited from its folder must not widen access.
        if _LINUX_ACCESS_LIST in os.listxattr(new):
            os.removexattr(new, _LINUX_ACCESS_LIST)
        for name in attributes:
            with contextlib.suppress(OSError):
                os.setxattr(new, name, os.getxattr(old, name))
