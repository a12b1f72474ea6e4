"""Putting a search's result into its design from the window, for both tabs of the Calibrate page.

The engine objects to a result that did not hold up on fresh patients. The user is then shown the
objection, and may insist.
"""

from poblrm import tuning
from poblrm_gui.pages.page import Page
from poblrm_gui.widgets import dialogs

_KEEP = "Keep my design"
_INSIST = "Use the result anyway"


def use_result(page: Page, run: tuning.TuningRun | None, edit_name: str) -> bool:
    """Adopt a finished run's result as an edit that can be undone, and return whether it was.

    A *run* is the stored record of a search. With none, or an unfinished one, nothing is done.
    `edit_name` names the edit for Undo.
    """
    if run is None or run.validation is None:
        return False
    # `adopt` changes nothing itself. It returns a project with the result in the design or, if it
    # has an objection and is not forced, the project as it was.
    adoption = tuning.adopt(page.project, run)
    if adoption.objection:
        answer = dialogs.ask(page, adoption.objection, [_KEEP, _INSIST, dialogs.CANCEL])
        if answer != _INSIST:
            return False
        adoption = tuning.adopt(page.project, run, force=True)
    return page.edit(adoption.project, edit_name)
