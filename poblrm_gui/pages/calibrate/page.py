"""The Calibrate page, and the workings of its second tab, which has the paper's searches.

The first tab is the `Optimiser`. On the second, the settings and the Start button are at the left.
At the right is the search as it goes, or else the *run* that the project has stored for the design.

A run is the record of a search, and has a `validation` once it has finished. A search goes in
*steps*, which are not stored: they are *replayed* from the run's scores. A *trade-off table*
repeats the cyclic search (one parameter at a time) at each significance level, *alpha*, or on each
subset of the scenarios, and weighs the gain against the work.

A stored run is *current* while the inputs that it was made from are unchanged. `job.run` is the run
of the calibration under way. It is None when nothing is running, and also while a trade-off table
is being made, since that is not stored.
"""

from functools import partial

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QTabBar

from poblrm import tuning
from poblrm.errors import InputError
from poblrm.project import CalibrationRun, Search
from poblrm_gui.document import Document
from poblrm_gui.pages.calibrate.adoption import use_result
from poblrm_gui.pages.calibrate.job import TuningJob
from poblrm_gui.pages.calibrate.launcher import Launcher
from poblrm_gui.pages.calibrate.optimiser import Optimiser
from poblrm_gui.pages.calibrate.outcome import OutcomePanel
from poblrm_gui.pages.calibrate.settings import SearchSettings
from poblrm_gui.pages.page import Page
from poblrm_gui.widgets.fields import commit_typing
from poblrm_gui.widgets.layout import Card, add, column, panel, row, stacked, stretched
from poblrm_gui.workers import Latest, Workers

_OPTIMISE_TAB = 0


