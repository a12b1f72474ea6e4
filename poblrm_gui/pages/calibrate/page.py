"""Searches for a design's operational prior, and shows the search as it goes."""

from functools import partial

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QTabBar

from poblrm import tuning
from poblrm.errors import InputError
from poblrm.project import Run, Search
from poblrm_gui.document import Document
from poblrm_gui.pages.calibrate.launcher import Launcher
from poblrm_gui.pages.calibrate.optimiser import Optimiser
from poblrm_gui.pages.calibrate.outcome import Outcome, insists
from poblrm_gui.pages.calibrate.settings import SearchSettings
from poblrm_gui.pages.page import Page
from poblrm_gui.widgets.fields import commit_typing
from poblrm_gui.widgets.layout import Card, add, column, panel, row, stacked
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.progress import ProgressStrip
from poblrm_gui.workers import Job, Latest, Work, Workers


class CalibratePage(Page):
    def __init__(self, name: str, document: Document, workers: Workers) -> None:
        super().__init__(name, document, workers)
        self._live: Run | None = None
        self._drawn: Run | None = None
        self._steps: list[tuning.Step] = []
        self._scored: object = None
        self._replay = Latest(workers, self)
        self._replay.succeeded.connect(self._show_steps)
        self.settings, self.launcher = SearchSettings(self), Launcher(self.start, workers)
        self.progress, self.failure = ProgressStrip(), Notice()
        self.outcome = Outcome(self.use_prior, self.score)
        self.no_scenarios = self.scenarios_needed("calibrate on")
        self.settings.body.addWidget(self.launcher)
        self.settings.changed.connect(self.refresh)
        right = column(self.progress, self.failure, (self.outcome, 1))
        self.optimiser, searches = Optimiser(self), panel(row(self.settings, (right, 1)))
        self._stack = stacked(self.optimiser, searches, Card("", self.no_scenarios))
        self.tabs = QTabBar(drawBase=False, expanding=False)
        self.tabs.setAccessibleName("Ways to calibrate")
        for title in ("Optimise", "The paper’s searches"):
            self.tabs.addTab(title)
        self.header.insertSpacing(1, 14)
        self.header.insertWidget(2, self.tabs)
        self.tabs.currentChanged.connect(self.refresh)
        add(self.body, (self._stack, 1))

    @property
    def running(self) -> bool:
        return self.progress.job is not None

    @Slot()
    def refresh(self) -> None:
        if self.tabs.currentIndex() == 0:
            self._stack.setCurrentIndex(0)
            self.optimiser.refresh()
            return
        self._stack.setCurrentIndex(1 if self.project.scenarios or self.running else 2)
        self.settings.show_project()
        self.settings.inputs.setEnabled(not self.running)
        self.outcome.trade_offs.set_ready(not self.running)
        if self.running:
            self.launcher.show_running()
        elif search := self._planned():
            self.launcher.show_search(self.project, search)
        if self._live is None:
            self._show_stored()
        if self._scored is not None and self._scored != self._inputs():
            self.outcome.trade_offs.show_table(None)

    def start(self) -> None:
        if search := self._requested():
            self._live, self._drawn, self._steps = (
                tuning.begin_run(self.project, search),
                None,
                [],
            )
            self._replay.cancel()
            self.outcome.show_running()
            self.outcome.search.show_steps(search, [])
            self.outcome.tabs.setCurrentIndex(0)
            self._launch(partial(tuning.calibrate, self.project, search)).succeeded.connect(
                self._found
            )

    def score(self, over: tuning.Over) -> None:
        if search := self._requested(method="cyclic"):
            self._scored = self._inputs()
            job = self._launch(partial(tuning.trade_off, self.project, search, over))
            job.succeeded.connect(self.outcome.trade_offs.show_table)

    def use_prior(self) -> None:
        name = self.settings.chosen.name
        run = tuning.stored_run(self.project, self.settings.chosen)
        if run and run.best:
            against = tuning.objection(self.project, self.settings.chosen, run)
            if against and not insists(self, against):
                return
            changed = tuning.with_prior(self.project, name, run.best)
            if self.edit(changed, "Use the calibrated prior"):
                # The button is now disabled, and cannot keep the focus.
                self.outcome.tabs.setFocus()
                self.announced.emit(f'"{name}" now has the calibrated prior.')

    def commit(self) -> None:
        self.optimiser.commit()
        self._store()

    def _store(self) -> None:
        if self._live and self._live.evaluations:
            text = f"Calibrate {self._live.search.design}"
            self.edit(tuning.with_run(self.project, self._live), text)

    def _planned(self, **instead: object) -> Search | None:
        try:
            return self.settings.search(**instead)
        except InputError as error:
            self.launcher.show_problem(error)
            return None

    def _requested(self, **instead: object) -> Search | None:
        commit_typing(self)
        return None if self.running else self._planned(**instead)

    def _inputs(self) -> object:
        """What a trade-off table stands on, apart from the settings that its caption names."""
        project, design = self.project, self.settings.chosen
        searched = tuning.grids_of(project, design), tuning.given_start(project, design)
        return design.name, tuning.run_fingerprint(project, design), searched

    def _launch(self, task: Work) -> Job:
        self.failure.say("")
        job = self.workers.start(task)
        self.progress.follow(job, "Starting")
        job.stepped.connect(self._follow_job)
        job.refused.connect(self._refuse)
        job.ended.connect(self._end)
        # Not to Cancel, where a second press of the key would end the search.
        self.outcome.tabs.setFocus()
        self.refresh()
        return job

    def _show_stored(self) -> None:
        project, design = self.project, self.settings.chosen
        run = tuning.stored_run(project, design)
        current = run is not None and tuning.is_current(project, design, run)
        self.outcome.show_run(
            run, current, run is not None and run.best == tuning.values_of(design)
        )
        if run and current and run != self._drawn:
            self._drawn = run
            self._show_steps([])
            self._replay.request(partial(tuning.steps_of, project, run))

    @Slot(object)
    def _show_steps(self, steps: list[tuning.Step]) -> None:
        if self._drawn:
            self.outcome.search.show_steps(self._drawn.search, steps)

    @Slot(object)
    def _follow_job(self, event: object) -> None:
        if isinstance(event, tuning.Stage):
            self.progress.activity.setText(event.activity)
        elif self._live and isinstance(event, Run):
            self._live = event
        elif self._live and isinstance(event, tuning.Step):
            self._steps = tuning.extended(self._steps, event)
            self.outcome.search.show_steps(self._live.search, self._steps, live=True)

    @Slot()
    def _found(self) -> None:
        self.announced.emit("The calibration has finished.")

    @Slot(object)
    def _refuse(self, error: InputError) -> None:
        self.failure.say(str(error), "error")

    @Slot()
    def _end(self) -> None:
        if self._live and self._live.validation:
            self._drawn = self._live
            self._show_steps(self._steps)
        self._store()
        self._live = None
        self.refresh()
