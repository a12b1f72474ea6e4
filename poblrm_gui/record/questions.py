"""What the user is asked or told when a project is opened, saved or closed, and work could be lost.

Each `ask_` or `tell_` function shows a message box, and returns the text of the button that was
pressed. It only asks: the caller acts on the answer. The first button is the default.

A *recovery copy* holds unsaved work in the user's own folder. *Entries* are what a user entered
for the trial, such as cohorts and decisions. `lost_if_replaced(a, b)` gives a sentence for each
that project a holds and b does not.
"""

from collections.abc import Iterable, Sequence
from pathlib import Path

from PySide6.QtWidgets import QWidget

from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.record import lost_if_replaced, same_trial
from poblrm.storage import Holder, Recovery, load_project
from poblrm.values import listed
from poblrm_gui.document import Document
from poblrm_gui.record.copies import LoadedCopy
from poblrm_gui.widgets.dialogs import CANCEL, ask
from poblrm_gui.widgets.numbers import counted
from poblrm_gui.widgets.reason import abridged
from poblrm_gui.widgets.text import cut

# The buttons.
SAVE = "Save"
DONT_SAVE = "Don't save"
SAVE_AS = "Save as…"
SAVE_ANYWAY = "Save anyway"
REPLACE = "Replace"
OPEN_COPY = "Open a copy"
OPEN_ANYWAY = "Open anyway"
OPEN_BACKUP = "Open the backup"
RECOVER = "Recover"
NOT_NOW = "Not now"
DISCARD = "Discard"

# A list of entries is kept short enough that two of them fit on a small screen.
_MOST_LINES = 6
_LONGEST_LINE = 110
# Names are cut to so many characters, only to keep a message box small.
_LONGEST_NAME = 200
_LONGEST_TITLE = 120
_LONGEST_COMPUTER_NAME = 64

_TWO_RECORDS = "If both are edited, the trial will have two records that cannot be merged."


def ask_to_save(
    window: QWidget, document: Document, unsaved_entries: Sequence[str], autosave_fault: str
) -> str:
    """Ask whether to save a modified document before leaving it, and say what is at stake.

    `autosave_fault` is why the recovery copy could not be written, or "" if it is up to date.
    """
    name = document.path.name if document.path else document.project.title
    text = f'Save the changes to "{name[:_LONGEST_NAME]}"?\n\n'
    choices = [SAVE, DONT_SAVE, CANCEL]
    if not unsaved_entries:
        return ask(window, f"{text}If you do not, they will be lost.", choices)
    if autosave_fault:
        fate = "they will be lost for good, because no recovery copy can be written"
    else:
        fate = "they stay in a recovery copy on this computer, which the welcome page offers"
    text += f"These entries are not saved:\n{_short_list(unsaved_entries)}\n\n"
    text += f"If you do not save, {fate}."
    return ask(window, text, choices, _full_list(unsaved_entries))


def tell_not_saved(window: QWidget, error: InputError) -> str:
    """Say why a save failed, and offer to save somewhere else."""
    text = f"{error}\n\nYour work is still open, and can be saved somewhere else."
    return ask(window, text, [SAVE_AS, CANCEL])


def tell_not_opened(window: QWidget, error: InputError, backup: Path | None = None) -> str:
    """Say why a file was not opened, and offer its backup if it has one."""
    text = f"The project was not opened.\n\n{error}"
    if backup:
        text += "\n\nIts backup holds the save before the last one, and opens as a copy."
        return ask(window, text, [OPEN_BACKUP, CANCEL])
    return ask(window, text, ["OK"])


def open_elsewhere_text(path: Path, other_windows: Iterable[Holder]) -> str:
    """Return a sentence that says where else the file is open, or "" if it is open nowhere else."""
    computers = sorted({cut(other.computer, _LONGEST_COMPUTER_NAME) for other in other_windows})
    if not computers:
        return ""
    names = [f'"{name}"' for name in computers if name]
    where = f", on the computer {listed(names)}" if names else ""
    return f"{path.name} is open in another POBLRM window{where}."


def ask_to_open_anyway(window: QWidget, open_elsewhere: str) -> str:
    """Ask how to open a file that another window has open, as `open_elsewhere` says."""
    return ask(window, f"{open_elsewhere}\n\n{_TWO_RECORDS}", [OPEN_COPY, OPEN_ANYWAY, CANCEL])


