"""Makes the bundle's extra files: its icon, its version details and its libraries' licences.

The bundle is the folder that PyInstaller makes, and `packaging/poblrm.spec` calls these functions.
The functions that gather licences each yield pairs of a title and a text.
"""

import json
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from PySide6.QtCore import QSize
from PySide6.QtGui import QImageReader

from poblrm import __version__
from poblrm_gui.help.licences import licence_text
from poblrm_resources import FOLDER, LICENCES

Entry = tuple[str, str, str]
"""The name in the bundle, the source and the kind, as PyInstaller lists them."""

_ICONS = {"win32": ("ico", 256), "darwin": ("icns", 1024)}
"""The icon's file type and its size in pixels, by system."""
_DEBIAN_DOCS = Path("/usr/share/doc")
_NOTICES = Path(__file__).parents[1] / "notices"
_QT_MODULE = re.compile(r"(?:lib)?Qt6?([A-Z]\w+)")


def write_icon(folder: Path, system: str = sys.platform) -> str | None:
    """Write the icon in the system's format and return its path. A Linux program has none."""
    if system not in _ICONS:
        return None
    suffix, size = _ICONS[system]
    path = str(folder / f"poblrm.{suffix}")
    reader = QImageReader(str(FOLDER / "icon.svg"))
    reader.setScaledSize(QSize(size, size))
    if not reader.read().save(path):
        raise OSError(f"{path} could not be written")
    return path


def version_details(program: str, description: str) -> object:
    """Return what Windows shows under a program's Properties, or None on another system."""
    if sys.platform != "win32":
        return None
    from PyInstaller.utils.win32 import versioninfo as info

    numbers = (*map(int, __version__.split(".")[:3]), 0)
    texts = {
        "FileDescription": description,
        "FileVersion": __version__,
        "LegalCopyright": "MIT licence",
        "OriginalFilename": f"{program}.exe",
        "ProductName": "POBLRM",
        "ProductVersion": __version__,
    }
    strings = [info.StringStruct(key, text) for key, text in texts.items()]
    # 0409 is US English, and 04B0 is Unicode.
    table = info.StringTable("040904B0", strings)
    language = info.VarFileInfo([info.VarStruct("Translation", [0x0409, 0x04B0])])
    fixed = info.FixedFileInfo(filevers=numbers, prodvers=numbers)
    return info.VSVersionInfo(fixed, [info.StringFileInfo([table]), language])


def write_licences(entries: list[Entry], folder: Path) -> list[Entry]:
    """Write a licence file for each library that has code among the entries.

    The files go into `folder`, and their own entries are returned. A missing one stops the build.
    """
    sources = {Path(source).resolve() for _, source, kind in entries if kind != "SYMLINK"}
    texts = dict(_licences_of_distributions(sources))
    texts[f"Python {platform.python_version()}"] = _licence_of_python()
    # NumPy's and SciPy's notices, and Qt's, refer to it without giving it.
    texts["GNU LGPL 2.1"] = (LICENCES / "LGPL-2.1.txt").read_text(encoding="utf-8")
    texts.update(notices(entries))
    texts.update(_licences_of_conda_packages(sources))
    if sys.platform == "linux":
        texts.update(_licences_of_debian_packages(entries))
    written = []
    for title, text in texts.items():
        if not text.strip():
            raise LookupError(f"no licence was found for {title}")
        path = folder / f"{title}.txt"
        path.write_text(text, encoding="utf-8")
        written.append((f"poblrm_resources/licences/bundled/{path.name}", str(path), "DATA"))
    return written


def notices(entries: list[Entry]) -> Iterator[tuple[str, str]]:
    """Return the notices for others' code inside a library whose own licence does not give them.

    The first line of each names the version that it is for. Qt's also names the modules that it
    covers, and any other module of Qt among the entries stops the build.
    """
    texts = {path.stem: path.read_text(encoding="utf-8") for path in _NOTICES.glob("*.txt")}
    covered_modules = texts["Qt"].partition("\n")[0].split()
    for target, _, kind in entries:
        module = _QT_MODULE.match(Path(target).name)
        if module and kind in ("BINARY", "EXTENSION") and module[1] not in covered_modules:
            raise LookupError(f"{_NOTICES / 'Qt.txt'} does not cover {target}")
    return ((f"{name} third-party notices", text) for name, text in texts.items())


def _licences_of_distributions(sources: set[Path]) -> Iterator[tuple[str, str]]:
    """Yield the licence of each installed Python package that owns one of these files."""
    for library in metadata.distributions():
        files = (Path(str(file.locate())).resolve() for file in library.files or ())
        # PyInstaller's loader is in each program.
        if library.name == "pyinstaller" or not sources.isdisjoint(files):
            yield f"{library.name} {library.version}", licence_text(library)


def _licence_of_python() -> str:
    """Return the text of Python's own licence, or "" if it cannot be found."""
    places = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    paths = [path for place in places for path in sorted(place.glob("LICENSE*.txt"))]
    return paths[0].read_text(encoding="utf-8") if paths else ""


def _licences_of_conda_packages(sources: set[Path]) -> Iterator[tuple[str, str]]:
    """Yield the licence of each conda package that owns one of these files.

    Python.org's licence covers the DLLs that come with its Python, and conda's does not.
    """
    prefix = Path(sys.base_prefix).resolve()
    for record in prefix.glob("conda-meta/*.json"):
        package = json.loads(record.read_bytes())
        if package["name"] != "python" and sources & {prefix / name for name in package["files"]}:
            folder = Path(package["extracted_package_dir"], "info", "licenses")
            paths = sorted(path for path in folder.rglob("*") if path.is_file())
            plain = (path for path in paths if path.suffix not in (".DOCX", ".RTF"))
            texts = (path.read_text("utf-8", "replace") for path in plain)
            yield f"{package['name']} {package['version']}", "\n\n".join(texts)


def _licences_of_debian_packages(entries: list[Entry]) -> Iterator[tuple[str, str]]:
    """Yield the copyright file of each Debian package that has a library among the entries."""
    if not shutil.which("dpkg-query"):
        raise OSError("the Linux bundle is built on Debian or Ubuntu")
    for target, source, kind in entries:
        name = Path(target).name
        if kind == "BINARY" and name.startswith("libicuuc"):
            # Qt's wheel brings this library without its licence.
            copies = sorted(_DEBIAN_DOCS.glob("libicu*/copyright"))
            yield "ICU", copies[0].read_text(encoding="utf-8") if copies else ""
        elif kind == "BINARY" and "site-packages" not in source and "libpython" not in name:
            owner = subprocess.check_output(["dpkg-query", "--search", f"*/{name}"], text=True)
            package = owner.partition(":")[0]
            yield package, (_DEBIAN_DOCS / package / "copyright").read_text(encoding="utf-8")
