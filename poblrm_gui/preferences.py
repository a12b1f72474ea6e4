"""What the window remembers between launches, such as its theme and the recent files.

It is all text, kept by key in one INI file in the user's own folder. None of it affects a result.
"""

from pathlib import Path

import platformdirs
from PySide6.QtCore import QSettings

_MOST_RECENT = 8
"""How many recent files are remembered, which keeps their list short."""


def user_folders() -> platformdirs.PlatformDirs:
    """Return this user's folders for the program's settings, error log and recovery copies."""
    return platformdirs.PlatformDirs("POBLRM", appauthor=False)


def recall(key: str, default: str = "") -> str:
    """Return the text that is stored under the key, or the default if there is none."""
    value = _settings().value(key)
    return value if isinstance(value, str) else default


def remember(key: str, value: str) -> None:
    """Store the text under the key."""
    _settings().setValue(key, value)


def recent_files() -> list[Path]:
    """Return the projects that were last opened or saved, newest first."""
    return [Path(line) for line in recall("recent").split("\n") if line]


def set_recent_files(paths: list[Path]) -> None:
    """Store the first few distinct paths as the recent files. They come newest first."""
    distinct = list(dict.fromkeys(paths))
    remember("recent", "\n".join(str(path) for path in distinct[:_MOST_RECENT]))


def _settings() -> QSettings:
    path = Path(user_folders().user_config_dir) / "window.ini"
    return QSettings(str(path), QSettings.Format.IniFormat)
