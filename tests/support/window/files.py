"""Entering cohorts in a window, and looking at what it leaves on disk."""

from pathlib import Path

from poblrm_gui import preferences
from poblrm_gui.widgets.waiting import finish_file_tasks
from support.projects import cohorts

ROWS = cohorts((1, 3, 0), (2, 3, 1), (4, 3, 2))


def enter(window):
    """Enters the next of the three cohorts."""
    project = window.document.project
    window.document.edit(project.with_cohorts(ROWS[: len(project.conduct.cohorts) + 1]), "add")


def run_trial(window, path, saved, entered):
    """Opens the file, and saves after each of the first cohorts."""
    assert window.files.open(path)
    for number in range(entered):
        enter(window)
        if number < saved:
            assert window.files.save()
    # The window looks at the file after a save, and Windows cannot move one that is being read.
    finish_file_tasks()


def crash(window):
    """Leaves the copy behind, as a killed program does."""
    (copy,) = copies()
    kept = {each: each.read_bytes() for each in copy.parent.iterdir() if each.suffix != ".lock"}
    window.files._replace(None)
    for each, content in kept.items():
        each.write_bytes(content)


def copies():
    """Gives the paths of all the recovery copies."""
    return list(Path(preferences.user_folders().user_data_dir).glob("recovery/*.json"))


def names(folder):
    return {each.name for each in folder.iterdir()}
