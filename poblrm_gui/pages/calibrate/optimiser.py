"""The page's first offer: one button that searches, validates and gives a verdict."""

from functools import partial

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QWidget

from poblrm import tuning
from poblrm.errors import InputError
from poblrm.methods import Design
from poblrm.project import Optimisation, Project
from poblrm.scenario_sets import usual_set
from poblrm.tuning import Stage, begin_optimisation, verdict_of
from poblrm_gui.pages.calibrate import tips
from poblrm_gui.pages.calibrate.optimised_view import OptimisedView
from poblrm_gui.pages.calibrate.outcome import insists
from poblrm_gui.pages.page import Page
from poblrm_gui.widgets.fields import ChoiceField
from poblrm_gui.widgets.layout import button, column, lay_out, row
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.progress import ProgressStrip
from poblrm_gui.widgets.text import sentence, set_role


class Optimiser(QWidget):
    def __init__(self, page: Page) -> None:
        super().__init__()
        self._page = page
        self._live: Optimisation | None = None
        self.design = ChoiceField[str]("Design", tips.DESIGN, lambda _: self.refresh())
        self.design.caption.hide()
        self.design.setFixedWidth(260)
        self.button = button("Optimise", self.start, "primary", tips.OPTIMISE)
        self.progress, self.failure = ProgressStrip(), Notice()
        self.view = OptimisedView(self.use)
        top = row(self.design, self.button, (self.progress, 100), None)
        lay_out(self, column(top, self.failure, (self.view, 1)))

    @property
    def running(self) -> bool:
        return self.progress.job is not None

    @property
    def chosen(self) -> Design:
        return self._page.project.design(self.design.value())

    def refresh(self) -> None:
        project = self._page.project
        self.design.set_choices((each.name, each.name) for each in project.designs)
        self.design.setEnabled(not self.running)
        self.button.setEnabled(False)
        if self.running:
            return
        design, stored = self.chosen, tuning.stored_optimisation(project, self.chosen)
        if not (stored and tuning.is_current_optimisation(project, design, stored)):
            self.view.show_nothing(out_of_date=stored is not None)
        elif stored.validation:
            self.view.show_result(
                project, stored, stored.validation, tuning.uses_result(design, stored)
            )
        else:
            self.view.show_search(stored, "The search was stopped. Resume carries on from here.")
        self._offer()

    def start(self) -> None:
        project = self._with_scenarios()
        if project is not self._page.project:
            self._page.edit(project, "Generate scenarios")
        self.failure.say("")
        self._live = begin_optimisation(project, self.chosen.name)
        job = self._page.workers.start(partial(tuning.optimise_design, project, self._live))
        self.progress.follow(job, "Starting")
        job.stepped.connect(self._follow_job)
        job.refused.connect(self._refuse)
        job.ended.connect(self._end)
        self.view.show_search(self._live)
        # Not to Cancel, where a second press of the key would end the search.
        self.view.tabs.setFocus()
        self.refresh()

    def use(self) -> None:
        project, design = self._page.project, self.chosen
        stored = tuning.stored_optimisation(project, design)
        if not (stored and stored.validation):
            return
        objection = verdict_of(stored.validation).objection
        if not objection or insists(self, objection):
            changed = tuning.with_result(project, design.name, stored.validation.best)
            if self._page.edit(changed, "Use the optimised design"):
                # The button is now disabled, and cannot keep the focus.
                self.view.tabs.setFocus()
                self._page.announced.emit(f'"{design.name}" is now the optimised design.')

    def commit(self) -> None:
        if self._live and self._live.rounds:
            changed = tuning.with_optimisation(self._page.project, self._live)
            self._page.edit(changed, f"Optimise {self._live.start.name}")

    def _with_scenarios(self) -> Project:
        project = self._page.project
        return project if project.scenarios else project.edit(scenarios=usual_set(project))

    def _offer(self) -> None:
        try:
            begun = begin_optimisation(self._with_scenarios(), self.chosen.name)
        except InputError as error:
            self.view.status.say(sentence(error.problems[0].cause), "warning")
            return
        again = self.view.use_button.isVisibleTo(self)
        resumes = bool(begun.rounds) and not begun.validation
        self.button.setText("Resume" if resumes else "Optimise again" if again else "Optimise")
        self.button.setEnabled(begun.validation is None)
        set_role(self.button, "plain" if again else "primary")

    @Slot(object)
    def _follow_job(self, event: object) -> None:
        if isinstance(event, Stage):
            self.progress.activity.setText(event.activity)
        elif isinstance(event, Optimisation):
            self._live = event
            self.view.show_search(event)

    @Slot(object)
    def _refuse(self, error: InputError) -> None:
        self.failure.say(str(error), "error")

    @Slot()
    def _end(self) -> None:
        self.commit()
        if self._live and self._live.validation:
            self._page.announced.emit("The optimisation has finished.")
        self._live = None
        self.refresh()
