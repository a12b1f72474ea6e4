"""From a path or a recovery copy to the project that a window should show."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.storage import Origin, Recovery, backup_path, load_project, load_stamped, real_path
from poblrm_gui.record import questions
from poblrm_gui.record.copies import is_abandoned, offers
from poblrm_gui.widgets.dialogs import CANCEL
from poblrm_gui.widgets.waiting import patiently


class Opening(NamedTuple):
    project: Project
    origin: Origin | None = None
    """None for a project with no file of its own."""
    left: Recovery | None = None
    """The copy that it was recovered from."""


class _Unreadable(NamedTuple):
    error: InputError
    backup: Path | None


def from_file(window: QWidget, path: Path, discard: Callable[[Recovery], None]) -> Opening | None:
    """None if the user cancels, or has been told why it cannot be opened."""
    try:
        read = patiently(window, path, partial(_read, path))
        if isinstance(read, _Unreadable):
            answer = questions.not_opened(window, read.error, read.backup)
            if read.backup is None or answer != questions.BACKUP:
                return None
            read = patiently(window, path, partial(_read, read.backup))
        if isinstance(read, _Unreadable):
            raise read.error
    except InputError as error:
        questions.not_opened(window, error)
        return None
    project, file = read
    # A backup opens as a copy, since the next save of its project overwrites it.
    is_backup = file.path.suffix == ".bak"
    own = file._replace(path=file.path.with_suffix("")) if is_backup else file
    for offer in offers(project, own):
        if offer.project == project and not is_backup:
            offer.copy.discard()
            continue
        answer = questions.recover(window, offer, own.path, project)
        if answer == CANCEL:
            return None
        if answer == questions.RECOVER:
            found, was = from_copy(window, offer.copy), offer.copy.origin
            # With the stamp that the copy knew, a file that has changed since is never overwritten.
            return found and found._replace(origin=Origin(own.path, was.stamp if was else ""))
        if answer != questions.NOT_NOW:
            discard(offer.copy)
    return Opening(project, None if is_backup else file)


def from_copy(window: QWidget, copy: Recovery) -> Opening | None:
    # Another window may have taken it since it was listed.
    if is_abandoned(copy):
        try:
            return Opening(load_project(copy.path), copy.origin, copy)
        except InputError as error:
            questions.not_opened(window, error)
    return None


def _read(path: Path) -> tuple[Project, Origin] | _Unreadable:
    try:
        project, stamp = load_stamped(path)
    except InputError as error:
        backup = backup_path(path)
        return _Unreadable(error, backup if os.path.lexists(backup) else None)
    return project, Origin(real_path(path), stamp)
