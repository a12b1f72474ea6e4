"""The selected scenario as a heat map, with its correct answer and its difficulty."""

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
from poblrm_gui.widgets.layout import Card, add, column, panel, scrolled
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.numbers import percent
from poblrm_gui.widgets.text import label


class ScenarioDetail(Card):
    def __init__(
        self, project: Project, edit: Callable[[Project, str], object], difficulty: Difficulty
    ) -> None:
        super().__init__("Scenario")
        self._project, self._row = project, 0
        self._edit, self._difficulty = edit, difficulty
        self.grid = DoseGrid("True toxicity on the dose grid")
        self.answer, self.hardness = label(), label(role="caption")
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
        parts = (self.warning, self.answer, self.by_hand, self.hint, self.hardness)
        self._words = scrolled(panel(column(*parts, None, spacing=6)))
        self._box = column((self.grid, 3), (self._words, 2))
        add(self.body, (self._box, 1))
        self.grid.pressed.connect(self._toggle)
        difficulty.changed.connect(self._show_difficulty)

    def set_wide(self, wide: bool) -> None:
        """Put the words beside the grid, not under it."""
        ways = QBoxLayout.Direction
        self._box.setDirection(ways.LeftToRight if wide else ways.TopToBottom)

    def show_scenario(self, project: Project, row: int) -> None:
        self._project, self._row = project, row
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
            self.hardness.setText(self._difficulty.refusal or self._difficulty_words())

    def _difficulty_words(self) -> str:
        scenario = self._project.scenarios[self._row]
        if scenario.correct == ():
            return "The benchmark never stops, so it cannot rate this scenario."
        found = self._difficulty.of(scenario)
        if found is None:
            return "Working out how hard this scenario is…"
        return (
            f"Benchmark PCS: {percent(found.value, 0)} ± {100 * found.margin():.0f}. The lower, "
            "the harder the scenario. A design can do better."
        )

    def _set_by_hand(self, on: bool) -> None:
        scenario = self._project.scenarios[self._row]
        self._set_correct(describe.answer(self._project, scenario).arms if on else None)

    def _toggle(self, cell: Cell) -> None:
        correct, arm = self._project.scenarios[self._row].correct, self.grid.combination
        if correct is not None and arm is not None:
            self._set_correct(tuple(sorted(set(correct) ^ {arm})))

    def _set_correct(self, correct: tuple[int, ...] | None) -> None:
        changed = change_item(self._project, "scenarios", self._row, correct=correct)
        self._edit(changed, "Set correct answer")
