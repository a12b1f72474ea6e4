"""The settings of the paper's searches, at the left of the Calibrate page's second tab.

The grids, the start and alpha are kept in the project, so changing one is an edit that can be
undone. The other *choices* are kept here, under the names of the arguments of `plan_search`.

A search looks for the best prior. A parameter's *grid* is the values to try for it, and its *start*
is where the search begins. *Alpha* is the significance level of the search's comparisons, and the
*cap* limits the share of patients treated at an overdose. A *run* is a search's stored record.

There are three methods. The *cyclic* search varies one parameter at a time, a *race* drops poor
priors round by round, and a *grid* search scores them all in full, and so has no use for alpha. The
choice "scenarios" is either the key of a subset, such as "all", or a tuple of the names that were
ticked by hand.
"""

from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal, Slot
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from poblrm import limits, tuning
from poblrm.errors import InputError
from poblrm.methods import Design
from poblrm.project import CalibrationRun, Project, Search
from poblrm_gui.pages.calibrate import tips
from poblrm_gui.pages.calibrate.grids import GridEditor, OptionalField
from poblrm_gui.pages.page import Page
from poblrm_gui.widgets.fields import ChoiceField, Field, NumberField, RangeField, SwitchField
from poblrm_gui.widgets.layout import STRETCH, Card, add, column, form, panel, scrolled, stretched

_DEFAULT_CHOICES: dict[str, Any] = {
    "method": "cyclic",
    # The command line uses "ben2", which is only the easiest and the hardest scenario. Under
    # stopping rules, two scenarios can lead to a far worse prior.
    "scenarios": "all",
    # For each scenario and prior. One scenario's PCS then has a standard error of at most 1.1
    # percentage points.
    "trials": 2_000,
    "seed": None,
    "overdose_cap": None,
    "random_start": False,
}
"""The choices at first. A seed of None is the project's, and a cap of None is no cap."""


class SearchSettings(Card):
    """The fields that describe a search, from which `search` makes one."""

    changed = Signal()
    """A choice that is not part of the project has changed."""

    def __init__(self, page: Page) -> None:
        super().__init__()
        self._page = page
        self._choices = dict(_DEFAULT_CHOICES)
        self._design_name: str | None = None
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
        self.picked.itemChanged.connect(self._choose_ticked)
        top = form(self.design, self.method)
        numbers = form(self.trials, self.alpha, self.cap, columns=3)
        self.inputs = panel(
            column(top, self.subset, self.picked, numbers, self.random, self.editor, STRETCH)
        )
        add(self.body, stretched(scrolled(self.inputs)))
        self.setFixedWidth(380)

    @property
    def chosen(self) -> Design:
        """The design that was chosen or, if it is gone or none was, the project's default."""
        project = self._page.project
        for design in project.designs:
            if design.name == self._design_name:
                return design
        return project.design()

    def search(self, **overrides: Any) -> Search:
        """Return the search that the fields describe, with any choices overridden.

        Raises `InputError` if it cannot be run.
        """
        fields = self.findChildren(Field)
        if any(field.error.text() and not field.isHidden() for field in fields):
            raise InputError("mend the marked field, or press Esc in it")
        if self._choices["scenarios"] == ():
            raise InputError("tick at least one scenario")
        choices = self._choices | overrides
        return tuning.plan_search(self._page.project, self.chosen.name, **choices)

    def show_project(self) -> None:
        """Bring every field up to date with the project and the choices."""
        project = self._page.project
        design = self.chosen
        choices = self._choices
        if design.name != self._design_name:
            self._design_name = design.name
            self._take_stored_choices(project, design)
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

    def _take_stored_choices(self, project: Project, design: Design) -> None:
        """Take the choices of the design's stored run, so that Start resumes it."""
        run = tuning.stored_run(project, design, CalibrationRun)
        if run is not None:
            self._choices.update({key: getattr(run.search, key) for key in _DEFAULT_CHOICES})
        # None follows the project's seed, also when that is changed.
        if run is None or run.search.seed == project.seed:
            self._choices["seed"] = None

    def _show_scenarios(self, project: Project) -> None:
        """Show the subset and, if the scenarios are picked by hand, the list to tick them in."""
        choice = self._choices["scenarios"]
        names = [scenario.name for scenario in project.scenarios]
        by_hand = isinstance(choice, tuple)
        self.subset.set_value("picked" if by_hand else choice)
        self.picked.setVisible(by_hand)
        if not by_hand:
            return
        # Scenarios that have been deleted are no longer picked.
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
    def _choose_ticked(self) -> None:
        ticked = (each for each in self._items() if each.checkState() == Qt.CheckState.Checked)
        self._choose("scenarios", tuple(item.text() for item in ticked))

    def _choose(self, key: str, value: object) -> None:
        self._choices[key] = value
        self.changed.emit()

    def _choose_design(self, name: str) -> None:
        self._design_name = name
        self._take_stored_choices(self._page.project, self.chosen)
        self.changed.emit()

    def _set_subset(self, subset: str) -> None:
        """Take a named subset of the scenarios or, for "picked", a tuple of their names."""
        if subset != "picked":
            self._choose("scenarios", subset)
        elif not isinstance(self._choices["scenarios"], tuple):
            # Picking by hand begins with nothing ticked.
            self._choose("scenarios", ())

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
        """Make the edit or, if it changes nothing, only have the fields shown again."""
        if project == self._page.project:
            # A blank stands for a value, which must come back into view.
            self.changed.emit()
        else:
            self._page.edit(project, text)
