"""The recovery copies that a crash or "Don't save" left behind."""

import contextlib
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QLockFile

from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.record import lacking, same_trial, state_of
from poblrm.storage import Origin, Recovery, load_project, recoveries
from poblrm_gui import preferences


class CopyLock(QLockFile):
    """Marks a copy as a running window's. It goes stale when its process ends, never by age."""

    def __init__(self, copy: Recovery) -> None:
        super().__init__(str(copy.path.with_suffix(".lock")))
        self._folder = copy.path.parent
        self.setStaleLockTime(0)

    def take(self) -> bool:
        """False if a running window holds it. Where it cannot be made at all, nobody does."""
        # One left under another host name is removed. The system guards one that is in use.
        return self._try() or (self.removeStaleLockFile() and self._try())

    def _try(self) -> bool:
        if self.isLocked() or not self._folder.is_dir() or self.tryLock(0):
            return True
        return self.error() != QLockFile.LockError.LockFailedError


class Offer(NamedTuple):
    copy: Recovery
    project: Project


def recovery_folder() -> Path:
    return Path(preferences.user_folders().user_data_dir) / "recovery"


def abandoned() -> list[Recovery]:
    """Unsaved work that no running window owns, newest first."""
    return [copy for copy in recoveries(recovery_folder()) if is_abandoned(copy)]


def is_abandoned(copy: Recovery) -> bool:
    lock = CopyLock(copy)
    free = lock.take()
    lock.unlock()
    return free and copy.path.exists()


def offers(project: Project, file: Origin | None) -> list[Offer]:
    """The copies that belong to a project, wherever its file has moved."""
    found = []
    for copy in abandoned():
        with contextlib.suppress(InputError):
            offer = Offer(copy, load_project(copy.path))
            if _belongs(offer, project, file):
                found.append(offer)
    return found


def is_behind(project: Project, file: Origin | None) -> bool:
    return any(lacking(offer.project, project) for offer in offers(project, file))


def _belongs(offer: Offer, project: Project, file: Origin | None) -> bool:
    related = same_trial(offer.project, project)
    if file and (origin := offer.copy.origin):
        if origin.path == file.path or origin.stamp == file.stamp:
            return True
        # A version from before the first cohort has no log to be known by.
        if origin.path.name == file.path.name and not project.log:
            related = state_of(offer.project).locked == state_of(project).locked
    return related and bool(lacking(offer.project, project))
