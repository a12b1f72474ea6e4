"""A save replaces the file whole, or leaves it as it was."""

import errno
import os
import sys
from pathlib import Path

import pytest

from poblrm.errors import InputError
from poblrm.storage import files
from poblrm.storage.project_file import load_project, save_project


@pytest.fixture
def path(plain, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "_RENAME_PAUSES", (0, 0))
    save_project(plain, tmp_path / "trial.json")
    return tmp_path / "trial.json"


def fail(monkeypatch, owner, name, code, calls):
    """Makes a function fail on the given calls, counted from 0."""
    real, made = getattr(owner, name), []

    def failing(*arguments):
        made.append(arguments)
        if len(made) - 1 in calls:
            raise OSError(code, os.strerror(code))
        return real(*arguments)

    monkeypatch.setattr(owner, name, failing)


def test_each_save_keeps_the_one_before(plain, path):
    for title in ("Second", "Third"):
        save_project(plain.edit(title=title), path)
    titles = {each.name: load_project(each).title for each in path.parent.iterdir()}
    assert titles == {"trial.json": "Third", "trial.json.bak": "Second"}


@pytest.mark.parametrize("first", [0, 1], ids=["in the backup", "in the file"])
@pytest.mark.parametrize(
    ("owner", "name", "code", "cause"),
    [
        (os, "fsync", errno.ENOSPC, "no space left"),
        (Path, "replace", errno.EACCES, "permission denied"),
    ],
)
def test_a_failed_save_leaves_the_old_file(
    owner, name, code, cause, first, plain, path, monkeypatch
):
    before = path.read_bytes()
    fail(monkeypatch, owner, name, code, range(first, 99))
    with pytest.raises(InputError, match=f"trial.json: cannot be saved: {cause}"):
        save_project(plain.edit(title="New"), path)
    assert path.read_bytes() == before
    assert {each.name for each in path.parent.iterdir()} <= {"trial.json", "trial.json.bak"}


def test_a_rename_that_is_blocked_for_a_moment_is_retried(plain, path, monkeypatch):
    fail(monkeypatch, Path, "replace", errno.EACCES, {1, 2})
    save_project(plain.edit(title="New"), path)
    assert load_project(path).title == "New"


def test_a_read_only_file_is_not_replaced(plain, path, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)  # Root may write to any file.
    with pytest.raises(InputError, match="read-only"):
        save_project(plain.edit(title="New"), path)
    assert load_project(path) == plain


@pytest.mark.skipif(sys.platform == "win32", reason="needs Unix permissions and links")
def test_links_and_permissions_survive(plain, path):
    path.chmod(0o600)
    link = path.with_name("link.json")
    link.symlink_to(path)
    save_project(plain.edit(title="New"), link)
    assert link.is_symlink()
    assert load_project(path).title == "New"
    assert {each.stat().st_mode & 0o777 for each in path.parent.iterdir()} == {0o600}
