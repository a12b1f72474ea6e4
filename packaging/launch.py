#!/usr/bin/env python3
"""Runs POBLRM from a checkout. The first run installs what it needs into .venv.

python packaging/launch.py [PROJECT]       open the window
python packaging/launch.py cli ARGS        run the poblrm command
python packaging/launch.py test [ARGS]     run the tests; ARGS go to pytest
"""

# Written in the syntax of Python 3.6, so that an old Python gets as far as the version check.
import hashlib
import importlib.util
import os
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

OLDEST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parent.parent
CONSTRAINTS = Path("packaging", "constraints.txt")
VENV = ROOT / ".venv"
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
STAMP = VENV / "poblrm-installed.txt"
SYSTEMS = (
    "64-bit Windows 10 (1809) or later, macOS 14 or later on Apple silicon, "
    "or Linux with glibc 2.34 or later"
)
QT_PACKAGES = "libegl1 libgl1 libglib2.0-0 libfontconfig1 libdbus-1-3 libxkbcommon0"


class SetupError(Exception):
    """Says what went wrong, and what to do about it."""


def main(arguments: "list[str]") -> int:
    command, rest = (arguments[0], arguments[1:]) if arguments else ("", [])
    if command in ("-h", "--help"):
        print(__doc__)
        return 0
    try:
        check_python()
        prepare(tests=command == "test")
        if command == "test":
            check_qt()
            return run([PYTHON, "-m", "pytest", *map(from_here, rest)], ROOT)
        if command == "cli":
            return run([PROGRAMS / "poblrm", *rest])
        return run([PROGRAMS / "poblrm-gui", *arguments])
    except (SetupError, OSError) as error:
        print(f"POBLRM could not start. {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


def check_python() -> None:
    if sys.version_info < OLDEST_PYTHON:
        needed, found = (".".join(map(str, each[:2])) for each in (OLDEST_PYTHON, sys.version_info))
        raise SetupError(
            f"It needs Python {needed} or later, and this is Python {found}. "
            "Install a newer one from python.org, and run this command with it."
        )


def prepare(tests: bool) -> None:
    """The stamp is written last, so an environment without one is half made."""
    stamp = STAMP.read_text(encoding="utf-8", errors="replace").split() if STAMP.is_file() else []
    # A virtual environment holds absolute paths, and breaks when its folder is moved.
    place = digest(os.fsencode(ROOT))
    inputs = digest((ROOT / "pyproject.toml").read_bytes() + (ROOT / CONSTRAINTS).read_bytes())
    if stamp[:1] != [place] or not python_works():
        create()
    elif stamp[1:2] == [inputs] and ("tests" in stamp or not tests):
        return
    else:
        STAMP.unlink()
    tests = tests or "tests" in stamp
    install(".[test,lint]" if tests else ".")
    STAMP.write_text(f"{place} {inputs} {'tests' if tests else ''}\n", encoding="utf-8")


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def python_works() -> bool:
    """It stops working when the Python that made it is removed or upgraded."""
    try:
        return attempt([PYTHON, "-c", "import pip"]).returncode == 0
    except OSError:
        return False


def create() -> None:
    if not all(map(importlib.util.find_spec, ("venv", "ensurepip"))):
        raise SetupError(
            "This Python lacks its venv module. On Debian or Ubuntu, install it with:\n"
            f"    sudo apt install python3.{sys.version_info[1]}-venv"
        )
    print(f"Making a virtual environment in {VENV}", file=sys.stderr)
    # Not venv's --clear, which would empty the folder that a linked .venv points to.
    if VENV.is_symlink():
        VENV.unlink()
    elif VENV.exists():
        shutil.rmtree(VENV)
    python = getattr(sys, "_base_executable", sys.executable)  # This one may be .venv's own.
    made = attempt([python, "-m", "venv", VENV])
    if made.returncode:
        raise SetupError(f"Making {VENV} failed. Can you write to that folder?\n{made.stdout}")


def install(requirement: str) -> None:
    print("Installing POBLRM and its libraries. This takes a few minutes, once.", file=sys.stderr)
    pip: list[str | Path] = [PYTHON, "-m", "pip", "install", "--disable-pip-version-check"]
    done = attempt([*pip, "--prefer-binary", "-c", CONSTRAINTS, "-e", requirement])
    if done.returncode:
        ending = "\n".join(done.stdout.splitlines()[-15:])
        advice = (
            "Check the network and the free disk space, then run this command again. "
            "If a library has no build for this Python, use Python 3.11, 3.12 or 3.13."
        )
        shortfall = system_shortfall()
        if shortfall:
            advice = f"It needs {SYSTEMS}. This is {shortfall}."
        raise SetupError(f"Installing its libraries failed:\n\n{ending}\n\n{advice}")


def system_shortfall() -> str:
    """What this system is, if the pinned libraries have no build for it."""
    if sys.maxsize < 2**32:
        return "a 32-bit Python"
    macos, windows = platform.mac_ver()[0], platform.win32_ver()[1]
    if macos:
        if platform.machine() != "arm64":
            return "a Mac, or a Python, for Intel processors"
        return f"macOS {macos}" if numbers(macos) < [14] else ""
    if windows:
        return f"Windows {windows}" if numbers(windows) < [10, 0, 17763] else ""
    name, version = platform.libc_ver()
    if name != "glibc":
        return "a system without glibc"
    return f"Linux with glibc {version}" if numbers(version) < [2, 34] else ""


def numbers(version: str) -> "list[int]":
    return [int(part) for part in re.findall(r"\d+", version)]


def check_qt() -> None:
    loaded = attempt([PYTHON, "-c", "import PySide6.QtWidgets"])
    if loaded.returncode:
        cause = loaded.stdout.strip().rpartition("\n")[2]
        advice = f"Delete {VENV} and run this command again."
        if sys.platform == "linux" and "shared object" in cause:
            advice = f"On Debian or Ubuntu, install them with:\n    sudo apt install {QT_PACKAGES}"
        raise SetupError(f"The tests need Qt and its system libraries ({cause}).\n{advice}")


def from_here(argument: str) -> str:
    """pytest runs in the checkout, so a path from the current folder is made absolute."""
    path, mark, test = argument.partition("::")
    looks_like_path = path.endswith(".py") or "/" in path or os.sep in path
    if looks_like_path and not path.startswith("-") and Path(path).exists():
        return f"{Path(path).resolve()}{mark}{test}"
    return argument


def attempt(command: "list[str | Path]") -> "subprocess.CompletedProcess[str]":
    return subprocess.run(
        command,
        cwd=ROOT,
        env=environment(),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    )


def run(command: "list[str | Path]", folder: "Path | None" = None) -> int:
    with subprocess.Popen(command, cwd=folder, env=environment()) as process:
        while True:
            try:
                return process.wait()
            except KeyboardInterrupt:
                continue  # The program got it too, and decides how to end.


def environment() -> "dict[str, str]":
    """As if .venv were activated, and with no other installation's packages in sight."""
    kept = {k: v for k, v in os.environ.items() if k not in ("PYTHONHOME", "PYTHONPATH")}
    return {**kept, "PATH": os.pathsep.join([str(PROGRAMS), *os.get_exec_path()])}


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
