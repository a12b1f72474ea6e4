"""Running a search from the Calibrate page: start, progress, cancel, and storing it for a resume.

Each tab has one `TuningJob`. A search yields its *run*, the record of all that it has done,
whenever that grows. The latest run is put into the project when the work ends, however it ends, and
before a save. Starting the same search again then carries on from it.

A run is a `CalibrationRun` or an `Optimisation`, by the tab. Its `has_work` is true once anything
has been simulated. Its `validation`, a last simulation of the result on fresh patients, is None
until the search has finished.
"""

from PySide6.QtCore import QObject, Signal, Slot

from poblrm import tuning
from poblrm.errors import InputError
from poblrm.project import CalibrationRun, Optimisation
from poblrm_gui.pages.page import Page
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.progress import ProgressStrip
from poblrm_gui.workers import Job, Work


class TuningJob(QObject):
    """Runs one search at a time, and keeps its run. Its owner lays out `progress` and `failure`.

    `verb` begins the name of the edit that stores a run, and `noun` names the search in the status
    bar: "Calibrate" and "calibration", say.
    """

    stepped = Signal(object)
    """Carries the run each time that it grows, and each step of the search, to be drawn."""
    ended = Signal(object)
    """The work has finished, failed or been cancelled. It gives the run as stored, or None."""

    def __init__(self, page: Page, verb: str, noun: str) -> None:
        super().__init__(page)
        self._page = page
        self._verb = verb
        self._noun = noun
        self.progress = ProgressStrip()
        self.failure = Notice()
        self.run: tuning.TuningRun | None = None
        """The latest run of the search under way."""

    @property
    def running(self) -> bool:
        return self.progress.job is not None

    def start(self, work: Work, begun: tuning.TuningRun | None) -> Job:
        """Start the work in the background, from the run `begun`. With None, nothing is stored."""
        self.run = begun
        self.failure.say("")
        job = self._page.workers.start(work)
        self.progress.follow(job, "Starting")
        job.stepped.connect(self._follow)
        job.refused.connect(self._show_refusal)
        job.ended.connect(self._end)
        return job

    def store(self) -> None:
        """Put the search under way into the project, if it has done anything yet."""
        if self.run is not None and self.run.has_work:
            changed = tuning.with_run(self._page.project, self.run)
            self._page.edit(changed, f"{self._verb} {self.run.design_name}")

    @Slot(object)
    def _follow(self, event: object) -> None:
        """Show the name of a new stage. If the work is to be stored, pass any other event on."""
        if isinstance(event, tuning.Stage):
            self.progress.activity.setText(event.activity)
        elif self.run is not None:
            if isinstance(event, CalibrationRun | Optimisation):
                self.run = event
            self.stepped.emit(event)

    @Slot(object)
    def _show_refusal(self, error: InputError) -> None:
        self.failure.say(str(error), "error")

    @Slot()
    def _end(self) -> None:
        """Store the run, announce it if it reached its final validation, and emit `ended`."""
        self.store()
        run = self.run
        self.run = None
        if run is not None and run.validation is not None:
            self._page.announced.emit(f"The {self._noun} has finished.")
        self.ended.emit(run)
