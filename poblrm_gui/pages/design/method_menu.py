"""The menu of "Add a design": each method in words, with a line on when to use it."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QLabel, QMenu, QWidget, QWidgetAction

from poblrm.methods import METHODS, PREFERRED, Design
from poblrm.project import Project
from poblrm_gui.widgets.text import label, sentence

_LINE_MARGINS = (28, 0, 22, 8)
"""The left, top, right and bottom margins in pixels, which set a line under its entry's text."""


def listed_methods() -> dict[str, type[Design]]:
    """Return every method by its key, with the preferred one first."""
    return dict(sorted(METHODS.items(), key=lambda pair: pair[1] is not PREFERRED))


class MethodMenu(QMenu):
    """A menu of every method. `add` is called with the key of the one that is chosen."""

    def __init__(self, parent: QWidget, add: Callable[[str], None]) -> None:
        super().__init__(parent)
        self._add = add

    def follow(self, project: Project) -> None:
        """List the methods. One that cannot run the project's trial is disabled, and says why."""
        self.clear()
        for model, method in listed_methods().items():
            refusal = method.refusal(project.grid, project.trial)
            if refusal:
                words = sentence(refusal)
            elif method.is_slow_on(project.grid):
                words = "It is slow to simulate on so large a grid."
            else:
                words = method.when_to_use
            entry = self.addAction(method.title, partial(self._add, model))
            entry.setEnabled(not refusal)
            entry.setToolTip(words)
            self._add_line(label(words, "caption", wrap=False))

    def _add_line(self, line: QLabel) -> None:
        """Add words that cannot be chosen, and that the arrow keys pass over."""
        line.setContentsMargins(*_LINE_MARGINS)
        holder = QWidgetAction(self)
        holder.setDefaultWidget(line)
        holder.setEnabled(False)
        self.addAction(holder)