class CalibratePage(Page):
    """Tunes a design: in one click on the first tab, or by a search of grids on the second."""

    def __init__(self, name: str, document: Document, workers: Workers) -> None:
        super().__init__(name, document, workers)
        self._drawn_run: CalibrationRun | None = None
        """The stored run whose steps are shown, or are being replayed to be shown."""
        self._live_steps: list[tuning.Step] = []
        self._trade_off_inputs: object = None
        """What the trade-off table was made from, or None before the first is started."""
        self._replay = Latest(workers, self)
        self._replay.succeeded.connect(self._show_stored_steps)

        self.job = TuningJob(self, "Calibrate", "calibration")
        self.job.stepped.connect(self._follow_search)
        self.job.ended.connect(self._end_search)
        self.settings = SearchSettings(self)
        self.settings.changed.connect(self.refresh)
        self.launcher = Launcher(self.start, workers)
        self.settings.body.addWidget(self.launcher)
        self.outcome = OutcomePanel(self.use_prior, self.start_trade_off)
        self.no_scenarios = self.scenarios_needed("calibrate on")
        self.optimiser = Optimiser(self)

        right = column(self.job.progress, self.job.failure, stretched(self.outcome))
        self._searches = panel(row(self.settings, stretched(right)))
        self._empty = Card("", self.no_scenarios)
        self._stack = stacked(self.optimiser, self._searches, self._empty)
        self.tabs = QTabBar(drawBase=False, expanding=False)
        self.tabs.setAccessibleName("Ways to calibrate")
        for title in ("Optimise", "The paper’s searches"):
            self.tabs.addTab(title)
        self.header.insertSpacing(1, 14)
        self.header.insertWidget(2, self.tabs)
        self.tabs.currentChanged.connect(self.refresh)
        add(self.body, stretched(self._stack))

    @Slot()
    def refresh(self) -> None:
        """Show the project on the tab in front, and drop a trade-off table that is out of date."""
        if self.tabs.currentIndex() == _OPTIMISE_TAB:
            self._stack.setCurrentWidget(self.optimiser)
            self.optimiser.refresh()
            return
        running = self.job.running
        can_show_searches = self.project.scenarios or running
        self._stack.setCurrentWidget(self._searches if can_show_searches else self._empty)
        self.settings.show_project()
        self.settings.inputs.setEnabled(not running)
        self.outcome.trade_offs.set_ready(not running)
        if running:
            self.launcher.show_running()
        else:
            search = self._planned_search()
            if search is not None:
                self.launcher.show_search(self.project, search)
        if self.job.run is None:
            self._show_stored_run()
        if self._trade_off_inputs is not None and self._trade_off_inputs != self._search_inputs():
            self.outcome.trade_offs.show_table(None)

    def commit(self) -> None:
        """Put any search under way into the project. The window calls this before it saves."""
        self.optimiser.job.store()
        self.job.store()

    def start(self) -> None:
        """Start or resume the search that the settings describe."""
        search = self._search_to_start()
        if search is None:
            return
        self._drawn_run = None
        self._live_steps = []
        self._replay.cancel()
        self.outcome.show_running()
        self.outcome.search.show_steps(search, [])
        self.outcome.tabs.setCurrentIndex(0)
        begun = tuning.begin_run(self.project, search)
        self.job.start(partial(tuning.calibrate, self.project, search), begun)
        self._show_started()

    def start_trade_off(self, varied: tuning.VariedSetting) -> None:
        """Start making the table that scores each alpha, or each subset. It is not stored."""
        search = self._search_to_start(method="cyclic")
        if search is None:
            return
        self._trade_off_inputs = self._search_inputs()
        job = self.job.start(partial(tuning.trade_off, self.project, search, varied), begun=None)
        job.succeeded.connect(self.outcome.trade_offs.show_table)
        self._show_started()

    def use_prior(self) -> None:
        """Put the calibrated prior into the chosen design."""
        design = self.settings.chosen
        run = tuning.stored_run(self.project, design, CalibrationRun)
        if use_result(self, run, "Use the calibrated prior"):
            # The button is now disabled, and cannot keep the focus.
            self.outcome.tabs.setFocus()
            self.announced.emit(f'"{design.name}" now has the calibrated prior.')

    def _planned_search(self, **overrides: object) -> Search | None:
        """Return the search that the settings describe, or show why there is none."""
        try:
            return self.settings.search(**overrides)
        except InputError as error:
            self.launcher.show_problem(error)
            return None

    def _search_to_start(self, **overrides: object) -> Search | None:
        """Return the planned search, with any typing finished, unless one is running already."""
        commit_typing(self)
        return None if self.job.running else self._planned_search(**overrides)

    def _search_inputs(self) -> object:
        """Return what a trade-off table stands on, beside the settings that its caption names."""
        project = self.project
        design = self.settings.chosen
        return (
            design.name,
            tuning.run_fingerprint(project, design),
            tuning.grids_of(project, design),
            tuning.given_start(project, design),
        )

    def _show_started(self) -> None:
        # The focus must not go to Cancel, where a second press of the key would end the search.
        self.outcome.tabs.setFocus()
        self.refresh()

    def _show_stored_run(self) -> None:
        """Show the chosen design's stored run, and replay its steps in the background if new."""
        project = self.project
        design = self.settings.chosen
        run = tuning.stored_run(project, design, CalibrationRun)
        if run is None:
            self.outcome.show_run(None, current=False, in_use=False)
            return
        current = tuning.is_current(project, design, run)
        self.outcome.show_run(run, current, in_use=tuning.uses_result(design, run))
        if current and run != self._drawn_run:
            self._drawn_run = run
            self._show_stored_steps([])
            self._replay.request(partial(tuning.steps_of, project, run))

    @Slot(object)
    def _show_stored_steps(self, steps: list[tuning.Step]) -> None:
        if self._drawn_run is not None:
            self.outcome.search.show_steps(self._drawn_run.search, steps)

    @Slot(object)
    def _follow_search(self, event: object) -> None:
        if isinstance(event, tuning.Step) and isinstance(self.job.run, CalibrationRun):
            self._live_steps = tuning.extended(self._live_steps, event)
            self.outcome.search.show_steps(self.job.run.search, self._live_steps, live=True)

    @Slot(object)
    def _end_search(self, run: CalibrationRun | None) -> None:
        # A finished search's steps are all here, and need no replay.
        if run is not None and run.validation is not None:
            self._drawn_run = run
            self._show_stored_steps(self._live_steps)
        self.refresh()
