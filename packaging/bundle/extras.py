"""The files that are made for the bundle: its icon and its licences."""

import platform
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from PySide6.QtCore import QSize
from PySide6.QtGui import QImageReader

from poblrm_gui.help.licences import licence_text
from poblrm_resources import FOLDER

Entry = tuple[str, str, str]
"""The name in the bundle, the source and the kind, as PyInstaller lists them."""

_ICONS = {"win32": ("ico", 256), "darwin": ("icns", 1024)}
_DEBIAN_DOCS = Path("/usr/share/doc")


def write_icon(folder: Path, system: str = sys.platform) -> str | None:
    """A Linux program holds no icon."""
    if system not in _ICONS:
        return None
    suffix, size = _ICONS[system]
    reader, path = QImageReader(str(FOLDER / "icon.svg")), str(folder / f"poblrm.{suffix}")
    reader.setScaledSize(QSize(size, size))
    if not reader.read().save(path):
        raise OSError(f"{path} could not be written")
    return path


def write_licences(entries: list[Entry], folder: Path) -> list[Entry]:
    """A file for each library that has code in the bundle. A missing licence stops the build."""
    sources = {Path(source).resolve() for _, source, kind in entries if kind != "SYMLINK"}
    texts = dict(_of_distributions(sources))
    texts[f"Python {platform.python_version()}"] = _of_python()
    if sys.platform == "linux":
        texts.update(_of_debian_packages(entries))
    written = []
    for title, text in texts.items():
        if not text.strip():
            raise LookupError(f"no licence was found for {title}")
        (path := folder / f"{title}.txt").write_text(text, encoding="utf-8")
        written.append((f"poblrm_resources/licences/bundled/{path.name}", str(path), "DATA"))
    return written


def _of_distributions(sources: set[Path]) -> Iterator[tuple[str, str]]:
    for library in metadata.distributions():
        files = (Path(str(file.locate())).resolve() for file in library.files or ())
        # PyInstaller's loader is in each program.
        if library.name == "pyinstaller" or not sources.isdisjoint(files):
            yield f"{library.name} {library.version}", licence_text(library)


def _of_python() -> str:
    places = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    paths = [path for place in places if (path := place / "LICENSE.txt").is_file()]
    return paths[0].read_text(encoding="utf-8") if paths else ""


def _of_debian_packages(entries: list[Entry]) -> Iterator[tuple[str, str]]:
    if not shutil.which("dpkg-query"):
        raise OSError("the Linux bundle is built on Debian or Ubuntu")
    for target, source, kind in entries:
        name = Path(target).name
        if kind == "BINARY" and name.startswith("libicuuc"):
            # Qt's wheel brings this library without its licence.
            found = sorted(_DEBIAN_DOCS.glob("libicu*/copyright"))
            yield "ICU", found[0].read_text(encoding="utf-8") if found else ""
        elif kind == "BINARY" and "site-packages" not in source and "libpython" not in name:
            owner = subprocess.check_output(["dpkg-query", "--search", f"*/{name}"], text=True)
            package = owner.partition(":")[0]
            yield package, (_DEBIAN_DOCS / package / "copyright").read_text(encoding="utf-8")
