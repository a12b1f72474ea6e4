"""The card that shows the current scenario as a heat map, with its answer and its difficulty.

A *scenario* is a supposed true toxicity for every *arm*, which is a combination or the control. Its
*answer* is the arms whose selection counts as correct. A scenario's `correct` is None if they are
those closest to the target, or else the arms that the user has set by hand: () if only stopping is
correct. The *difficulty* is the benchmark's PCS: how often an ideal design selects correctly.
"""

from collections.abc import Callable

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QBoxLayout

from poblrm.editing import change_item
from poblrm.grid import Cell
from poblrm.project import Project
from poblrm_gui.pages.scenarios import describe
from poblrm_gui.pages.scenarios.difficulty import Difficulty
from poblrm_gui.widgets.fields import SwitchField
from poblrm_gui.widgets.grid.widget import DoseGrid
from poblrm_gui.widgets.layout import STRETCH, Card, add, column, panel, scrolled, stretched
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.numbers import percent
from poblrm_gui.widgets.text import label


class ScenarioDetail(Card):
    """The heat map and its words. `edit` is given a changed project, and a name for Undo."""

    def __init__(
        self, project: Project, edit: Callable[[Project, str], object], difficulty: Difficulty
    ) -> None:
        super().__init__("Scenario")
        self._project = project
        self._row = 0
        self._edit = edit
        self._difficulty = difficulty
        self.grid = DoseGrid("True toxicity on the dose grid")
        self.answer = label()
        self.benchmark = label(role="caption")
        self.by_hand = SwitchField(
            "Set the correct answer by hand",
            "Otherwise the combinations closest to the target are the correct ones.",
            self._set_by_hand,
        )
        self.hint = label(
            "Click a combination, or press Space on it, to mark or unmark it. With none marked, "
            "only stopping is correct.",
            "caption",
        )
        self.warning = Notice()
        words = column(
            self.warning, self.answer, self.by_hand, self.hint, self.benchmark, STRETCH, spacing=6
        )
        self._words = scrolled(panel(words))
        self._box = column(stretched(self.grid, shares=3), stretched(self._words, shares=2))
        add(self.body, stretched(self._box))
        self.grid.pressed.connect(self._toggle_arm)
        difficulty.changed.connect(self._show_difficulty)

    def set_wide(self, wide: bool) -> None:
        """Put the words beside the grid in a wide card, or else under it."""
        ways = QBoxLayout.Direction
        self._box.setDirection(ways.LeftToRight if wide else ways.TopToBottom)

    def show_scenario(self, project: Project, row: int) -> None:
        """Show the scenario in one row of the project's table."""
        self._project = project
        self._row = row
        scenario = project.scenarios[row]
        self.title.setText(scenario.name)
        self.grid.show_picture(describe.scenario_picture(project, scenario))
        self.answer.setText(describe.answer_words(project, scenario))
        self.by_hand.set_value(scenario.correct is not None)
        self.hint.setVisible(scenario.correct is not None)
        self.warning.say(describe.inversion_words(project, scenario), "warning")
        self._show_difficulty()

    @Slot()
    def _show_difficulty(self) -> None:
        if self._row < len(self._project.scenarios):
            self.benchmark.setText(self._difficulty.refusal or self._difficulty_words())

    def _difficulty_words(self) -> str:
        """Return the benchmark's PCS with its 95% margin, or why there is none yet."""
        scenario = self._project.scenarios[self._row]
        if scenario.correct == ():
            return "The benchmark never stops, so it cannot rate this scenario."
        pcs = self._difficulty.of(scenario)
        if pcs is None:
            return "Working out how hard this scenario is…"
        return (
            f"Benchmark PCS: {percent(pcs.value, 0)} ± {100 * pcs.margin():.0f}. The lower, "
            "the harder the scenario. A design can do better."
        )

    def _set_by_hand(self, on: bool) -> None:
        """Start a hand-set answer from the present one, or go back to the closest arms."""
        scenario = self._project.scenarios[self._row]
        self._set_correct(describe.answer(self._project, scenario).arms if on else None)

    def _toggle_arm(self, cell: Cell) -> None:
        """Add the pressed arm to a hand-set answer, or take it out. Any other answer stays.

        The grid has already selected `cell`, so the arm is read from there.
        """
        correct = self._project.scenarios[self._row].correct
        arm = self.grid.combination
        if correct is not None and arm is not None:
            # The symmetric difference (^) adds the arm if it is absent, and otherwise removes it.
            self._set_correct(tuple(sorted(set(correct) ^ {arm})))

    def _set_correct(self, correct: tuple[int, ...] | None) -> None:
        changed = change_item(self._project, "scenarios", self._row, correct=correct)
        self._edit(changed, "Set correct answer")
