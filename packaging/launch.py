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
"""Says what .venv was made for: hashes of the checkout's path and of its pins, and any "tests"."""
SYSTEMS = (
    "64-bit Windows 10 (1809) or later, macOS 14 or later on Apple silicon, "
    "or Linux with glibc 2.34 or later"
)
QT_PACKAGES = "libegl1 libgl1 libglib2.0-0 libfontconfig1 libdbus-1-3 libxkbcommon0"


class SetupError(Exception):
    """Says what went wrong, and what to do about it."""


def main(arguments: "list[str]") -> int:
    """Prepare .venv, run what the arguments ask for, and return its exit status."""
    command = arguments[0] if arguments else ""
    rest = arguments[1:]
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
        return 130  # As a shell reports Ctrl+C.


def check_python() -> None:
    """Raise `SetupError` if this Python is too old."""
    if sys.version_info < OLDEST_PYTHON:
        needed = f"{OLDEST_PYTHON[0]}.{OLDEST_PYTHON[1]}"
        running = f"{sys.version_info[0]}.{sys.version_info[1]}"
        raise SetupError(
            f"It needs Python {needed} or later, and this is Python {running}. "
            "Install a newer one from python.org, and run this command with it."
        )


def prepare(tests: bool) -> None:
    """Make or update .venv if it needs that, with the testing tools if `tests` is set.

    The stamp is written last, so an environment without one is half made.
    """
    stamp = STAMP.read_text(encoding="utf-8", errors="replace").split() if STAMP.is_file() else []
    # A virtual environment holds absolute paths, and breaks when its folder is moved.
    place = digest(os.fsencode(ROOT))
    pins = digest((ROOT / "pyproject.toml").read_bytes() + (ROOT / CONSTRAINTS).read_bytes())
    same_place = stamp[:1] == [place]
    same_pins = stamp[1:2] == [pins]
    had_tests = "tests" in stamp
    if not same_place or not python_works():
        create()
    elif same_pins and (had_tests or not tests):
        return
    else:
        STAMP.unlink()
    with_tests = tests or had_tests
    install(".[test,lint]" if with_tests else ".")
    STAMP.write_text(f"{place} {pins} {'tests' if with_tests else ''}\n", encoding="utf-8")


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def python_works() -> bool:
    """Return whether .venv's Python runs. It stops when the one that made it is removed."""
    try:
        return attempt([PYTHON, "-c", "import pip"]).returncode == 0
    except OSError:
        return False


def create() -> None:
    """Make a new, empty .venv in place of any old one."""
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
    """Install the checkout into .venv, with its libraries at their pinned versions."""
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
    """Return what this system is, if the pinned libraries have no build for it, or else ""."""
    if sys.maxsize < 2**32:
        return "a 32-bit Python"
    macos = platform.mac_ver()[0]
    windows = platform.win32_ver()[1]
    if macos:
        if platform.machine() != "arm64":
            return "a Mac, or a Python, for Intel processors"
        return f"macOS {macos}" if numbers(macos) < [14] else ""
    if windows:
        # Build 17763 is version 1809.
        return f"Windows {windows}" if numbers(windows) < [10, 0, 17763] else ""
    name, version = platform.libc_ver()
    if name != "glibc":
        return "a system without glibc"
    return f"Linux with glibc {version}" if numbers(version) < [2, 34] else ""


def numbers(version: str) -> "list[int]":
    """Return the parts of a version for comparing, such as [2, 34] for "2.34"."""
    return [int(part) for part in re.findall(r"\d+", version)]


def check_qt() -> None:
    """Raise `SetupError`, with advice, if Qt cannot be loaded."""
    loaded = attempt([PYTHON, "-c", "import PySide6.QtWidgets"])
    if loaded.returncode:
        cause = loaded.stdout.strip().rpartition("\n")[2]
        advice = f"Delete {VENV} and run this command again."
        if sys.platform == "linux" and "shared object" in cause:
            advice = f"On Debian or Ubuntu, install them with:\n    sudo apt install {QT_PACKAGES}"
        raise SetupError(f"The tests need Qt and its system libraries ({cause}).\n{advice}")


def from_here(argument: str) -> str:
    """Return an argument for pytest with any path made absolute, as it runs in the checkout."""
    path, mark, test = argument.partition("::")
    looks_like_path = path.endswith(".py") or "/" in path or os.sep in path
    if looks_like_path and not path.startswith("-") and Path(path).exists():
        return f"{Path(path).resolve()}{mark}{test}"
    return argument


def attempt(command: "list[str | Path]") -> "subprocess.CompletedProcess[str]":
    """Run a step of the setup in the checkout, and return its status with all that it printed."""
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
    """Run a program in the user's terminal until it ends, and return its exit status."""
    with subprocess.Popen(command, cwd=folder, env=environment()) as process:
        while True:
            try:
                return process.wait()
            except KeyboardInterrupt:
                continue  # The program got it too, and decides how to end.


def environment() -> "dict[str, str]":
    """Return the variables of an activated .venv, with no other installation's packages."""
    variables = dict(os.environ)
    variables.pop("PYTHONHOME", None)
    variables.pop("PYTHONPATH", None)
    variables["PATH"] = os.pathsep.join([str(PROGRAMS), *os.get_exec_path()])
    return variables


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
