"""The open project, with its file's path, its undo history and its log.

A project is an immutable value, so the pages change it only by handing a new one to the
`Document`. Two histories are kept. The undo history goes back and forth. The trial's log is only
ever added to, so undoing a logged edit adds another entry. An *amendment* is an edit that does
more to a trial under way than add cohorts and settle outcomes: the user must give a reason for it.

`state_of(project)` is all that a recommendation depends on. That is the cohorts, and the `locked`
part, called "the design" here: the seed, grid, trial's settings, orderings and running design.
"""

from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from poblrm.conduct import Recommendation
from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.record import (
    Resolution,
    changes,
    is_amendment,
    recorded,
    state_of,
    with_decision,
    with_explanation,
    with_shown,
)
from poblrm_gui.widgets.amendment import AmendmentView
from poblrm_gui.widgets.reason import ask_reason
from poblrm_gui.widgets.text import no_mnemonic
from poblrm_gui.workers import Workers


class Document(QObject):
    """Holds the open project, and announces each change to it.

    It lives as long as its project is open. Opening another project makes a new document.
    """

    logged = Signal()
    """The log has grown. This precedes `changed`, so that it is on disk before it is shown."""
    superseding = Signal()
    """The trial's data or design is about to change, and with it the advice."""
    changed = Signal()
    """`project` is a new value."""
    declined = Signal()
    """An amendment was called off: show the project as it is."""
    revisited = Signal(str)
    """An edit was undone or redone. It carries the name of the page where the edit was made."""
    saved = Signal()
    """The project has been written to `path`."""

    def __init__(
        self, project: Project, path: Path | None, workers: Workers, parent: QObject
    ) -> None:
        super().__init__(parent)
        self._workers = workers
        self._project = project
        self._saved_log = project.log
        self._last_design_reason = ""
        self._asking_for_reason = False
        self.path = path
        """The project's file, or None if it has none yet."""
        self.history = QUndoStack(self)

    @property
    def project(self) -> Project:
        """The project as it is now."""
        return self._project

    @property
    def modified(self) -> bool:
        """Whether there is anything to save: an edit, or a new entry in the log."""
        return not self.history.isClean() or self.log_unsaved

    @property
    def log_unsaved(self) -> bool:
        """Whether the log has changed since the project was opened or last saved."""
        return self._project.log is not self._saved_log

    def edit(self, project: Project, text: str, page: str = "") -> bool:
        """Replace the project, as one step that can be undone, and log the change if need be.

        Parameters
        ----------
        project
            The edited project. Its log is ignored: the document's own is carried on.
        text
            What the Undo command calls this step.
        page
            The name of the page to show when the step is undone or redone.

        Returns
        -------
        bool
            False if the edit is an amendment and the user gave no reason. Nothing has changed then.
            An edit that changes nothing gives True, and adds no step.
        """
        before = self._project
        changed_parts = {
            key: new for key, new in project if key != "log" and new != getattr(before, key)
        }
        if not changed_parts:
            return True
        reason = self._reason_for(before, project)
        if reason is None:
            self.declined.emit()
            return False
        self._announce_superseding(before, project)
        if self._project is not before:
            # A worker's result arrived while the user was typing the reason, or the log has grown.
            project = self._project.edit(**changed_parts)
        # The log's entry is made here, since Qt would swallow an error raised inside the push.
        after = recorded(self._project, project, reason)
        self.history.push(_Edit(self, after, " ".join(text.split()), page))
        return True

    def undo(self) -> None:
        """Take back the last edit. Taking back a cohort is an amendment, and needs a reason."""
        self._move_in_history(back=True)

    def redo(self) -> None:
        """Make the last undone edit again, asking for a reason if it is an amendment."""
        self._move_in_history(back=False)

    def record_shown(self, project: Project, recommendation: Recommendation) -> None:
        """Log a recommendation that is on the screen, and was computed from `project`.

        Nothing is logged if the design or the cohorts have changed since.
        """
        if state_of(project) == state_of(self._project):
            self._extend_log(with_shown(self._project, recommendation))

    def decide(
        self, project: Project, recommendation: Recommendation, resolution: Resolution
    ) -> None:
        """Log the committee's decision on advice that was computed from `project`.

        Raise `InputError` if the design or the cohorts have changed since.
        """
        if state_of(project) != state_of(self._project):
            raise InputError("the trial has changed since this advice was given")
        self._extend_log(with_decision(self._project, recommendation, resolution))

    def explain(self, reason: str) -> None:
        """Log the user's account of the warnings about the log, such as an outside edit."""
        self._extend_log(with_explanation(self._project, reason))

    def mark_saved(self, path: Path) -> None:
        """Note that the project, as it is now, has been written to `path`."""
        self.path = path
        self._saved_log = self._project.log
        self.history.setClean()
        self.saved.emit()

    def mark_unsaved(self) -> None:
        """Note that no file holds this project, so that it counts as modified."""
        self._saved_log = None
        self.history.resetClean()

    def _move_in_history(self, *, back: bool) -> None:
        """Undo or redo one step, unless it is an amendment for which the user gives no reason."""
        # The index is that of the next step to redo. The one before it is the next to undo.
        index = self.history.index()
        step = self.history.command(index - 1 if back else index)
        if not isinstance(step, _Edit):
            return
        goal = step.before if back else step.after
        reason = self._reason_for(self._project, goal)
        # A worker's result may have become the last step while the user was typing the reason.
        if reason is not None and self.history.index() == index:
            step.reason = reason
            self._announce_superseding(self._project, goal)
            self.history.setIndex(index - 1 if back else index + 1)

    def _announce_superseding(self, before: Project, after: Project) -> None:
        """Emit `superseding` if the change touches anything that the advice depends on."""
        if state_of(before) != state_of(after):
            self.superseding.emit()

    def _reason_for(self, before: Project, after: Project) -> str | None:
        """Return the user's reason for a change: "" if it needs none, and None if none is given."""
        if not is_amendment(before, after):
            return ""
        # A field that loses the focus to the dialog may offer its edit a second time.
        if self._asking_for_reason:
            return None
        old = state_of(before)
        new = state_of(after)
        amends_design = old.locked != new.locked
        self._asking_for_reason = True
        try:
            reason = ask_reason(
                self,
                "Amend the design" if amends_design else "Amend the trial's data",
                "The trial is under way, so this change goes into its log with your reason.",
                changes(old, new),
                self._last_design_reason if amends_design else "",
                AmendmentView(before, after, self._workers) if amends_design else None,
            )
        finally:
            self._asking_for_reason = False
        # One amendment of a design often takes several edits, so its reason is offered again.
        if reason and amends_design:
            self._last_design_reason = reason
        return reason

    def _extend_log(self, project: Project) -> None:
        """Take a project that differs at most by new entries in its log. This cannot be undone."""
        if project.log is not self._project.log:
            self._set_project(project)

    def _set_project(self, project: Project, page_to_show: str = "") -> None:
        """Make this the document's project, and emit the signals that say so."""
        old = self._project
        self._project = project
        if project.log is not old.log:
            self.logged.emit()
        self.changed.emit()
        if page_to_show:
            self.revisited.emit(page_to_show)


class _Edit(QUndoCommand):
    """One step of the undo history: the project before an edit, and after it."""

    def __init__(self, document: Document, project: Project, text: str, page: str) -> None:
        super().__init__(no_mnemonic(text))
        self._document = document
        self.before = document.project
        self.after = project
        self.reason = ""
        """The user's reason for the undo or redo that is about to happen."""
        self._text = text
        self._page = page
        self._ever_undone = False

    def redo(self) -> None:
        """Apply the edit. Qt also calls this when the step is first pushed."""
        if self._ever_undone:
            self._return_to(self.after, "Redo")
        else:
            # A result that arrives from a worker must not pull the user away from another page.
            self._document._set_project(self.after)

    def undo(self) -> None:
        """Take the edit back."""
        self._ever_undone = True
        self._return_to(self.before, "Undo")

    def _return_to(self, project: Project, verb: str) -> None:
        """Restore an earlier project, but with today's log and any entry that this adds to it."""
        reason = f'{verb} of "{self._text}"'
        if self.reason:
            reason += f": {self.reason}"
        logged = recorded(self._document.project, project, reason)
        self._document._set_project(logged, self._page)
