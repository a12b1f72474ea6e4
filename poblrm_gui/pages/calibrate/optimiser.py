"""The Calibrate page's first tab: one button that searches, validates and gives a verdict.

It shows the optimisation under way, or else the one that the project has stored for the design.

An *optimisation* searches for a better design by simulating *scenarios* of true toxicity. Its
*validation* tries the result on fresh patients, and the *verdict* says whether to adopt it.

An optimisation's `validation` is None until it has finished, and `has_work` is true once it has run
a round of simulation. A stored one is *current* while the inputs that it was made from are
unchanged. The *usual set* of scenarios has one for each way that the target can lie on the grid, or
is a sample of those on a large grid.
"""

from functools import partial

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QWidget

from poblrm import tuning
from poblrm.errors import InputError
from poblrm.methods import Design
from poblrm.project import Optimisation, Project
from poblrm.scenario_sets import usual_set
from poblrm_gui.pages.calibrate import tips
from poblrm_gui.pages.calibrate.adoption import use_result
from poblrm_gui.pages.calibrate.job import TuningJob
from poblrm_gui.pages.calibrate.optimised_view import OptimisedView
from poblrm_gui.pages.page import Page
from poblrm_gui.widgets.fields import ChoiceField, SwitchField
from poblrm_gui.widgets.layout import STRETCH, button, column, lay_out, row, stretched
from poblrm_gui.widgets.text import sentence, set_role


class Optimiser(QWidget):
    """The choice of design and the Optimise button, over the view of the search and its result."""

    def __init__(self, page: Page) -> None:
        super().__init__()
        self._page = page
        self.design = ChoiceField[str]("Design", tips.DESIGN, lambda _: self.refresh())
        self.design.caption.hide()
        self.design.setFixedWidth(260)
        self.hold = SwitchField("Hold the prior’s toxicities", tips.HOLD, lambda _: self.refresh())
        self._hold_follows: Optimisation | None = None
        """The stored optimisation that the tick was last set from."""
        self.button = button("Optimise", self.start, "primary", tips.OPTIMISE)
        self.job = TuningJob(page, "Optimise", "optimisation")
        self.job.stepped.connect(self._follow_search)
        self.job.ended.connect(self.refresh)
        self.view = OptimisedView(self.use)
        # With 100 shares against the one of the empty space, the progress strip takes nearly all
        # the spare width while it is shown.
        top = row(
            self.design, self.hold, self.button, stretched(self.job.progress, shares=100), STRETCH
        )
        lay_out(self, column(top, self.job.failure, stretched(self.view)))

    @property
    def chosen(self) -> Design:
        """The design that is chosen in the list."""
        return self._page.project.design(self.design.value())

    @Slot()
    def refresh(self) -> None:
        """Show the project's designs and, unless a search is running, the chosen one's result."""
        self.design.set_choices((each.name, each.name) for each in self._page.project.designs)
        self.design.setEnabled(not self.job.running)
        self.hold.setEnabled(not self.job.running)
        self.button.setEnabled(False)
        if not self.job.running:
            self._show_stored()
            self._offer_to_start()

    def start(self) -> None:
        """Start or resume the optimisation. A project without scenarios is given some first."""
        project = self._project_with_scenarios()
        if project is not self._page.project:
            self._page.edit(project, "Generate scenarios")
        begun = self._begun(project)
        self.job.start(partial(tuning.optimise_design, project, begun), begun)
        self.view.show_search(begun)
        # The focus must not go to Cancel, where a second press of the key would end the search.
        self.view.tabs.setFocus()
        self.refresh()

    def use(self) -> None:
        """Replace the chosen design by the optimised one."""
        design = self.chosen
        stored = tuning.stored_run(self._page.project, design, Optimisation)
        if use_result(self._page, stored, "Use the optimised design"):
            # The button is now disabled, and cannot keep the focus.
            self.view.tabs.setFocus()
            self._page.announced.emit(f'"{design.name}" is now the optimised design.')

    def _begun(self, project: Project) -> Optimisation:
        """Return the optimisation that the button would start or resume."""
        hold = self.hold.value()
        return tuning.begin_optimisation(project, self.chosen.name, hold_toxicities=hold)

    def _project_with_scenarios(self) -> Project:
        """Return the project or, if it has no scenarios, a copy with the usual set."""
        project = self._page.project
        return project if project.scenarios else project.edit(scenarios=usual_set(project))

    def _show_stored(self) -> None:
        """Show the chosen design's stored optimisation: out of date, finished, or stopped."""
        project = self._page.project
        design = self.chosen
        stored = tuning.stored_run(project, design, Optimisation)
        # The tick is set only when another optimisation comes on show. Setting it on every refresh
        # would undo the user's own click on it.
        if stored is not None and stored != self._hold_follows:
            self.hold.set_value(stored.hold_toxicities)
        self._hold_follows = stored
        if stored is None or not tuning.is_current(project, design, stored):
            self.view.show_nothing(out_of_date=stored is not None)
        elif stored.validation is not None:
            in_use = tuning.uses_result(design, stored)
            self.view.show_result(project, stored, stored.validation, in_use)
        else:
            self.view.show_search(stored, "The search was stopped. Resume carries on from here.")

    def _offer_to_start(self) -> None:
        """Label the button for what it would do, or say why the design cannot be optimised."""
        try:
            begun = self._begun(self._project_with_scenarios())
        except InputError as error:
            self.view.status.say(sentence(error.problems[0].cause), "warning")
            return
        shows_result = self.view.use_button.isVisibleTo(self)
        if begun.has_work and begun.validation is None:
            self.button.setText("Resume")
        elif shows_result:
            self.button.setText("Optimise again")
        else:
            self.button.setText("Optimise")
        # With the same start and inputs, it would only find the same result again.
        self.button.setEnabled(begun.validation is None)
        set_role(self.button, "plain" if shows_result else "primary")

    @Slot(object)
    def _follow_search(self, event: object) -> None:
        if isinstance(event, Optimisation):
            self.view.show_search(event)
