"""Says what goes into the bundle, and what stays out.

The *bundle* is the folder that PyInstaller makes: the program with its own Python and libraries,
which each installer then packs. `packaging/poblrm.spec` hands these choices to PyInstaller.
"""

import re
import sys
from pathlib import Path, PurePath

from bundle.dlls import is_part_of_windows

import poblrm
import poblrm_gui

WITH_DATA = ("poblrm", "poblrm_gui", "poblrm_resources", "docx")
"""The packages whose data files are needed."""
WITH_VERSION = ("numpy", "scipy", "numba", "llvmlite", "pyqtgraph")
"""The libraries whose metadata are needed, so that the program can give their versions."""
EXCLUDED_MODULES = [
    # For the Python API and for clusters.
    "pandas",
    "dask",
    "distributed",
    # Under the GPL.
    "readline",
    "_gdbm",
    "_dbm",
    # Without these the program could not make a secure connection if it tried.
    "ssl",
    "_ssl",
    "_hashlib",
    "PySide6.QtNetwork",
    # Unused, though libraries mention them.
    "tkinter",
    "_tkinter",
    "curses",
    "_curses",
    "sqlite3",
    "_sqlite3",
    "pydoc_data",
    "setuptools",
    "pkg_resources",
    "numpy.distutils",
    "numba.pycc",
    "pydantic.v1",
    "lxml.html",
    "lxml.objectify",
    "lxml.isoschematron",
    "PySide6.QtDBus",
]

# The Qt plugins that are kept: for the platforms, images, file dialogs, styles and typing.
_QT_PLUGINS = re.compile(
    r"(lib)?q(xcb|windows|cocoa|offscreen|svg|svgicon|jpeg|ico|xdgdesktopportal"
    r"|modernwindowsstyle|macstyle)\.|lib(compose|ibus)platforminputcontext"
)
# The parts of Qt, pyqtgraph, Numba and the libraries' metadata that the program never loads.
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
    """Return the dotted name of every module of the engine and of the window."""
    names = []
    for package in (Path(poblrm.__file__).parent, Path(poblrm_gui.__file__).parent):
        for path in sorted(package.rglob("*.py")):
            if path.stem != "__main__":
                parts = path.relative_to(package.parent).with_suffix("").parts
                names.append(".".join(parts).removesuffix(".__init__"))
    return names


def collection_modes() -> dict[str, str]:
    """Return the packages that are bundled as source files: also ("pyz+py"), or only ("py").

    Numba needs the source of a kernel, which is a function that it compiles. The kernels' cache is
    named by a hash of the engine's source that they import.
    """
    kernels = [name for name in own_modules() if name.endswith((".kernels", ".numerics"))]
    # python-docx finds its templates through the folder of its `parts` package.
    return {"poblrm": "pyz+py", "docx.parts": "pyz+py"} | dict.fromkeys(kernels, "py")


def is_wanted(target: str, source: str, kind: str) -> bool:
    """Return whether a file that PyInstaller has collected belongs in the bundle.

    The arguments are an entry of one of its lists: the file's path in the bundle, the path that it
    comes from (or that a link points to), and its kind, such as "BINARY".
    """
    path = PurePath(source if kind == "SYMLINK" else target)
    if _UNUSED.search(path.as_posix()) or is_part_of_windows(path.name):
        return False
    if "PySide6" in path.parts and "plugins" in path.parts:
        return bool(_QT_PLUGINS.match(path.name))
    if sys.platform == "linux" and kind == "BINARY" and "site-packages" not in source:
        return bool(_LINUX_LIBRARIES.match(path.name))
    return True
