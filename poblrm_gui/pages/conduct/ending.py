"""The end of the trial: the selection, and the others that are also reasonable."""

from collections.abc import Callable

from poblrm.conduct import Recommendation
from poblrm.project import Project
from poblrm_gui.figures.recommendation import wording
from poblrm_gui.figures.recommendation.tables import reasonable_key
from poblrm_gui.widgets import numbers
from poblrm_gui.widgets.layout import Card, Item, add, button, clear, column, panel, scrolled
from poblrm_gui.widgets.text import label


class Ending(Card):
    def __init__(self, go_on: Callable[[], object]) -> None:
        super().__init__("The trial has ended")
        self._lines = column(spacing=8)
        self.further_button = button(
            "Add a further cohort…",
            go_on,
            tip="For patients who were treated although the design had stopped. It needs a reason.",
        )
        add(self.body, (scrolled(panel(self._lines)), 1), self.further_button)

    def present(self, project: Project, found: Recommendation) -> None:
        assert found.stop
        clear(self._lines)
        add(self._lines, label(f"{found.stop.label}.", "muted"))
        if found.combination is None:
            add(self._lines, label("No combination is selected.", "strong"), None)
            return
        others = [_entry(project, found, each) for each in found.reasonable]
        add(self._lines, label("Selected", "heading"), _entry(project, found, found.combination))
        add(self._lines, label("Also reasonable", "heading"), *others or [label("None.")])
        add(self._lines, label(reasonable_key(found), "caption"), None)


def _entry(project: Project, found: Recommendation, combination: int) -> Item:
    arm = found.arm(combination)
    data = f"{arm.dlts}/{arm.patients} DLTs" if arm.patients else "not tried"
    figures = (
        f"{wording.with_interval(arm.on_scale(excess=project.trial.excess))}, {data}\n"
        f"In the target band: {numbers.percent(arm.bands.within, 0)}"
    )
    name = label(wording.numbered(project, arm.combination), "strong")
    return column(name, label(figures), spacing=1)
