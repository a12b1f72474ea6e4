"""Reads the project that a window should show, from its file or from a recovery copy.

On the way, the user is offered the backup of a file that cannot be read, and any recovery copy that
holds unsaved work on the project. A file's *origin* is its real path and its *stamp*, which is a
hash of its content. `run_file_task` reads on another thread, so a slow drive cannot freeze the
window.
"""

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
from poblrm_gui.record.copies import copies_of, is_abandoned
from poblrm_gui.widgets.dialogs import CANCEL
from poblrm_gui.widgets.waiting import run_file_task


class Opening(NamedTuple):
    """A project that has been read, and is about to become the open one."""

    project: Project
    origin: Origin | None = None
    """The file that Save will write to. None for a project with no file of its own."""
    recovered_from: Recovery | None = None
    """The recovery copy that it was read from, if any."""


class _Readable(NamedTuple):
    """A file that holds a project."""

    project: Project
    origin: Origin


class _Unreadable(NamedTuple):
    """A file that cannot be read as a project, with its backup if it has one."""

    error: InputError
    backup: Path | None


def from_file(window: QWidget, path: Path, discard: Callable[[Recovery], None]) -> Opening | None:
    """Read a project's file, and offer each recovery copy that belongs to it.

    `discard` is called with a copy that the user wants to be rid of. Return None if the user
    cancels, or has been told why the file cannot be opened.
    """
    readable = _read_file_or_backup(window, path)
    if readable is None:
        return None
    project, file = readable
    # The copies that belong to "trial.json.bak" are those of "trial.json".
    is_backup = file.path.suffix == ".bak"
    main_file = file._replace(path=file.path.with_suffix("")) if is_backup else file

    for loaded in copies_of(project, main_file):
        if loaded.project == project and not is_backup:
            loaded.copy.discard()  # The file holds all of it.
            continue
        answer = questions.ask_to_recover(window, loaded, main_file.path, project)
        if answer == CANCEL:
            return None
        if answer == questions.RECOVER:
            return _recover_to(window, loaded.copy, main_file.path)
        if answer != questions.NOT_NOW:
            discard(loaded.copy)

    # A backup opens with no file of its own, since the next save of its project overwrites it.
    return Opening(project, None if is_backup else file)


def from_copy(window: QWidget, copy: Recovery) -> Opening | None:
    """Read a recovery copy. Return None if it is no longer free, or cannot be read."""
    # Another window may have taken it since it was listed.
    if not is_abandoned(copy):
        return None
    try:
        return Opening(load_project(copy.path), copy.origin, recovered_from=copy)
    except InputError as error:
        questions.tell_not_opened(window, error)
        return None


def _recover_to(window: QWidget, copy: Recovery, path: Path) -> Opening | None:
    """Read a recovery copy as the unsaved work on the file at `path`, which may have moved."""
    opening = from_copy(window, copy)
    if opening is None:
        return None
    # With the stamp that the copy knew, a file that has changed since is never overwritten unasked.
    stamp = opening.origin.stamp if opening.origin else ""
    return opening._replace(origin=Origin(path, stamp))


def _read_file_or_backup(window: QWidget, path: Path) -> _Readable | None:
    """Read the file. If it cannot be read, say why, and offer to read its backup instead."""
    try:
        outcome = run_file_task(window, path, partial(_read, path))
        if isinstance(outcome, _Unreadable):
            answer = questions.tell_not_opened(window, outcome.error, outcome.backup)
            if outcome.backup is None or answer != questions.OPEN_BACKUP:
                return None
            outcome = run_file_task(window, path, partial(_read, outcome.backup))
        if isinstance(outcome, _Unreadable):
            raise outcome.error
    except InputError as error:
        questions.tell_not_opened(window, error)
        return None
    return outcome


def _read(path: Path) -> _Readable | _Unreadable:
    """Read the file. The look for a backup is made here too, since it also waits for the drive."""
    try:
        project, stamp = load_stamped(path)
    except InputError as error:
        backup = backup_path(path)
        return _Unreadable(error, backup if os.path.lexists(backup) else None)
    return _Readable(project, Origin(real_path(path), stamp))
