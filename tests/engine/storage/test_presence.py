"""The locks beside a project: from this computer, from another, and from release 1."""

import os
import platform
import subprocess
import sys
import time

import pytest

from poblrm.storage.presence import Presence


def aged(lock, minutes):
    os.utime(lock, (0, time.time() - 60 * minutes))


def test_two_windows_see_each_other_and_not_another_project(tmp_path):
    first, second, apart = (Presence(tmp_path / name) for name in ("a.json", "a.json", "a.json.2"))
    for each in (first, second, apart):
        each.renew()
    assert [len(each.others()) for each in (first, second, apart)] == [1, 1, 0]
    second.end()
    assert not first.others()


@pytest.mark.parametrize("name", [".a.json.lock", ".a.json.0123abcd.lock"])
@pytest.mark.parametrize(("minutes", "held"), [(1, True), (29, True), (31, False), (-999, False)])
def test_another_computers_lock_lasts_half_an_hour(tmp_path, name, minutes, held):
    (tmp_path / name).write_text("999999999\nPOBLRM\nward-laptop\n")
    aged(tmp_path / name, minutes)
    found = [holder.computer for holder in Presence(tmp_path / "a.json").others()]
    assert (found, (tmp_path / name).exists()) == (["ward-laptop"] * held, held)


def test_a_lock_of_an_ended_process_here_is_stale_at_once(tmp_path):
    with subprocess.Popen([sys.executable, "-Sc", ""]) as child:
        child.wait()
    (tmp_path / ".a.json.lock").write_text(f"{child.pid}\nPOBLRM\n{platform.node()}\n")
    assert not Presence(tmp_path / "a.json").others()


def test_a_window_that_stays_open_keeps_its_lock_fresh(tmp_path):
    ours = Presence(tmp_path / "a.json")
    ours.renew()
    aged(*tmp_path.iterdir(), 31)
    ours.renew()
    assert Presence(tmp_path / "a.json").others()


def test_a_missing_folder_has_no_locks(tmp_path):
    ours = Presence(tmp_path / "gone" / "a.json")
    ours.renew()
    assert not ours.others()
    assert list(tmp_path.iterdir()) == []
