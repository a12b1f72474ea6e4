"""A warning that a design lacks some of the safe rules, with a button that turns them on.

The *safe rules* are a named set of rules that guard patients. The engine words what a design lacks
of them, as its rules' `shortfall`.
"""

from collections.abc import Callable

from poblrm.editing import adopt_safe_rules
from poblrm.methods import Design
from poblrm.project import Project
from poblrm_gui.widgets.layout import button
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.text import tooltip

_MOST_NAMED = 3
"""The warning names so many of the gravest risks and counts the rest. The tooltip names all."""
_TIP = (
    "Turn on the safe rules that it lacks, and keep all that it has. In a trial under way this is "
    "an amendment."
)


class ShortfallNotice(Notice):
    """The warning and its button. `edit` is given the changed project, and a name for Undo."""

    def __init__(self, edit: Callable[[Project, str], object]) -> None:
        super().__init__()
        self._edit = edit
        self._project: Project | None = None
        self._design_name = ""
        self.adopt = button("Adopt the safe rules", self._adopt, tip=_TIP)
        self.row.addWidget(self.adopt)

    def present(self, project: Project, design: Design) -> None:
        """Show what one of the project's designs lacks, or hide if it lacks nothing."""
        self._project = project
        self._design_name = design.name
        self.say(design.rules.shortfall(project.trial, _MOST_NAMED), "warning")
        self.setToolTip(tooltip(design.rules.shortfall(project.trial)))

    def _adopt(self) -> None:
        if self._project is not None:
            self._edit(adopt_safe_rules(self._project, self._design_name), "Adopt the safe rules")