def ask_to_save_anyway(window: QWidget, open_elsewhere: str) -> str:
    """Ask whether to save to a file that another window has open, as `open_elsewhere` says."""
    return ask(window, f"{open_elsewhere}\n\n{_TWO_RECORDS}", [SAVE_AS, SAVE_ANYWAY, CANCEL])


def ask_to_replace(
    window: QWidget, path: Path, in_file: Project | None, ours: Project, open_elsewhere: str
) -> str:
    """Ask whether to save over a file whose content this window has not seen.

    `in_file` is None if that content is not a project. `open_elsewhere` is a sentence to add, or
    "" if no other window has the file open.
    """
    if in_file is None:
        text = f"{path.name} holds something that cannot be read as a project."
    elif same_trial(in_file, ours) or (not in_file.log and in_file.title == ours.title):
        text = f"{path.name} holds another version of this trial ({_cohort_count(in_file)})."
        only_in_file = lost_if_replaced(in_file, ours)
        if only_in_file:
            text += f" Yours lacks these entries:\n{_short_list(only_in_file)}"
    else:
        title = cut(in_file.title, _LONGEST_TITLE)
        text = f'{path.name} holds another trial: "{title}" ({_cohort_count(in_file)}).'
    if open_elsewhere:
        text += f"\n\n{open_elsewhere}"
    text += (
        "\n\nSave yours under another name, or replace the file. "
        "What it holds is then kept beside it, with the date in its name."
    )
    return ask(window, text, [SAVE_AS, REPLACE, CANCEL])


def ask_to_recover(window: QWidget, loaded: LoadedCopy, path: Path, in_file: Project) -> str:
    """Ask whether to open a recovery copy in place of `in_file`, which was read from `path`.

    The answer is `RECOVER`, `NOT_NOW`, `CANCEL`, or "Discard…", which is not equal to `DISCARD`.
    """
    only_in_copy = lost_if_replaced(loaded.project, in_file)
    only_in_file = lost_if_replaced(in_file, loaded.project)

    text = _describe_readable_copy(loaded.copy, loaded.project)
    origin = loaded.copy.origin
    if origin and origin.path != path:
        text += f" Its file was then {origin.path}."
    if only_in_copy:
        text += f"\n\nIt holds these entries, which the file lacks:\n{_short_list(only_in_copy)}"
    if only_in_file:
        text += f"\n\nBut it lacks these, which the file holds:\n{_short_list(only_in_file)}"
    text += "\n\nRecover it?"

    # Recovering is the default only if it loses nothing.
    first_choices = [NOT_NOW, RECOVER] if only_in_file else [RECOVER, NOT_NOW]
    return ask(window, text, [*first_choices, f"{DISCARD}…", CANCEL], _full_list(only_in_copy))


def ask_to_discard(window: QWidget, copy: Recovery) -> str:
    """Ask whether to delete a recovery copy."""
    text = f"{describe_copy(copy)}\n\nDiscard it for good?"
    return ask(window, text, [DISCARD, CANCEL])


def describe_copy(copy: Recovery) -> str:
    """Return a sentence that says what a recovery copy holds, or that it cannot be read."""
    try:
        return _describe_readable_copy(copy, load_project(copy.path))
    except InputError:
        return f"Unsaved work was kept in {copy.path}, and cannot be read."


def _describe_readable_copy(copy: Recovery, project: Project) -> str:
    """Return a sentence that names the copy's project, with its cohorts and its last change."""
    origin = copy.origin
    name = origin.path.name if origin else (project.title[:_LONGEST_TITLE] or "Untitled")
    facts = []
    if project.conduct.cohorts:
        facts.append(_cohort_count(project))
    if not origin:
        facts.append("never saved")
    last_change = copy.time
    if last_change:
        facts.append(f"last changed {last_change:%Y-%m-%d %H:%M}")
    return f'A recovery copy holds unsaved work on "{name}" ({", ".join(facts)}).'


def _cohort_count(project: Project) -> str:
    count = len(project.conduct.cohorts)
    return counted(count, "cohort") if count else "no cohorts"


def _short_list(lines: Sequence[str]) -> str:
    """Return the first few lines as bullets, each cut to a readable length."""
    return abridged([f"• {cut(line, _LONGEST_LINE)}" for line in lines], _MOST_LINES)


def _full_list(lines: Sequence[str]) -> str:
    """Return all the lines for the box's Details, or "" if `_short_list` leaves nothing out."""
    is_cut = len(lines) > _MOST_LINES or any(len(line) > _LONGEST_LINE for line in lines)
    return "\n".join(lines) if is_cut else ""
