"""What is remembered between launches, in the user's own folders."""

from pathlib import Path

import platformdirs
from PySide6.QtCore import QSettings

_MOST_RECENT = 8


def user_folders() -> platformdirs.PlatformDirs:
    return platformdirs.PlatformDirs("POBLRM", appauthor=False)


def recall(key: str, default: str = "") -> str:
    value = _settings().value(key)
    return value if isinstance(value, str) else default


def remember(key: str, value: str) -> None:
    _settings().setValue(key, value)


def recent_files() -> list[Path]:
    """Newest first."""
    return [Path(line) for line in recall("recent").split("\n") if line]


def set_recent_files(paths: list[Path]) -> None:
    remember("recent", "\n".join(map(str, list(dict.fromkeys(paths))[:_MOST_RECENT])))


def _settings() -> QSettings:
    path = Path(user_folders().user_config_dir) / "window.ini"
    return QSettings(str(path), QSettings.Format.IniFormat)
