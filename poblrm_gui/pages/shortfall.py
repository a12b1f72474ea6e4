"""Says that a design lacks the safe rules, and offers them."""

from collections.abc import Callable

from poblrm.editing import adopt_safe_rules
from poblrm.methods import Design
from poblrm.project import Project
from poblrm_gui.widgets.layout import button
from poblrm_gui.widgets.notice import Notice

_TIP = (
    "Turn on the safe rules that it lacks, and keep all that it has. In a trial under way this is "
    "an amendment."
)


class ShortfallNotice(Notice):
    def __init__(self, edit: Callable[[Project, str], object]) -> None:
        super().__init__()
        self._edit = edit
        self._shown: tuple[Project, str] | None = None
        self.adopt = button("Adopt the safe rules", self._adopt, tip=_TIP)
        self.row.addWidget(self.adopt)

    def present(self, project: Project, design: Design) -> None:
        self._shown = project, design.name
        self.say(design.rules.shortfall, "warning")

    def _adopt(self) -> None:
        if self._shown:
            self._edit(adopt_safe_rules(*self._shown), "Adopt the safe rules")
