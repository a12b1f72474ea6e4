"""What the user is asked before work could be lost. Each gives the button that was pressed."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from poblrm.errors import InputError
from poblrm.storage import Recovery, backup_path, load_project
from poblrm_gui.document import Document
from poblrm_gui.widgets.dialogs import CANCEL, ask
from poblrm_gui.widgets.numbers import counted

SAVE, DONT_SAVE, SAVE_AS, REPLACE = "Save", "Don't save", "Save as…", "Replace"
COPY, ANYWAY, BACKUP = "Open a copy", "Open anyway", "Open the backup"
RECOVER, DISCARD = "Recover", "Discard"


def unsaved(window: QWidget, document: Document) -> str:
    name = document.path.name if document.path else document.project.title
    lost = ", with the newest entries of the trial's log" if document.log_unsaved else ""
    text = f'Save the changes to "{name[:200]}"?\n\nIf you do not, they will be lost{lost}.'
    return ask(window, text, [SAVE, DONT_SAVE, CANCEL])


def not_saved(window: QWidget, error: InputError) -> str:
    text = f"{error}\n\nYour work is still open, and can be saved somewhere else."
    return ask(window, text, [SAVE_AS, CANCEL])


def not_opened(window: QWidget, error: InputError, path: Path | None = None) -> str:
    text = f"The project was not opened.\n\n{error}"
    if path and backup_path(path).is_file():
        text += "\n\nIts backup holds the save before the last one, and opens as a copy."
        return ask(window, text, [BACKUP, CANCEL])
    return ask(window, text, ["OK"])


def open_elsewhere(window: QWidget, where: str) -> str:
    text = f"{where}\n\nIf both are edited, the trial will have two records that cannot be merged."
    return ask(window, text, [COPY, ANYWAY, CANCEL])


def replace(window: QWidget, why: str) -> str:
    text = (
        f"{why}\n\nSave your version under another name, or replace the file. "
        "A replaced version is kept beside it, with the time in its name."
    )
    return ask(window, text, [SAVE_AS, REPLACE, CANCEL])


def recover(window: QWidget, copy: Recovery) -> str:
    return ask(window, f"{left_behind(copy)}\n\nRecover it?", [RECOVER, DISCARD, CANCEL])


def discard(window: QWidget, copy: Recovery) -> str:
    text = f"{left_behind(copy)}\n\nDiscard it for good?"
    return ask(window, text, [DISCARD, CANCEL])


def left_behind(copy: Recovery) -> str:
    try:
        project = load_project(copy.path)
    except InputError:
        return f"POBLRM ended with unsaved work, in {copy.path}."
    origin, cohorts = copy.origin, project.conduct.cohorts
    name = origin.path.name if origin else project.title[:120] or "Untitled"
    facts = [
        *([counted(len(cohorts), "cohort")] if cohorts else []),
        *([] if origin else ["never saved"]),
        *([f"last changed {time:%Y-%m-%d %H:%M}"] if (time := copy.time) else []),
    ]
    return f'POBLRM ended with unsaved work on "{name}" ({", ".join(facts)}).'
