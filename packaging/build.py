#!/usr/bin/env python3
"""Builds this system's installers, and the wheel, from the last commit."""

import argparse
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TOOLS = {
    "linux": ("git", "dpkg-deb", "dpkg-shlibdeps", "strip", "xz"),
    "win32": ("git", "makensis"),
    "darwin": ("git", "hdiutil"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--into", type=Path, default=ROOT, help="gets build/ and dist/")
    into = parser.parse_args().into.resolve()
    if missing := [tool for tool in TOOLS[sys.platform] if not shutil.which(tool)]:
        sys.exit(f"The build needs {', '.join(missing)} on the PATH: see docs/installing.md.")
    work, dist = into / "build" / "poblrm-installers", into / "dist"
    if work.exists():
        shutil.rmtree(work)
    work.mkdir(parents=True)
    dist.mkdir(exist_ok=True)
    source = export(work)
    python, version = install(source, work, dist)
    folders = ("--distpath", work, "--workpath", work / "pyinstaller")
    run(python, "-m", "PyInstaller", *folders, source / "packaging" / "poblrm.spec")
    package(source / "packaging", work, dist, version)
    for path in sorted(dist.glob(f"*{version}*")):
        print(f"{path.stat().st_size / 1e6:6.1f} MB  {path}")


def export(work: Path) -> Path:
    """What is not committed cannot reach a release."""
    run("git", "-C", ROOT, "archive", "--output", work / "source.zip", "HEAD")
    with zipfile.ZipFile(work / "source.zip") as archive:
        archive.extractall(work / "source")
    return work / "source"


def install(source: Path, work: Path, dist: Path) -> tuple[Path, str]:
    """The wheel goes into an environment of its own, so that the bundle gets nothing stray."""
    run(sys.executable, "-m", "venv", work / "venv")
    python = work / "venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    pip = (python, "-m", "pip", "--disable-pip-version-check", "--quiet")
    run(*pip, "wheel", "--no-deps", "--wheel-dir", work, source)
    (wheel,) = work.glob("*.whl")
    shutil.copy(wheel, dist)
    run(*pip, "install", "-c", source / "packaging" / "constraints.txt", f"{wheel}[bundle]")
    return python, wheel.name.split("-")[1]


def package(scripts: Path, work: Path, dist: Path, version: str) -> None:
    if sys.platform == "win32":
        values = {
            "VERSION": version,
            "BUNDLE": work / "poblrm",
            "ICON": work / "pyinstaller" / "poblrm" / "poblrm.ico",
            "OUTPUT": dist / f"poblrm-{version}-setup.exe",
        }
        defined = (f"-D{name}={value}" for name, value in values.items())
        run("makensis", "-WX", *defined, scripts / "windows" / "installer.nsi")
    elif sys.platform == "darwin":
        run("bash", scripts / "macos" / "package.sh", work / "POBLRM.app", version, dist)
    else:
        run("bash", scripts / "linux" / "package.sh", work / "poblrm", version, dist)


def run(*command: str | Path) -> None:
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    if status := subprocess.run(command, env=environment).returncode:
        sys.exit(f"This step ended with status {status}: {' '.join(map(str, command))}")


if __name__ == "__main__":
    main()
