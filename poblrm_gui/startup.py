"""Starts Qt, or says what this computer lacks.

On Linux, Qt needs a display and some system libraries. Without them it aborts with a message that
often blames the wrong one, so the cause is looked for here. Qt is imported only inside
`create_application`, since the import itself may fail.
"""

import ctypes
import os
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

# Each system library that Qt needs on Linux, with its package on Debian and Ubuntu.
_QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
_LINUX = sys.platform == "linux"


class CannotStart(Exception):
    """Qt cannot start on this computer. The message is for the user."""

    def __init__(self, cause: str) -> None:
        super().__init__(
            f"POBLRM cannot open its window: {cause}\n"
            "The poblrm command does the same work without a window: try poblrm --help"
        )


def create_application(*, windowless: bool = False) -> "QApplication":
    """Return the Qt application, starting it if need be, or raise `CannotStart`.

    With `windowless`, it needs no display: that is for writing a report from the command line.
    If Qt itself gives up while starting, the cause is printed and the process ends.
    """
    # On Windows there is always a desktop, and the offscreen platform finds no fonts.
    if windowless and sys.platform != "win32":
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        os.environ.pop("QT_QPA_PLATFORMTHEME", None)
    if _LINUX and not _display() and not os.environ.get("QT_QPA_PLATFORM"):
        raise CannotStart("there is no display. Run it on a desktop, or connect with ssh -X.")
    try:
        from PySide6.QtCore import QtMsgType, qInstallMessageHandler
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        raise CannotStart(_missing_library_advice() or f"Qt does not load ({error}).") from None

    running = QApplication.instance()
    if isinstance(running, QApplication):
        return running

    def on_message(kind: QtMsgType, _context: object, message: str) -> None:
        # Qt aborts the process as soon as this returns from a fatal message.
        if kind == QtMsgType.QtFatalMsg:
            print(CannotStart(_platform_fault(message)), file=sys.stderr, flush=True)
            os._exit(1)

    previous_handler = qInstallMessageHandler(on_message)
    application = QApplication(["poblrm-gui"])
    qInstallMessageHandler(previous_handler)
    return application


def _display() -> str:
    """Return the name of the X11 or Wayland display, or "" if there is none."""
    return os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY") or ""


def _platform_fault(message: str) -> str:
    """Return the likeliest cause of Qt's fatal message, or else the message itself."""
    advice = _missing_library_advice()
    if advice:
        return advice
    chosen = os.environ.get("QT_QPA_PLATFORM")
    if chosen:
        return f'Qt cannot start the platform "{chosen}". Unset QT_QPA_PLATFORM and try again.'
    if _LINUX:
        return f'the display "{_display()}" does not answer. Run it on a desktop.'
    return message


def _missing_library_advice() -> str:
    """Return which system libraries are missing and how to install them, or "" if none is."""
    if not _LINUX:
        return ""
    missing = [name for name in _QT_LIBRARIES if not _loads(name)]
    if not missing:
        return ""
    return (
        f"Qt needs system libraries that are not installed ({', '.join(missing)}).\n"
        "On Debian or Ubuntu, install them with:\n"
        f"    sudo apt install {' '.join(_QT_LIBRARIES[name] for name in missing)}"
    )


def _loads(library: str) -> bool:
    """Return whether the system can load this shared library."""
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True
