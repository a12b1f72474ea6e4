"""Message boxes and file dialogs that take and give plain values.

The file dialogs start in the folder that was used last. Their `kinds` is a Qt file filter, such as
"Tables (*.csv *.xlsx)" or "PNG (*.png);;SVG (*.svg)".
"""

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
from poblrm_gui.widgets.waiting import run_file_task

CANCEL = "Cancel"

# Runs of white space, and of the characters that Windows forbids in a file's name.
_UNFIT_FOR_A_NAME = re.compile(r'[\s<>:"/\\|?*]+')
_LONGEST_NAME = 100
"""A suggested file name is cut to so many characters, since file systems refuse very long ones."""


def ask(parent: QWidget | None, text: str, choices: Sequence[str], details: str = "") -> str:
    """Show a message with a button for each choice, and return the choice that was pressed.

    The first choice is the default, and Esc gives the last. `details` are shown on request.
    """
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
    for choice, button in zip(choices, buttons, strict=True):
        if button is box.clickedButton():
            return choice
    return choices[-1]


def warn(parent: QWidget | None, text: str, details: str = "") -> None:
    """Show a message with only an OK button."""
    ask(parent, text, ["OK"], details)


def choose_to_open(parent: QWidget, title: str, kinds: str) -> Path | None:
    """Ask for a file to read. Return None if the user cancels."""
    folder = _reachable_or_home(parent, _last_folder())
    name, _ = QFileDialog.getOpenFileName(parent, title, str(folder), kinds)
    if not name:
        return None
    path = Path(name)
    _remember_folder_of(path)
    return path


def choose_to_save(parent: QWidget, title: str, suggestion: str | Path, kinds: str) -> Path | None:
    """Ask for a file to write. Return None if the user cancels.

    `suggestion` is a whole path, or any text to make a file's name of. The path that is returned
    ends in one of the suffixes of `kinds`.
    """
    if isinstance(suggestion, str):
        # The end is kept, because it holds the suffix.
        suggested_name = _UNFIT_FOR_A_NAME.sub(" ", suggestion).strip()[-_LONGEST_NAME:]
        suggestion = _last_folder() / suggested_name
    suggestion = _reachable_or_home(parent, suggestion.parent) / suggestion.name
    name, chosen_kind = QFileDialog.getSaveFileName(parent, title, str(suggestion), kinds)
    if not name:
        return None
    path = Path(name)
    if path.suffix.lower() not in _suffixes(kinds):
        path = path.with_name(path.name + _suffixes(chosen_kind or kinds)[0])
        # The dialog asked about overwriting only for the name without this suffix.
        if not _may_write(parent, path):
            return None
    _remember_folder_of(path)
    return path


def _suffixes(kinds: str) -> list[str]:
    """Return the suffixes in a file filter, such as [".csv", ".xlsx"]."""
    return re.findall(r"\*(\.\w+)", kinds)


def _may_write(parent: QWidget, path: Path) -> bool:
    """Return whether the path is known to be free, or the user agrees to replace its file."""
    if _exists(parent, path) is False:
        return True
    return ask(parent, f"{path.name} already exists. Replace it?", ["Replace", CANCEL]) != CANCEL


def _exists(parent: QWidget, path: Path) -> bool | None:
    """Return whether the path exists, or None if its drive does not answer."""
    try:
        return run_file_task(parent, path, partial(os.path.exists, path))
    except InputError:
        return None


def _reachable_or_home(parent: QWidget, folder: Path) -> Path:
    """Return the folder, or the user's home if it is lost: a dialog would freeze on it."""
    return folder if _exists(parent, folder) else Path.home()


def _last_folder() -> Path:
    return Path(preferences.recall("folder") or Path.home())


def _remember_folder_of(path: Path) -> None:
    preferences.remember("folder", str(path.parent))
