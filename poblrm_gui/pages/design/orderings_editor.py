"""Lets the Orderings tab edit a design's own orderings as it does the project's.

Designs share the project's list of orderings, unless one has a list of its own. The tab's parts
know only `project.orderings`. So they are shown a copy of the project with the design's list in
that place, and their edits to it are written back into the design.

An *ordering* lists all the combinations from least to most toxic.
"""

from collections.abc import Callable

from poblrm.editing import Edited, change_item
from poblrm.project import Project
from poblrm_gui.pages.design.section import Change, Editor


class OrderingsEditor:
    """An `Editor` that wraps the page's, for the orderings of the design `design_name`.

    If that is None, or the design has no orderings of its own, everything passes straight through.
    """

    def __init__(self, editor: Editor) -> None:
        self._editor = editor
        self.workers = editor.workers
        self.checks = editor.checks
        self.design_name: str | None = None

    @property
    def owners(self) -> list[str]:
        """The names of the designs that have orderings of their own."""
        return [each.name for each in self._editor.project.designs if each.own_orderings]

    @property
    def project(self) -> Project:
        """The project, with the orderings that are being edited as its `orderings`."""
        project = self._editor.project
        if self.design_name not in self.owners:
            return project
        return project.model_copy(
            update={"orderings": project.design(self.design_name).own_orderings}
        )

    def apply(self, change: Change, text: str) -> bool:
        """Make an edit that Undo names by `text`, and return whether the project changed."""
        return self._editor.apply(self._written_back(change), text)

    def attempt(self, make: Callable[[], Change], text: str) -> bool:
        """Call `make` and apply its change.

        The page shows any `InputError`, and False is returned.
        """
        return self._editor.attempt(lambda: self._written_back(make()), text)

    def _written_back(self, change: Change) -> Change:
        """Return the change to the real project that a change to `self.project` stands for."""
        project = self._editor.project
        if self.design_name not in self.owners:
            return change
        changed_copy = change.project if isinstance(change, Edited) else change
        index = project.designs.index(project.design(self.design_name))
        return change_item(project, "designs", index, orderings=changed_copy.orderings)
