"""The launcher's decisions, in a made-up checkout and with its slow steps recorded, not run."""

import ast
import importlib.util
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

SOURCE = Path(__file__).parents[2] / "packaging" / "launch.py"


def launcher_in(root, steps):
    spec = importlib.util.spec_from_file_location("launch", root / "packaging" / "launch.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)

    def attempt(command):
        failed = False
        if "venv" in command:
            steps.append("venv")
            module.VENV.mkdir()
        elif "install" in command:
            steps.append(f"install {command[-1]}")
            failed = (root / "offline").exists()
        return subprocess.CompletedProcess(command, int(failed), "No route to the index")

    def run(command, _folder=None):
        steps.append(" ".join([Path(command[0]).stem, *command[1:]]))
        return 7

    module.attempt, module.run = attempt, run
    return module


@pytest.fixture
def checkout(tmp_path):
    (tmp_path / "one" / "packaging").mkdir(parents=True)
    shutil.copy(SOURCE, tmp_path / "one" / "packaging")
    for name in ("pyproject.toml", "packaging/constraints.txt"):
        (tmp_path / "one" / name).write_text("")
    return tmp_path / "one"


def launch(root, *arguments, status=7):
    steps = []
    assert launcher_in(root, steps).main(list(arguments)) == status
    return steps


def test_it_installs_once_and_passes_on_arguments_and_status(checkout):
    assert launch(checkout, "trial.json") == ["venv", "install .", "poblrm-gui trial.json"]
    assert launch(checkout, "cli", "--version") == ["poblrm --version"]
    assert launch(checkout, "test", "-q") == ["install .[test,lint]", "python -m pytest -q"]
    assert launch(checkout) == ["poblrm-gui"]


def test_new_pins_reinstall_and_a_move_starts_afresh(checkout):
    launch(checkout)
    (checkout / "packaging" / "constraints.txt").write_text("numpy==2.0")
    assert launch(checkout) == ["install .", "poblrm-gui"]
    assert launch(checkout.rename(checkout.with_name("two")))[:2] == ["venv", "install ."]


def test_a_failed_installation_says_why_and_is_tried_again(checkout, capsys):
    (checkout / "offline").touch()
    assert launch(checkout, status=1) == ["venv", "install ."]
    assert "No route to the index" in capsys.readouterr().err
    (checkout / "offline").unlink()
    assert launch(checkout) == ["venv", "install .", "poblrm-gui"]


@pytest.mark.parametrize(
    ("macos", "machine", "windows", "glibc", "blamed"),
    [
        ("15.1", "x86_64", "", "", "This is a Mac, or a Python, for Intel"),
        ("13.6.1", "arm64", "", "", "This is macOS 13.6.1"),
        ("14.0", "arm64", "", "", "Check the network"),
        ("", "AMD64", "10.0.14393", "", "This is Windows 10.0.14393"),
        ("", "AMD64", "10.0.17763", "", "Check the network"),
        ("", "x86_64", "", "2.4", "This is Linux with glibc 2.4"),
        ("", "x86_64", "", "2.34", "Check the network"),
    ],
)
def test_a_system_that_is_too_old_is_named(
    checkout, capsys, monkeypatch, macos, machine, windows, glibc, blamed
):
    monkeypatch.setattr("platform.mac_ver", lambda: (macos, (), machine))
    monkeypatch.setattr("platform.machine", lambda: machine)
    monkeypatch.setattr("platform.win32_ver", lambda: ("", windows, "", ""))
    monkeypatch.setattr("platform.libc_ver", lambda: ("glibc", glibc))
    (checkout / "offline").touch()
    launch(checkout, status=1)
    assert blamed in capsys.readouterr().err


def test_an_old_python_is_told_what_is_needed(checkout, capsys, monkeypatch):
    ast.parse(SOURCE.read_bytes(), feature_version=(3, 7))
    launcher = launcher_in(checkout, [])
    with monkeypatch.context() as patch:
        patch.setattr(sys, "version_info", (3, 9, 0))
        assert launcher.main([]) == 1
    assert "needs Python 3.11 or later, and this is Python 3.9" in capsys.readouterr().err
