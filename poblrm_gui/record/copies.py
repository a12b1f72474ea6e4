"""Finds the recovery copies that a crash or "Don't save" left behind.

A recovery copy holds one window's unsaved work, in the user's own folder. Its *origin* is the path
and the stamp (a hash of the content) of the file that it belongs to. A running window locks its
copy, and a copy that none has locked is *abandoned*.

`lost_if_replaced(a, b)` lists the *entries*, such as cohorts and decisions, that project a holds
and b does not. `state_of(project).locked` is what a trial under way may change only by amendment:
its seed, grid, settings, orderings and design.
"""

import contextlib
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QLockFile

from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.record import lost_if_replaced, same_trial, state_of
from poblrm.storage import Origin, Recovery, load_project, recoveries
from poblrm_gui import preferences


class CopyLock(QLockFile):
    """Marks a copy as a running window's. It goes stale when its process ends, never by age."""

    def __init__(self, copy: Recovery) -> None:
        super().__init__(str(copy.path.with_suffix(".lock")))
        self._folder = copy.path.parent
        self.setStaleLockTime(0)

    def take(self) -> bool:
        """Take the lock without waiting. Return False if another lock is in the way and stays.

        True does not prove that the lock is held: it is also the answer where none can be made.
        """
        if self._try_to_lock():
            return True
        # Qt cannot tell that a lock left under another host name is stale, so it is removed.
        # The system does not let a lock that is in use be removed.
        return self.removeStaleLockFile() and self._try_to_lock()

    def _try_to_lock(self) -> bool:
        """Return False if another lock is in the way. Where none can be made, nobody holds one."""
        if self.isLocked() or not self._folder.is_dir() or self.tryLock(0):
            return True
        return self.error() != QLockFile.LockError.LockFailedError


class LoadedCopy(NamedTuple):
    """A recovery copy, with the project that it holds."""

    copy: Recovery
    project: Project


def recovery_folder() -> Path:
    """Return the folder of this user's recovery copies."""
    return Path(preferences.user_folders().user_data_dir) / "recovery"


def abandoned() -> list[Recovery]:
    """Return the copies that no running window owns, newest first."""
    return [copy for copy in recoveries(recovery_folder()) if is_abandoned(copy)]


def is_abandoned(copy: Recovery) -> bool:
    """Return whether the copy still exists, and no running window owns it."""
    lock = CopyLock(copy)
    free = lock.take()
    lock.unlock()
    return free and copy.path.exists()


def copies_of(project: Project, file: Origin | None) -> list[LoadedCopy]:
    """Return the abandoned copies that belong to a project, wherever its file has moved.

    `file` is where the project was read from, if anywhere. An unreadable copy is passed over.
    """
    copies = []
    for copy in abandoned():
        with contextlib.suppress(InputError):
            loaded = LoadedCopy(copy, load_project(copy.path))
            if _belongs(loaded, project, file):
                copies.append(loaded)
    return copies


def has_copy_with_more(project: Project, file: Origin | None) -> bool:
    """Return whether one of the project's abandoned copies holds entries that the project lacks."""
    return any(lost_if_replaced(loaded.project, project) for loaded in copies_of(project, file))


def _belongs(loaded: LoadedCopy, project: Project, file: Origin | None) -> bool:
    """Return whether a copy should be offered with this project.

    It should if it came from this very file, known by its path or its content. It also should if
    it is of the same trial, and holds entries that the project lacks.
    """
    is_same_trial = same_trial(loaded.project, project)
    origin = loaded.copy.origin if file else None
    if file and origin:
        if origin.path == file.path or origin.stamp == file.stamp:
            return True
        # A version from before the first cohort has no log to be known by. The file's name and
        # the design have to do.
        if origin.path.name == file.path.name and not project.log:
            is_same_trial = state_of(loaded.project).locked == state_of(project).locked
    return is_same_trial and bool(lost_if_replaced(loaded.project, project))
