"""The card that takes the place of the cohort's form once the design has stopped the trial.

It names the combination that is selected, if any, and the others that may as well be on target.

Those others are called *reasonable*. An *arm* is a combination or the control, the *target band* is
a range round the target toxicity, and a DLT is a dose-limiting toxicity.
"""

from collections.abc import Callable

from poblrm.conduct import Arm, Recommendation
from poblrm.project import Project
from poblrm_gui.figures.recommendation import wording
from poblrm_gui.figures.recommendation.tables import reasonable_key
from poblrm_gui.widgets import numbers
from poblrm_gui.widgets.layout import (
    STRETCH,
    Card,
    Item,
    add,
    button,
    clear,
    column,
    panel,
    scrolled,
    stretched,
)
from poblrm_gui.widgets.text import label


class FinalSelectionCard(Card):
    """Shows the final selection. `go_on` is called if a further cohort is to be entered."""

    def __init__(self, go_on: Callable[[], object]) -> None:
        super().__init__("The trial has ended")
        self._lines = column(spacing=8)
        self.further_button = button(
            "Add a further cohort…",
            go_on,
            tip="For patients who were treated although the design had stopped. It needs a reason.",
        )
        add(self.body, stretched(scrolled(panel(self._lines))), self.further_button)

    def present(self, project: Project, recommendation: Recommendation) -> None:
        """Show why the trial stops, and what is selected. The recommendation must be a stop."""
        assert recommendation.stop
        clear(self._lines)
        add(self._lines, label(f"{recommendation.stop.label}.", "muted"))
        if recommendation.combination is None:
            add(self._lines, label("No combination is selected.", "strong"), STRETCH)
            return
        selected = recommendation.arm(recommendation.combination)
        add(self._lines, label("Selected", "heading"), _arm_lines(project, selected))
        add(self._lines, label("Also reasonable", "heading"))
        for combination in recommendation.reasonable:
            add(self._lines, _arm_lines(project, recommendation.arm(combination)))
        if not recommendation.reasonable:
            add(self._lines, label("None."))
        key = f"{reasonable_key(recommendation)} {recommendation.basis}".strip()
        add(self._lines, label(key, "caption"), STRETCH)


def _arm_lines(project: Project, arm: Arm) -> Item:
    """Return an arm's name, over its estimate, its data and its chance of being on target."""
    # The estimate is of what the trial's target applies to: toxicity, or its excess over the
    # control's. `bands.within` is the probability that this lies in the target band.
    estimate = wording.with_interval(arm.on_scale(excess=project.trial.excess))
    data = f"{arm.dlts}/{arm.patients} DLTs" if arm.patients else "not tried"
    on_target = numbers.percent(arm.bands.within, 0)
    name = label(wording.numbered(project, arm.combination), "strong")
    return column(name, label(f"{estimate}, {data}\nIn the target band: {on_target}"), spacing=1)
