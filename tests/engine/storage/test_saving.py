"""A save replaces the file whole, or leaves it as it was."""

import errno
import os
import struct
import sys
import time
from pathlib import Path
from types import SimpleNamespace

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


ACCESS_LIST = "system.posix_acl_access"


def access_list(user):
    """Linux's encoding of: the owner and that user may write, the group may read."""
    nobody = 2**32 - 1
    entries = [(1, 6, nobody), (2, 6, user), (4, 4, nobody), (16, 6, nobody), (32, 0, nobody)]
    return struct.pack("<I", 2) + b"".join(struct.pack("<HHI", *entry) for entry in entries)


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's access lists")
@pytest.mark.parametrize("listed", [True, False])
def test_the_access_list_survives_and_the_folders_does_not_replace_it(plain, path, listed):
    try:
        os.setxattr(path.parent, "system.posix_acl_default", access_list(5678))
    except OSError:
        pytest.skip("this disk has no access lists")
    if listed:
        os.setxattr(path, ACCESS_LIST, access_list(1234))
    save_project(plain.edit(title="New"), path)
    for each in path.parent.iterdir():
        found = [os.getxattr(each, name) for name in os.listxattr(each) if name == ACCESS_LIST]
        assert found == [access_list(1234)] * listed


@pytest.mark.skipif(sys.platform == "win32" or os.geteuid() != 0, reason="needs to be root")
@pytest.mark.parametrize(("refused", "owner"), [((), 1234), ({0, 2}, 0)], ids=["root", "member"])
def test_owner_and_group_survive(plain, path, monkeypatch, refused, owner):
    os.chown(path, 1234, 5678)
    fail(monkeypatch, os, "chown", errno.EPERM, refused)
    save_project(plain.edit(title="New"), path)
    found = {(each.stat().st_uid, each.stat().st_gid) for each in path.parent.iterdir()}
    assert found == {(owner, 5678)}


def test_a_save_removes_what_killed_saves_left(plain, path, monkeypatch):
    with monkeypatch.context() as killed:
        fail(killed, Path, "replace", errno.EIO, range(99))
        fail(killed, Path, "unlink", errno.EIO, range(99))
        for target in (path, path.with_name("other.json")):
            with pytest.raises(InputError):
                save_project(plain, target)
    old, unrelated = path.with_name(".poblrm-0123abcd.tmp"), path.with_name(".poblrm-notes.tmp")
    for each in (old, unrelated):
        each.touch()
        os.utime(each, (0, time.time() - 7200))
    before = set(path.parent.glob("*.tmp"))
    save_project(plain, path)
    left = set(path.parent.glob("*.tmp"))
    assert (len(before), len(left), old in left, unrelated in left) == (4, 2, False, True)
    save_project(plain, path.with_name("other.json"))
    assert list(path.parent.glob("*.tmp")) == [unrelated]


def test_a_mac_is_asked_to_flush_its_drive_before_the_rename(path, monkeypatch):
    calls, before = [], path.read_bytes()
    mac = SimpleNamespace(F_FULLFSYNC=51, fcntl=lambda _, do: calls.append((do, path.read_bytes())))
    monkeypatch.setitem(sys.modules, "fcntl", mac)
    monkeypatch.setattr(files, "sys", SimpleNamespace(platform="darwin"))
    files.write_bytes(path, b"new")
    assert calls[0] == (51, before)
