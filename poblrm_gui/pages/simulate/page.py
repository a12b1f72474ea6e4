"""Simulates designs on the same patients, and shows how they behave."""

from collections.abc import Generator
from functools import partial

from PySide6.QtCore import Slot

from poblrm.errors import InputError
from poblrm.progress import Progress
from poblrm.project import Project, Results
from poblrm.simulation import simulate
from poblrm.tables import check_room, write_results
from poblrm_gui.document import Document
from poblrm_gui.figures.results import notes
from poblrm_gui.pages.page import Page
from poblrm_gui.pages.simulate.settings import Request, RunSettings
from poblrm_gui.pages.simulate.tabs import ResultTabs
from poblrm_gui.reports.commands import design_report_button
from poblrm_gui.widgets.layout import Card, add, button, column, row, stacked
from poblrm_gui.widgets.notice import EmptyState, Notice
from poblrm_gui.widgets.numbers import counted
from poblrm_gui.widgets.progress import ProgressStrip
from poblrm_gui.widgets.text import ElidedLabel
from poblrm_gui.workers import Workers


class SimulatePage(Page):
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
        self.settings = RunSettings(self.run)
        self.progress, self.failure, self.stale = ProgressStrip(), Notice(), Notice()
        self.tabs = ResultTabs()
        self.no_scenarios = self.scenarios_needed("simulate")
        self.no_results = EmptyState(
            "No results yet",
            "Tick the designs to compare, and press Run simulation. They all meet the same "
            "simulated patients, and the results are saved with the project.",
        )
        self._empty = Card("", self.no_scenarios, self.no_results)
        self._stack = stacked(self._empty, self.tabs)
        right = column(self.progress, self.failure, self.stale, (self._stack, 1))
        add(self.body, (row(self.settings, (right, 1)), 1))
        self.setTabOrder(self.settings.run_button, self.progress.cancel_button)

    @property
    def running(self) -> bool:
        return self.progress.job is not None

    def refresh(self) -> None:
        project, results = self.project, self.project.results
        self.settings.show_project(project)
        self.no_scenarios.setVisible(not project.scenarios)
        self._stack.setCurrentWidget(self.tabs if results else self._empty)
        if results:
            self.tabs.show_results(results)
        self.provenance.setText(notes.provenance(results) if results else "")
        stale = notes.out_of_date(project, results) if results else ""
        advice = " Run again to update." if project.scenarios else " Add scenarios to run again."
        self.stale.say(stale and stale + advice, "warning")
        self.clear_button.setEnabled(results is not None)
        self.export_button.setEnabled(results is not None)
        self._enable_run()

    def run(self) -> None:
        request = self.settings.request(self.project)
        if request is None or self.running:
            return
        self.failure.say("")
        job = self.workers.start(partial(_simulate, self.project, request))
        self.progress.follow(job, f"Simulating {counted(len(self.project.scenarios), 'scenario')}")
        job.succeeded.connect(self._store)
        job.refused.connect(self._refuse)
        job.cancelled.connect(self._cancelled)
        job.ended.connect(self._enable_run)
        # Not to Cancel, where a second press of the key would end the run.
        self.settings.designs.setFocus()
        self._enable_run()

    def clear(self) -> None:
        self.edit(self.project.edit(results=None), "Clear results")

    def export(self) -> None:
        results = self.project.results
        if results and (path := self.ask_export_path("results")):
            self.failure.say("")
            self.announced.emit(f"Exporting to {path.name}…")
            note = notes.out_of_date(self.project, results)
            job = self.start_export(path, partial(write_results, results, path, note))
            job.refused.connect(self._refuse)

    @Slot(object)
    def _store(self, results: Results) -> None:
        # Into the project as it is now, which keeps any edit made during the run.
        self.edit(self.project.edit(results=results), "Simulate")
        self.announced.emit("The simulation has finished.")

    @Slot(object)
    def _refuse(self, error: InputError) -> None:
        self.failure.say(str(error), "error")
        self.announced.emit(str(error).partition("\n")[0])

    @Slot()
    def _cancelled(self) -> None:
        self.announced.emit("The simulation was cancelled. Nothing has changed.")

    @Slot()
    def _enable_run(self) -> None:
        ready = bool(self.project.scenarios) and not self.running
        self.settings.run_button.setEnabled(ready)
        self.no_results.setVisible(ready)


def _simulate(project: Project, request: Request) -> Generator[Progress, None, Results]:
    check_room(project, len(request.designs))
    return simulate(project, *request)
