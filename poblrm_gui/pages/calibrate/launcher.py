"""The Start button of the paper's searches, with the planned search's size and expected time.

The time is measured in the background, by simulating a few trials on this computer.

A search scores *points*, each of which is one value for every parameter of the prior. The cyclic
search varies one parameter at a time until it settles, so its number of points is only an estimate.
A *run* is the record of a search, and has a `validation` once it has finished.

`Latest` runs work on another thread, and reports only on the newest request: `succeeded` carries
its result, and `refused` the `InputError` that it raised.
"""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QWidget

from poblrm import tuning
from poblrm.errors import InputError
from poblrm.project import CalibrationRun, Project, Search
from poblrm_gui.widgets.layout import button, column, lay_out, row, stretched
from poblrm_gui.widgets.numbers import counted, duration
from poblrm_gui.widgets.text import label, sentence, set_role
from poblrm_gui.workers import Latest, Workers

_MOST_PROBLEMS_SHOWN = 3
"""Only so many of a refusal's problems are shown, to keep the note short."""


class Launcher(QWidget):
    """Notes on the planned search, over its expected time and the button that calls `start`."""

    def __init__(self, start: Callable[[], None], workers: Workers) -> None:
        super().__init__()
        self._timed_run: CalibrationRun | None = None
        """The run whose time is shown or being measured, so that it is measured only once."""
        self._size_text = ""
        self.notes = label(role="caption")
        self.expected = label(role="muted")
        self.button = button("Start", start, "primary")
        self._timing = Latest(workers, self)
        self._timing.succeeded.connect(self._show_time)
        self._timing.refused.connect(self.show_problem)
        lay_out(self, column(self.notes, row(stretched(self.expected), self.button), spacing=6))

    def show_search(self, project: Project, search: Search) -> None:
        """Offer to start or resume this search, and begin to time it if it is a new one."""
        # This starts nothing. It gives the run that Start would carry on with: a new one, with as
        # much of the stored run as still holds. `has_work` means that it has some simulated points.
        run = tuning.begin_run(project, search)
        self._show_notes(" ".join(tuning.plan_notes(project, search)), "caption")
        stored = tuning.stored_run(project, project.design(search.design), CalibrationRun)
        was_stopped = stored is not None and stored.validation is None
        self.button.setText("Resume" if was_stopped and run.has_work else "Start")
        self.button.setEnabled(run.validation is None)
        if run.validation:
            self._replace_time("Done for these settings.")
        elif run != self._timed_run:
            points = counted(tuning.expected_points(search), "point")
            self._size_text = f"About {points}" if search.method == "cyclic" else points
            self._replace_time(f"{self._size_text}. Timing…")
            self._timed_run = run
            self._timing.request(partial(tuning.expected_seconds, project, search))

    def show_running(self) -> None:
        """Disable the button and clear the expected time, while a search runs."""
        self.button.setEnabled(False)
        self._replace_time("")

    @Slot(object)
    def show_problem(self, error: InputError) -> None:
        """Say why the settings make no search that can be run."""
        self._replace_time("")
        self.button.setEnabled(True)
        causes = (sentence(each.cause) for each in error.problems[:_MOST_PROBLEMS_SHOWN])
        self._show_notes(" ".join(causes), "error")

    @Slot(object)
    def _show_time(self, seconds: float) -> None:
        self.expected.setText(f"{self._size_text}, roughly {duration(seconds)}.")

    def _replace_time(self, text: str) -> None:
        """Show other text in the place of the expected time, and stop any measurement of it."""
        self._timing.cancel()
        self._timed_run = None
        self.expected.setText(text)

    def _show_notes(self, text: str, role: str) -> None:
        self.notes.setText(text)
        set_role(self.notes, role)
        self.notes.setVisible(bool(text))
