#!/usr/bin/env python3
"""Builds this system's installers, and the wheel, from the last commit.

The commit is exported and installed into a new environment, and its numerical kernels are compiled.
PyInstaller then makes the bundle, a folder that holds the program with its own Python, and the
system's own tools pack that into installers. They go into dist/, with a file of checksums.
"""

import argparse
import hashlib
import os
import shlex
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
# The programs that must be on the PATH, by the system that is built for.
TOOLS = {
    "linux": ("git", "dpkg-deb", "dpkg-shlibdeps", "strip", "xz"),
    "win32": ("git", "makensis"),
    "darwin": ("git", "hdiutil"),
}
# Linux's pip reads a library's needs as if for Linux, and would miss these.
WINDOWS_ONLY = ("colorama", "pefile", "pywin32-ctypes", "tzdata")
WINDOWS_WHEELS = ("--platform", "win_amd64", "--python-version", "3.11", "--only-binary", ":all:")


class Installation(NamedTuple):
    """The environment that the bundle is made from."""

    python: tuple[str | Path, ...]
    """The command that runs its Python, which may start with "wine"."""
    version: str
    """The version of POBLRM in it."""


def main() -> None:
    """Run each step of the build, and list the files that it made."""
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--into", type=Path, default=ROOT, help="gets build/ and dist/")
    parser.add_argument("--sign", metavar="COMMAND", help="signs the file that is added to it")
    parser.add_argument("--wine", metavar="PYTHON", help="for Windows: wine/build.sh gives this")
    options = parser.parse_args()
    system = "win32" if options.wine else sys.platform
    missing = [tool for tool in TOOLS[system] if not shutil.which(tool)]
    if missing:
        sys.exit(f"The build needs {', '.join(missing)} on the PATH: see docs/installing.md.")
    if options.sign and system == "linux":
        parser.error("--sign is for Windows and macOS. On Linux, sign the file of checksums.")

    into = options.into.resolve()
    work = into / "build" / f"poblrm-{system}"
    dist = into / "dist"
    if work.exists():
        shutil.rmtree(work)
    work.mkdir(parents=True)
    dist.mkdir(exist_ok=True)

    source = export(work)
    python, version = install(source, work, dist, options.wine)
    scripts = source / "packaging"
    run(*python, "-P", scripts / "bundle" / "kernels.py")
    spec = scripts / "poblrm.spec"
    run(*python, "-m", "PyInstaller", "--distpath", work, "--workpath", work / "pyinstaller", spec)

    if system == "win32":
        package_windows(scripts, work, dist, version, options.sign)
    elif system == "darwin":
        sign(options.sign, work / "POBLRM.app")
        run("bash", scripts / "macos" / "package.sh", work / "POBLRM.app", version, dist)
    else:
        run("bash", scripts / "linux" / "package.sh", work / "poblrm", version, dist)
    for path in write_checksums(dist, version):
        print(f"{path.stat().st_size / 1e6:6.1f} MB  {path}")


def export(work: Path) -> Path:
    """Unpack the last commit and return its folder, so that nothing uncommitted is released."""
    run("git", "-C", ROOT, "archive", "--output", work / "source.zip", "HEAD")
    with zipfile.ZipFile(work / "source.zip") as archive:
        archive.extractall(work / "source")
    return work / "source"


def install(source: Path, work: Path, dist: Path, wine: str | None) -> Installation:
    """Build the wheel into `dist`, and install it into an environment of its own.

    That way the bundle gets nothing stray. `wine` is the path of a Windows Python, for a Windows
    build on Linux. Linux's pip then installs Windows wheels into that Python's environment.
    """
    run(sys.executable, "-m", "venv", work / "venv")
    python = work / "venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    pip = (python, "-m", "pip", "--disable-pip-version-check", "--quiet")
    run(*pip, "wheel", "--no-deps", "--wheel-dir", work, source)
    (wheel,) = work.glob("*.whl")
    shutil.copy(wheel, dist)
    version = wheel.name.split("-")[1]
    wanted = ("install", "-c", source / "packaging" / "constraints.txt", f"{wheel}[bundle]")
    if not wine:
        run(*pip, *wanted)
        return Installation((python,), version)
    windows = work / "windows-venv"
    run("wine", wine, "-m", "venv", "--without-pip", windows)
    target = ("--target", windows / "Lib" / "site-packages", "--no-compile")
    run(*pip, *wanted, *WINDOWS_ONLY, *WINDOWS_WHEELS, *target)
    return Installation(("wine", windows / "Scripts" / "python.exe"), version)


def package_windows(
    scripts: Path, work: Path, dist: Path, version: str, signer: str | None
) -> None:
    """Sign the bundle, and pack it into a zip file and, with NSIS, into a setup program."""
    bundle = work / "poblrm"
    setup = dist / f"poblrm-{version}-setup.exe"
    shutil.copy(scripts.parent / "LICENSE", bundle / "LICENSE.txt")
    # Smart App Control judges every library that is loaded, and not only the program.
    binaries = [path for path in bundle.rglob("*") if path.suffix in (".exe", ".dll", ".pyd")]
    for binary in binaries:
        sign(signer, binary)
    shutil.make_archive(str(dist / f"poblrm-{version}-windows-x64"), "zip", work, bundle.name)
    values = {
        "VERSION": version,
        "BUNDLE": bundle,
        "ICON": work / "pyinstaller" / "poblrm" / "poblrm.ico",
        "OUTPUT": setup,
        # Debian's NSIS can make a 64-bit setup program, which is all that its Wine runs.
        "TARGET": "x86-unicode" if os.name == "nt" else "amd64-unicode",
    }
    if signer:
        values["SIGN"] = signer
    defined = (f"-D{name}={value}" for name, value in values.items())
    run("makensis", "-WX", "-V2", *defined, scripts / "windows" / "installer.nsi")
    sign(signer, setup)


def sign(command: str | None, path: Path) -> None:
    """Sign a file by running the command with its path added. Without a command, do nothing.

    The command goes through the shell, as it does when NSIS signs the uninstaller.
    """
    if not command:
        return
    quote = subprocess.list2cmdline if os.name == "nt" else shlex.join
    if subprocess.run(f"{command} {quote([str(path)])}", shell=True).returncode:
        sys.exit(f"Signing {path} failed.")


def write_checksums(dist: Path, version: str) -> list[Path]:
    """List this version's files as `sha256sum --check` reads them, and return their paths."""
    paths = sorted(dist.glob(f"poblrm[-_]{version}[-_]*"))
    lines = [f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.name}\n" for path in paths]
    (dist / "SHA256SUMS.txt").write_text("".join(lines), encoding="utf-8", newline="\n")
    return paths


def run(*command: str | Path) -> None:
    """Run one step, without the caller's PYTHONPATH, and stop the build if it fails."""
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    status = subprocess.run(command, env=environment).returncode
    if status:
        sys.exit(f"This step ended with status {status}: {' '.join(map(str, command))}")


if __name__ == "__main__":
    main()
