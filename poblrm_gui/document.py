"""The open project, with its file, its undo history and its record."""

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
from poblrm_gui.widgets.reason import ask_reason
from poblrm_gui.widgets.text import no_mnemonic


class Document(QObject):
    """Lives as long as its project is open. Opening another makes a new document."""

    logged = Signal()
    """The log has grown. Comes before `changed`, so it can be put on disk before it is shown."""
    superseding = Signal()
    """The trial's data or design is about to change, and with it the advice."""
    changed = Signal()
    declined = Signal()
    """An amendment was called off: show the project as it is."""
    revisited = Signal(str)
    """The name of the page whose edit was undone or redone."""
    saved = Signal()

    def __init__(self, project: Project, path: Path | None, parent: QObject) -> None:
        super().__init__(parent)
        self._project = project
        self._saved_log = project.log
        self._design_reason = ""
        self._asking = False
        self.path = path
        self.history = QUndoStack(self)

    @property
    def project(self) -> Project:
        return self._project

    @property
    def modified(self) -> bool:
        return not self.history.isClean() or self.log_unsaved

    @property
    def log_unsaved(self) -> bool:
        return self._project.log is not self._saved_log

    def edit(self, project: Project, text: str, page: str = "") -> bool:
        """Replace the project, as one step that Undo names by `text`. Its log is ignored.

        An amendment needs a reason from the user. False if none was given, and nothing changed.
        """
        before = self._project
        parts = {key: new for key, new in project if key != "log" and new != getattr(before, key)}
        if not parts:
            return True
        reason = self._ask(before, project) if is_amendment(before, project) else ""
        if reason is None:
            self.declined.emit()
            return False
        self._warn(before, project)
        if self._project is not before:
            # A worker's result arrived while the user was typing the reason, or the log has grown.
            project = self._project.edit(**parts)
        # Qt would swallow an error raised inside the push.
        after = recorded(self._project, project, reason)
        self.history.push(_Edit(self, after, " ".join(text.split()), page))
        return True

    def undo(self) -> None:
        """As the user asks for it: taking back a cohort is an amendment, and needs a reason."""
        self._retrace(back=True)

    def redo(self) -> None:
        self._retrace(back=False)

    def record_shown(self, project: Project, recommendation: Recommendation) -> None:
        """Log a recommendation that is on the screen, and was computed from `project`."""
        if state_of(project) == state_of(self._project):
            self._extend(with_shown(self._project, recommendation))

    def decide(self, project: Project, found: Recommendation, resolution: Resolution) -> None:
        """Log the committee's decision on advice that was computed from `project`."""
        if state_of(project) != state_of(self._project):
            raise InputError("the trial has changed since this advice was given")
        self._extend(with_decision(self._project, found, resolution))

    def explain(self, reason: str) -> None:
        """Log the user's account of the record's warnings."""
        self._extend(with_explanation(self._project, reason))

    def mark_saved(self, path: Path) -> None:
        self.path = path
        self._saved_log = self._project.log
        self.history.setClean()
        self.saved.emit()

    def mark_unsaved(self) -> None:
        """No file holds this project."""
        self._saved_log = None
        self.history.resetClean()

    def _retrace(self, *, back: bool) -> None:
        index = self.history.index()
        step = self.history.command(index - back)
        if not isinstance(step, _Edit):
            return
        goal = step.before if back else step.after
        reason = self._ask(self._project, goal) if is_amendment(self._project, goal) else ""
        # A worker's result may have become the last step while the user was typing the reason.
        if reason is not None and self.history.index() == index:
            step.reason = reason
            self._warn(self._project, goal)
            self.history.setIndex(index - 1 if back else index + 1)

    def _warn(self, before: Project, after: Project) -> None:
        if state_of(before) != state_of(after):
            self.superseding.emit()

    def _ask(self, before: Project, after: Project) -> str | None:
        # A field that loses the focus to the dialog may offer its edit a second time.
        if self._asking:
            return None
        old, new = state_of(before), state_of(after)
        of_design = old.locked != new.locked
        self._asking = True
        try:
            reason = ask_reason(
                self,
                "Amend the design" if of_design else "Amend the trial's data",
                "The trial is under way, so this change goes into its log with your reason.",
                changes(old, new),
                self._design_reason if of_design else "",
            )
        finally:
            self._asking = False
        if reason and of_design:
            self._design_reason = reason
        return reason

    def _extend(self, project: Project) -> None:
        if project.log is not self._project.log:
            self._become(project, "")

    def _become(self, project: Project, page: str) -> None:
        old, self._project = self._project, project
        if project.log is not old.log:
            self.logged.emit()
        self.changed.emit()
        if page:
            self.revisited.emit(page)


class _Edit(QUndoCommand):
    def __init__(self, document: Document, project: Project, text: str, page: str) -> None:
        super().__init__(no_mnemonic(text))
        self._document = document
        self.before, self.after = document.project, project
        self.reason = ""
        self._text, self._page = text, page
        self._undone = False

    def redo(self) -> None:
        if self._undone:
            self._return_to(self.after, "Redo")
        else:
            # A result that arrives from a worker must not pull the user away from another page.
            self._document._become(self.after, "")

    def undo(self) -> None:
        self._undone = True
        self._return_to(self.before, "Undo")

    def _return_to(self, project: Project, verb: str) -> None:
        why = ": ".join(filter(None, (f'{verb} of "{self._text}"', self.reason)))
        logged = recorded(self._document.project, project, why)
        self._document._become(logged, self._page)
