"""The choices that make a search. The grids, start and alpha are kept in the project."""

from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal, Slot
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from poblrm import limits, tuning
from poblrm.errors import InputError
from poblrm.methods import Design
from poblrm.project import Project, Search
from poblrm_gui.pages.calibrate import tips
from poblrm_gui.pages.calibrate.grids import GridEditor, OptionalField
from poblrm_gui.pages.page import Page
from poblrm_gui.widgets.fields import ChoiceField, Field, NumberField, RangeField, SwitchField
from poblrm_gui.widgets.layout import Card, add, column, form, panel, scrolled

# Not the command's Ben2: under stopping rules, two scenarios can lead to a far worse prior.
_DEFAULTS: dict[str, Any] = {
    "method": "cyclic",
    "scenarios": "all",
    "trials": 2_000,
    "seed": None,
    "overdose_cap": None,
    "random_start": False,
}


class SearchSettings(Card):
    changed = Signal()
    """A choice that is not part of the project has changed."""

    def __init__(self, page: Page) -> None:
        super().__init__()
        self._page, self._choices = page, dict(_DEFAULTS)
        self._name: str | None = None
        self.design = ChoiceField[str]("Design", tips.DESIGN, self._choose_design)
        self.method = ChoiceField(
            "Method", tips.METHOD, partial(self._choose, "method"), tuning.METHOD_NAMES.items()
        )
        self.subset = ChoiceField("Scenarios", tips.SUBSET, self._set_subset, tips.SUBSETS.items())
        self.picked = QListWidget()
        self.trials = RangeField(
            "Trials", tips.TRIALS, partial(self._choose, "trials"), limits=(1, limits.TRIALS)
        )
        self.alpha = NumberField("Alpha", tips.ALPHA, self._set_alpha)
        self.cap = OptionalField("Overdose cap", tips.CAP, self._set_cap)
        self.random = SwitchField(
            "Random start", tips.RANDOM, partial(self._choose, "random_start")
        )
        self.editor = GridEditor(self._set_grid, self._set_start, self.random.editor)
        self.cap.editor.setPlaceholderText("None")
        self.picked.setAccessibleName("Scenarios to search on")
        self.picked.setFixedHeight(120)
        self.picked.itemChanged.connect(self._pick)
        top = form(self.design, self.method)
        numbers = form(self.trials, self.alpha, self.cap, columns=3)
        parts = (top, self.subset, self.picked, numbers, self.random, self.editor, None)
        self.inputs = panel(column(*parts))
        add(self.body, (scrolled(self.inputs), 1))
        self.setFixedWidth(380)

    @property
    def chosen(self) -> Design:
        project = self._page.project
        return next((each for each in project.designs if each.name == self._name), project.design())

    def search(self, **instead: Any) -> Search:
        """Raises `InputError` if it cannot be run."""
        fields = self.findChildren(Field)
        if any(field.error.text() and not field.isHidden() for field in fields):
            raise InputError("mend the marked field, or press Esc in it")
        if self._choices["scenarios"] == ():
            raise InputError("tick at least one scenario")
        return tuning.plan_search(self._page.project, self.chosen.name, **(self._choices | instead))

    def show_project(self) -> None:
        project, design, choices = self._page.project, self.chosen, self._choices
        if design.name != self._name:
            self._name = design.name
            self._recall(project, design)
        self.design.set_choices((each.name, each.name) for each in project.designs)
        self.design.set_value(design.name)
        self.method.set_value(choices["method"])
        self._show_scenarios(project)
        self.trials.set_value(choices["trials"])
        self.alpha.set_value(tuning.settings_of(project).alpha)
        self.alpha.setEnabled(choices["method"] != "grid")
        self.cap.set_value(choices["overdose_cap"])
        self.random.set_value(choices["random_start"])
        self.editor.show_design(project, design, choices["random_start"])

    def _recall(self, project: Project, design: Design) -> None:
        """Take the choices of the design's stored run, so that Start resumes it."""
        if run := tuning.stored_run(project, design):
            self._choices.update({key: getattr(run.search, key) for key in _DEFAULTS})
        if not run or run.search.seed == project.seed:
            self._choices["seed"] = None

    def _show_scenarios(self, project: Project) -> None:
        choice, names = self._choices["scenarios"], [each.name for each in project.scenarios]
        by_hand = isinstance(choice, tuple)
        self.subset.set_value("picked" if by_hand else choice)
        self.picked.setVisible(by_hand)
        if not by_hand:
            return
        self._choices["scenarios"] = tuple(name for name in names if name in choice)
        self.picked.blockSignals(True)
        if names != [item.text() for item in self._items()]:
            self.picked.clear()
            self.picked.addItems(names)
        for item in self._items():
            ticked = item.text() in choice
            item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
        self.picked.blockSignals(False)

    def _items(self) -> list[QListWidgetItem]:
        return [self.picked.item(row) for row in range(self.picked.count())]

    @Slot()
    def _pick(self) -> None:
        ticked = (each for each in self._items() if each.checkState() == Qt.CheckState.Checked)
        self._choose("scenarios", tuple(item.text() for item in ticked))

    def _choose(self, key: str, value: object) -> None:
        self._choices[key] = value
        self.changed.emit()

    def _choose_design(self, name: str) -> None:
        self._name = name
        self._recall(self._page.project, self.chosen)
        self.changed.emit()

    def _set_subset(self, subset: str) -> None:
        if subset != "picked" or not isinstance(self._choices["scenarios"], tuple):
            self._choose("scenarios", () if subset == "picked" else subset)

    def _set_cap(self, cap: float | None) -> None:
        if cap is not None and not 0 < cap < 1:
            raise InputError("must be a share, such as 0.3 or 30%")
        self._choose("overdose_cap", cap)

    def _set_alpha(self, alpha: float) -> None:
        self._edit(tuning.with_alpha(self._page.project, alpha), "Change alpha")

    def _set_grid(self, key: str, values: tuple[float, ...]) -> None:
        changed = tuning.with_grid(self._page.project, self.chosen, key, values)
        self._edit(changed, f"Change the grid of {tuning.parameter_name(key)}")

    def _set_start(self, key: str, value: float | None) -> None:
        changed = tuning.with_start(self._page.project, self.chosen, key, value)
        self._edit(changed, f"Change the start of {tuning.parameter_name(key)}")

    def _edit(self, project: Project, text: str) -> None:
        if project == self._page.project:
            # A blank stands for a value, which must come back into view.
            self.changed.emit()
        else:
            self._page.edit(project, text)
