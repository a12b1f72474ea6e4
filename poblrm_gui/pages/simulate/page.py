"""The Simulate page, which runs designs on the same simulated patients and shows how they behave.

The settings are on the left and the tabs of results on the right. A run takes place in a worker,
and its results are put into the project as an edit, so they are saved with it and can be undone.

A *scenario* is a supposed true toxicity for every combination. The *benchmark* is an ideal design
that sees each patient's outcome at every combination, and is None in a list of designs. The *curves
by size* are the designs' mean results at several numbers of cohorts.
"""

from collections.abc import Callable, Generator
from functools import partial
from typing import Any

from PySide6.QtCore import Slot

from poblrm.errors import InputError
from poblrm.progress import Progress
from poblrm.project import Project, Results, SizeCurves
from poblrm.simulation import check_room, curves_of, simulate, simulate_sizes
from poblrm.tables import write_results
from poblrm_gui.document import Document
from poblrm_gui.figures.results import notes
from poblrm_gui.pages.page import Page
from poblrm_gui.pages.simulate.settings import Request, RunSettings
from poblrm_gui.pages.simulate.tabs import SIZES, ResultTabs
from poblrm_gui.reports.commands import design_report_button
from poblrm_gui.widgets.layout import Card, add, button, column, row, stacked, stretched
from poblrm_gui.widgets.notice import EmptyState, Notice
from poblrm_gui.widgets.numbers import counted
from poblrm_gui.widgets.progress import ProgressStrip
from poblrm_gui.widgets.text import ElidedLabel
from poblrm_gui.workers import Work, Workers


class SimulatePage(Page):
    """Starts simulations, one at a time, and shows the results that the project stores."""

    def __init__(self, name: str, document: Document, workers: Workers) -> None:
        super().__init__(name, document, workers)
        self.provenance = ElidedLabel(role="muted")
        self.clear_button = button(
            "Clear", self.clear, tip="Take the results out of the project. Undo brings them back."
        )
        self.export_button = button(
            "Export…", self.export, tip="Save every table, at full precision, as XLSX or CSV."
        )
        add(self.header, self.provenance, self.clear_button, self.export_button)
        add(self.header, design_report_button(self, document, workers))
        self.settings = RunSettings(self.run, self.run_sizes)
        self.progress = ProgressStrip()
        self.failure = Notice()
        self.stale = Notice()
        self.tabs = ResultTabs(workers)
        self.no_scenarios = self.scenarios_needed("simulate")
        self.no_results = EmptyState(
            "No results yet",
            "Tick the designs to compare, and press Run simulation. They all meet the same "
            "simulated patients, and the results are saved with the project.",
        )
        self._empty = Card("", self.no_scenarios, self.no_results)
        self._stack = stacked(self._empty, self.tabs)
        right = column(self.progress, self.failure, self.stale, stretched(self._stack))
        add(self.body, stretched(row(self.settings, stretched(right))))
        self.setTabOrder(self.settings.sizes_button, self.progress.cancel_button)

    @property
    def running(self) -> bool:
        return self.progress.job is not None

    def refresh(self) -> None:
        """Show the project's stored results, and warn if they are out of date."""
        project = self.project
        results = project.results
        stored = bool(results or project.sizes)
        self.settings.show_project(project)
        self.no_scenarios.setVisible(not project.scenarios)
        # Filled first, or the page would keep the width of all the tabs' choices side by side.
        if stored:
            self.tabs.show_project(project)
        self._stack.setCurrentWidget(self.tabs if stored else self._empty)
        self.provenance.setText(notes.provenance(results) if results else "")
        warning = notes.out_of_date(project, results) if results else ""
        advice = "Run again to update." if project.scenarios else "Add scenarios to run again."
        self.stale.say(f"{warning} {advice}" if warning else "", "warning")
        self.clear_button.setEnabled(stored)
        self.export_button.setEnabled(results is not None)
        self._enable_run()

    def run(self) -> None:
        """Simulate the ticked designs, unless a setting is wrong."""
        request = self.settings.request(self.project)
        if request:
            activity = f"Simulating {counted(len(self.project.scenarios), 'scenario')}"
            self._start(partial(_simulate, self.project, request), activity, self._store)

    def run_sizes(self) -> None:
        """Simulate the ticked designs at each number of cohorts, unless a setting is wrong."""
        cohorts = self.settings.sizes(self.project)
        if not cohorts:
            return
        request = self.settings.request(self.project)
        if request:
            work = partial(_compare_sizes, self.project, request, cohorts)
            self._start(work, f"Simulating {counted(len(cohorts), 'size')}", self._store_sizes)

    def _start(self, work: Work, activity: str, store: Callable[[Any], None]) -> None:
        """Start the work, unless some is running, and give its result to `store`."""
        if self.running:
            return
        self.failure.say("")
        job = self.workers.start(work)
        self.progress.follow(job, activity)
        job.succeeded.connect(store)
        job.refused.connect(self._show_refusal)
        job.cancelled.connect(self._announce_cancelled)
        job.ended.connect(self._enable_run)
        # The focus must not pass to Cancel, where a second press of the key would end the run.
        self.settings.designs.setFocus()
        self._enable_run()

    def clear(self) -> None:
        """Take the results and the curves by size out of the project."""
        self.edit(self.project.edit(results=None, sizes=None), "Clear results")

    def export(self) -> None:
        """Ask for a file, and write the results to it in a worker."""
        results = self.project.results
        if results is None:
            return
        path = self.ask_export_path("results")
        if path:
            self.failure.say("")
            self.announced.emit(f"Exporting to {path.name}…")
            note = notes.out_of_date(self.project, results)
            job = self.start_export(path, partial(write_results, results, path, note))
            job.refused.connect(self._show_refusal)

    @Slot(object)
    def _store(self, results: Results) -> None:
        # Into the project as it is now, which keeps any edit made during the run.
        self.edit(self.project.edit(results=results), "Simulate")
        self.announced.emit("The simulation has finished.")

    @Slot(object)
    def _store_sizes(self, sizes: SizeCurves) -> None:
        self.edit(self.project.edit(sizes=sizes), "Compare sizes")
        self.tabs.show_project(self.project)
        self.tabs.open(SIZES)
        self.announced.emit("The sizes have been compared.")

    @Slot(object)
    def _show_refusal(self, error: InputError) -> None:
        self.failure.say(str(error), "error")
        first_line = str(error).partition("\n")[0]
        self.announced.emit(first_line)

    @Slot()
    def _announce_cancelled(self) -> None:
        self.announced.emit("The simulation was cancelled. Nothing has changed.")

    @Slot()
    def _enable_run(self) -> None:
        """Offer to run only while there are scenarios and nothing is running."""
        ready = bool(self.project.scenarios) and not self.running
        self.settings.run_button.setEnabled(ready)
        self.settings.sizes_button.setEnabled(ready)
        self.no_results.setVisible(ready)


def _simulate(project: Project, request: Request) -> Generator[Progress, None, Results]:
    """Return the work of a simulation, unless its results would be too large to save."""
    check_room(project, len(request.designs))
    return simulate(project, request.designs, request.trials, request.seed)


def _compare_sizes(
    project: Project, request: Request, cohorts: list[int]
) -> Generator[object, None, SizeCurves]:
    """Simulate the designs, but not the benchmark, at each size, and return their curves."""
    designs = [design for design in request.designs if design is not None]
    if not designs:
        raise InputError("The benchmark treats no patients: tick a design to compare its sizes.")
    runs = yield from simulate_sizes(project, designs, cohorts, request.trials, request.seed)
    return curves_of(project, designs, runs)
