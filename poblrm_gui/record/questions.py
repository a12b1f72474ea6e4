"""What the user is asked before work could be lost. Each gives the button that was pressed."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from PySide6.QtWidgets import QWidget

from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.record import lacking, same_trial
from poblrm.storage import Holder, Recovery, load_project
from poblrm.values import listed
from poblrm_gui.document import Document
from poblrm_gui.record.copies import Offer
from poblrm_gui.widgets.dialogs import CANCEL, ask
from poblrm_gui.widgets.numbers import counted
from poblrm_gui.widgets.reason import abridged
from poblrm_gui.widgets.text import cut

SAVE, DONT_SAVE, SAVE_AS, REPLACE = "Save", "Don't save", "Save as…", "Replace"
COPY, ANYWAY, SAVE_ANYWAY = "Open a copy", "Open anyway", "Save anyway"
BACKUP, RECOVER, NOT_NOW, DISCARD = "Open the backup", "Recover", "Not now", "Discard"

_MOST_LINES, _LONGEST_LINE = 6, 110
_TWO_RECORDS = "If both are edited, the trial will have two records that cannot be merged."


def unsaved(window: QWidget, document: Document, at_stake: Sequence[str], fault: str) -> str:
    """`fault` is why there is no recovery copy, if there is none."""
    name = document.path.name if document.path else document.project.title
    text = f'Save the changes to "{name[:200]}"?\n\n'
    if not at_stake:
        return ask(window, f"{text}If you do not, they will be lost.", [SAVE, DONT_SAVE, CANCEL])
    fate = (
        "they will be lost for good, because no recovery copy can be written"
        if fault
        else "they stay in a recovery copy on this computer, which the welcome page offers"
    )
    text += f"These entries are not saved:\n{_lines(at_stake)}\n\nIf you do not save, {fate}."
    return ask(window, text, [SAVE, DONT_SAVE, CANCEL], _in_full(at_stake))


def not_saved(window: QWidget, error: InputError) -> str:
    text = f"{error}\n\nYour work is still open, and can be saved somewhere else."
    return ask(window, text, [SAVE_AS, CANCEL])


def not_opened(window: QWidget, error: InputError, backup: Path | None = None) -> str:
    text = f"The project was not opened.\n\n{error}"
    if backup:
        text += "\n\nIts backup holds the save before the last one, and opens as a copy."
        return ask(window, text, [BACKUP, CANCEL])
    return ask(window, text, ["OK"])


def elsewhere(path: Path, others: Iterable[Holder]) -> str:
    """A sentence, if another window has the file open."""
    computers = sorted({cut(holder.computer, 64) for holder in others})
    named = [f'"{name}"' for name in computers if name]
    where = f", on the computer {listed(named)}" if named else ""
    return f"{path.name} is open in another POBLRM window{where}." if computers else ""


def open_elsewhere(window: QWidget, where: str) -> str:
    return ask(window, f"{where}\n\n{_TWO_RECORDS}", [COPY, ANYWAY, CANCEL])


def save_elsewhere(window: QWidget, where: str) -> str:
    return ask(window, f"{where}\n\n{_TWO_RECORDS}", [SAVE_AS, SAVE_ANYWAY, CANCEL])


def replace(window: QWidget, path: Path, old: Project | None, new: Project, also: str) -> str:
    """`old` is what the file holds, which this window has not seen."""
    if old is None:
        text = f"{path.name} holds something that cannot be read as a project."
    elif same_trial(old, new) or (not old.log and old.title == new.title):
        text = f"{path.name} holds another version of this trial ({_size(old)})."
        if lost := lacking(old, new):
            text += f" Yours lacks these entries:\n{_lines(lost)}"
    else:
        text = f'{path.name} holds another trial: "{cut(old.title, 120)}" ({_size(old)}).'
    advice = (
        "Save yours under another name, or replace the file. "
        "What it holds is then kept beside it, with the date in its name."
    )
    return ask(window, "\n\n".join(filter(None, (text, also, advice))), [SAVE_AS, REPLACE, CANCEL])


def recover(window: QWidget, offer: Offer, path: Path, filed: Project | None) -> str:
    """`filed` is what was about to be opened from `path`."""
    parts = [_left(offer.copy, offer.project)]
    if (origin := offer.copy.origin) and origin.path != path:
        parts[0] += f" Its file was then {origin.path}."
    if ahead := lacking(offer.project, filed):
        parts.append(f"It holds these entries, which the file lacks:\n{_lines(ahead)}")
    if behind := filed and lacking(filed, offer.project):
        parts.append(f"But it lacks these, which the file holds:\n{_lines(behind)}")
    choices = [RECOVER, NOT_NOW, f"{DISCARD}…", CANCEL]
    if behind:
        choices[:2] = NOT_NOW, RECOVER
    return ask(window, "\n\n".join([*parts, "Recover it?"]), choices, _in_full(ahead))


def discard(window: QWidget, copy: Recovery) -> str:
    text = f"{left_behind(copy)}\n\nDiscard it for good?"
    return ask(window, text, [DISCARD, CANCEL])


def left_behind(copy: Recovery) -> str:
    try:
        return _left(copy, load_project(copy.path))
    except InputError:
        return f"Unsaved work was kept in {copy.path}, and cannot be read."


def _left(copy: Recovery, project: Project) -> str:
    origin = copy.origin
    name = origin.path.name if origin else project.title[:120] or "Untitled"
    facts = [
        *([_size(project)] if project.conduct.cohorts else []),
        *([] if origin else ["never saved"]),
        *([f"last changed {time:%Y-%m-%d %H:%M}"] if (time := copy.time) else []),
    ]
    return f'A recovery copy holds unsaved work on "{name}" ({", ".join(facts)}).'


def _size(project: Project) -> str:
    count = len(project.conduct.cohorts)
    return counted(count, "cohort") if count else "no cohorts"


def _lines(lines: Sequence[str]) -> str:
    """Few and short enough that two such lists fit on a small screen."""
    return abridged([f"• {cut(line, _LONGEST_LINE)}" for line in lines], _MOST_LINES)


def _in_full(lines: Sequence[str]) -> str:
    shortened = len(lines) > _MOST_LINES or any(len(line) > _LONGEST_LINE for line in lines)
    return "\n".join(lines) if shortened else ""
