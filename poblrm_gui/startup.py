"""Starts Qt, or says what this computer lacks."""

import ctypes
import os
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

# Each library, with its package on Debian and Ubuntu.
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
    def __init__(self, cause: str) -> None:
        super().__init__(
            f"POBLRM cannot open its window: {cause}\n"
            "The poblrm command does the same work without a window: try poblrm --help"
        )


def create_application(*, windowless: bool = False) -> "QApplication":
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
        raise CannotStart(_missing_libraries() or f"Qt does not load ({error}).") from None

    if isinstance(running := QApplication.instance(), QApplication):
        return running

    def on_message(kind: QtMsgType, _context: object, message: str) -> None:
        # Qt aborts the process as soon as this returns from a fatal message.
        if kind == QtMsgType.QtFatalMsg:
            print(CannotStart(_platform_fault(message)), file=sys.stderr, flush=True)
            os._exit(1)

    previous = qInstallMessageHandler(on_message)
    application = QApplication(["poblrm-gui"])
    qInstallMessageHandler(previous)
    return application


def _display() -> str:
    return os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY") or ""


def _platform_fault(message: str) -> str:
    if missing := _missing_libraries():
        return missing
    if chosen := os.environ.get("QT_QPA_PLATFORM"):
        return f'Qt cannot start the platform "{chosen}". Unset QT_QPA_PLATFORM and try again.'
    if _LINUX:
        return f'the display "{_display()}" does not answer. Run it on a desktop.'
    return message


def _missing_libraries() -> str:
    missing = [name for name in _QT_LIBRARIES if _LINUX and not _loads(name)]
    if not missing:
        return ""
    return (
        f"Qt needs system libraries that are not installed ({', '.join(missing)}).\n"
        "On Debian or Ubuntu, install them with:\n"
        f"    sudo apt install {' '.join(_QT_LIBRARIES[name] for name in missing)}"
    )


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True
