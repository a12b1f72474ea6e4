"""What goes into the bundle, and what stays out."""

import re
import sys
from pathlib import Path, PurePath

from bundle.dlls import is_part_of_windows

import poblrm
import poblrm_gui

WITH_DATA = ("poblrm", "poblrm_gui", "poblrm_resources", "docx")
WITH_VERSION = ("numpy", "scipy", "numba", "llvmlite", "pyqtgraph")
EXCLUDED_MODULES = [
    # For the Python API and for clusters.
    *("pandas", "dask", "distributed"),
    # Under the GPL.
    *("readline", "_gdbm", "_dbm"),
    # Without these the program could not make a secure connection if it tried.
    *("ssl", "_ssl", "_hashlib", "PySide6.QtNetwork"),
    # Unused, though libraries mention them.
    *("tkinter", "_tkinter", "curses", "_curses", "sqlite3", "_sqlite3", "pydoc_data"),
    *("setuptools", "pkg_resources", "numpy.distutils", "numba.pycc", "pydantic.v1", "lxml.html"),
    *("lxml.objectify", "lxml.isoschematron", "PySide6.QtDBus"),
]

_QT_PLUGINS = re.compile(
    r"(lib)?q(xcb|windows|cocoa|offscreen|svg|svgicon|jpeg|ico|xdgdesktopportal"
    r"|modernwindowsstyle|macstyle)\.|lib(compose|ibus)platforminputcontext"
)
_UNUSED = re.compile(
    r"Qt6?(EglF|Network|Pdf|Qml|Quick|VirtualKeyboard|Wayland|WlShell)|opengl32sw"
    r"|PySide6/(Qt/)?translations/|pyqtgraph/(examples|icons/peegee)/"
    r"|numba/np/ufunc/(omp|tbb)pool|dist-info/(?!METADATA)"
)
# Python's own needs, and the small X libraries that a desktop may lack. The rest of what Qt needs
# comes with every desktop, and must match its drivers and fonts.
_LINUX_LIBRARIES = re.compile(
    r"lib(python3|(z|bz2|lzma|ffi|expat|uuid|mpdec)\.|xkbcommon"
    r"|xcb-(cursor|icccm|image|keysyms|randr|render|shape|shm|sync|util|xfixes|xinput|xkb))"
)


def own_modules() -> list[str]:
    return [
        ".".join(path.relative_to(folder.parent).with_suffix("").parts).removesuffix(".__init__")
        for folder in (Path(poblrm.__file__).parent, Path(poblrm_gui.__file__).parent)
        for path in sorted(folder.rglob("*.py"))
        if path.stem != "__main__"
    ]


def collection_modes() -> dict[str, str]:
    """Numba needs a kernel's source file, and the cache is named by what the kernels import."""
    kernels = [name for name in own_modules() if name.endswith((".kernels", ".numerics"))]
    # python-docx finds its templates through the folder of its `parts` package.
    return {"poblrm": "pyz+py", "docx.parts": "pyz+py"} | dict.fromkeys(kernels, "py")


def is_wanted(target: str, source: str, kind: str) -> bool:
    """Of an entry in one of PyInstaller's lists."""
    path = PurePath(source if kind == "SYMLINK" else target)
    if _UNUSED.search(path.as_posix()) or is_part_of_windows(path.name):
        return False
    if "PySide6" in path.parts and "plugins" in path.parts:
        return bool(_QT_PLUGINS.match(path.name))
    if sys.platform == "linux" and kind == "BINARY" and "site-packages" not in source:
        return bool(_LINUX_LIBRARIES.match(path.name))
    return True
