"""Message boxes and file dialogs that take and give plain values."""

import os
import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from poblrm.errors import InputError
from poblrm_gui import preferences
from poblrm_gui.widgets.text import no_mnemonic, set_role
from poblrm_gui.widgets.waiting import patiently

CANCEL = "Cancel"


def ask(parent: QWidget | None, text: str, choices: Sequence[str], details: str = "") -> str:
    """The choice that was pressed. The first is the default, and Esc gives the last."""
    box = QMessageBox(parent)
    box.setWindowTitle("POBLRM")
    box.setIcon(QMessageBox.Icon.Warning)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.setText(text)
    box.setDetailedText(details)
    role = QMessageBox.ButtonRole
    buttons = [box.addButton(no_mnemonic(choice), role.AcceptRole) for choice in choices[:-1]]
    buttons.append(box.addButton(no_mnemonic(choices[-1]), role.RejectRole))
    set_role(buttons[0], "primary")
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])
    box.exec()
    box.deleteLater()
    pressed = (name for name, b in zip(choices, buttons, strict=True) if b is box.clickedButton())
    return next(pressed, choices[-1])


def warn(parent: QWidget | None, text: str, details: str = "") -> None:
    ask(parent, text, ["OK"], details)


def choose_to_open(parent: QWidget, title: str, kinds: str) -> Path | None:
    """`kinds` is a Qt filter, such as "Tables (*.csv *.xlsx)"."""
    name, _ = QFileDialog.getOpenFileName(parent, title, str(_reachable(parent, _folder())), kinds)
    return _remembered(Path(name)) if name else None


def choose_to_save(parent: QWidget, title: str, suggestion: str | Path, kinds: str) -> Path | None:
    """A path that ends in one of the suffixes of `kinds`, such as "PNG (*.png);;SVG (*.svg)"."""
    if isinstance(suggestion, str):
        suggestion = _folder() / re.sub(r'[\s<>:"/\\|?*]+', " ", suggestion).strip()[-100:]
    suggestion = _reachable(parent, suggestion.parent) / suggestion.name
    name, kind = QFileDialog.getSaveFileName(parent, title, str(suggestion), kinds)
    if not name:
        return None
    path = Path(name)
    if path.suffix.lower() not in _suffixes(kinds):
        path = path.with_name(path.name + _suffixes(kind or kinds)[0])
        # The dialog asked about overwriting another name.
        question = f"{path.name} already exists. Replace it?"
        if (
            _exists(parent, path) is not False
            and ask(parent, question, ["Replace", CANCEL]) == CANCEL
        ):
            return None
    return _remembered(path)


def _suffixes(kinds: str) -> list[str]:
    return re.findall(r"\*(\.\w+)", kinds)


def _exists(parent: QWidget, path: Path) -> bool | None:
    """None if its drive does not answer."""
    try:
        return patiently(parent, path, partial(os.path.exists, path))
    except InputError:
        return None


def _reachable(parent: QWidget, folder: Path) -> Path:
    """A file dialog that starts on a lost drive freezes."""
    return folder if _exists(parent, folder) else Path.home()


def _folder() -> Path:
    return Path(preferences.recall("folder") or Path.home())


def _remembered(path: Path) -> Path:
    preferences.remember("folder", str(path.parent))
    return path
