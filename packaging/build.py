#!/usr/bin/env python3
"""Builds this system's installers, and the wheel, from the last commit."""

import argparse
import hashlib
import os
import shlex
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
# Linux's pip reads a library's needs as if for Linux, and would miss these.
WINDOWS_ONLY = ("colorama", "pefile", "pywin32-ctypes", "tzdata")
WINDOWS_WHEELS = ("--platform", "win_amd64", "--python-version", "3.11", "--only-binary", ":all:")

Command = tuple[str | Path, ...]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--into", type=Path, default=ROOT, help="gets build/ and dist/")
    parser.add_argument("--sign", metavar="COMMAND", help="signs the file that is added to it")
    parser.add_argument("--wine", metavar="PYTHON", help="for Windows: wine/build.sh gives this")
    options = parser.parse_args()
    system = "win32" if options.wine else sys.platform
    if missing := [tool for tool in TOOLS[system] if not shutil.which(tool)]:
        sys.exit(f"The build needs {', '.join(missing)} on the PATH: see docs/installing.md.")
    if options.sign and system == "linux":
        parser.error("--sign is for Windows and macOS. On Linux, sign the file of checksums.")
    into = options.into.resolve()
    work, dist = into / "build" / f"poblrm-{system}", into / "dist"
    if work.exists():
        shutil.rmtree(work)
    work.mkdir(parents=True)
    dist.mkdir(exist_ok=True)
    source = export(work)
    python, version = install(source, work, dist, options.wine)
    scripts = source / "packaging"
    run(*python, "-P", scripts / "bundle" / "kernels.py")
    folders = ("--distpath", work, "--workpath", work / "pyinstaller")
    run(*python, "-m", "PyInstaller", *folders, scripts / "poblrm.spec")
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
    """What is not committed cannot reach a release."""
    run("git", "-C", ROOT, "archive", "--output", work / "source.zip", "HEAD")
    with zipfile.ZipFile(work / "source.zip") as archive:
        archive.extractall(work / "source")
    return work / "source"


def install(source: Path, work: Path, dist: Path, wine: str | None) -> tuple[Command, str]:
    """The wheel goes into an environment of its own, so that the bundle gets nothing stray."""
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
        return (python,), version
    windows = work / "windows-venv"
    run("wine", wine, "-m", "venv", "--without-pip", windows)
    target = ("--target", windows / "Lib" / "site-packages", "--no-compile")
    run(*pip, *wanted, *WINDOWS_ONLY, *WINDOWS_WHEELS, *target)
    return ("wine", windows / "Scripts" / "python.exe"), version


def package_windows(
    scripts: Path, work: Path, dist: Path, version: str, signer: str | None
) -> None:
    bundle, setup = work / "poblrm", dist / f"poblrm-{version}-setup.exe"
    shutil.copy(scripts.parent / "LICENSE", bundle / "LICENSE.txt")
    # Smart App Control judges every library that is loaded, and not only the program.
    sign(signer, *(path for path in bundle.rglob("*") if path.suffix in (".exe", ".dll", ".pyd")))
    shutil.make_archive(str(dist / f"poblrm-{version}-windows-x64"), "zip", work, bundle.name)
    values = {
        "VERSION": version,
        "BUNDLE": bundle,
        "ICON": work / "pyinstaller" / "poblrm" / "poblrm.ico",
        "OUTPUT": setup,
        # Debian's NSIS can make a 64-bit setup program, which is all that its Wine runs.
        "TARGET": "x86-unicode" if os.name == "nt" else "amd64-unicode",
        **({"SIGN": signer} if signer else {}),
    }
    defined = (f"-D{name}={value}" for name, value in values.items())
    run("makensis", "-WX", "-V2", *defined, scripts / "windows" / "installer.nsi")
    sign(signer, setup)


def sign(command: str | None, *paths: Path) -> None:
    """The command goes through the shell, as it does when NSIS signs the uninstaller."""
    quote = subprocess.list2cmdline if os.name == "nt" else shlex.join
    for path in paths if command else ():
        if subprocess.run(f"{command} {quote([str(path)])}", shell=True).returncode:
            sys.exit(f"Signing {path} failed.")


def write_checksums(dist: Path, version: str) -> list[Path]:
    """Of this version's files, in the form that `sha256sum --check` reads."""
    paths = sorted(dist.glob(f"poblrm[-_]{version}[-_]*"))
    lines = [f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.name}\n" for path in paths]
    (dist / "SHA256SUMS.txt").write_text("".join(lines), encoding="utf-8", newline="\n")
    return paths


def run(*command: str | Path) -> None:
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    if status := subprocess.run(command, env=environment).returncode:
        sys.exit(f"This step ended with status {status}: {' '.join(map(str, command))}")


if __name__ == "__main__":
    main()
