"""Lets the Orderings tab edit a design's own orderings as it does the project's."""

from collections.abc import Callable

from poblrm.editing import Edited, change_item
from poblrm.project import Project
from poblrm_gui.pages.design.section import Change, Editor


class OrderingOwner:
    """An `Editor` whose project has the orderings of the design `name`, if it has its own."""

    def __init__(self, editor: Editor) -> None:
        self._editor, self.workers, self.checks = editor, editor.workers, editor.checks
        self.name: str | None = None

    @property
    def owners(self) -> list[str]:
        return [each.name for each in self._editor.project.designs if each.own_orderings]

    @property
    def project(self) -> Project:
        project = self._editor.project
        if self.name not in self.owners:
            return project
        return project.model_copy(update={"orderings": project.design(self.name).own_orderings})

    def apply(self, change: Change, text: str) -> bool:
        return self._editor.apply(self._real(change), text)

    def attempt(self, make: Callable[[], Change], text: str) -> bool:
        return self._editor.attempt(lambda: self._real(make()), text)

    def _real(self, change: Change) -> Change:
        project = self._editor.project
        if self.name not in self.owners:
            return change
        orderings = (change.project if isinstance(change, Edited) else change).orderings
        index = project.designs.index(project.design(self.name))
        return change_item(project, "designs", index, orderings=orderings)
