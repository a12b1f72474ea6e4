"""The Start button, with what the search would be and how long it should take."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QWidget

from poblrm.errors import InputError
from poblrm.project import Project, Search
from poblrm.tuning import begin_run, expected_points, expected_seconds, plan_notes, stored_run
from poblrm_gui.widgets.layout import button, column, lay_out, row
from poblrm_gui.widgets.numbers import counted, duration
from poblrm_gui.widgets.text import label, sentence, set_role
from poblrm_gui.workers import Latest, Workers


class Launcher(QWidget):
    def __init__(self, start: Callable[[], None], workers: Workers) -> None:
        super().__init__()
        self._measured: object = None
        self.notes, self.expected = label(role="caption"), label(role="muted")
        self.button = button("Start", start, "primary")
        self._size = ""
        self._timing = Latest(workers, self)
        self._timing.succeeded.connect(self._show_time)
        self._timing.refused.connect(self.show_problem)
        lay_out(self, column(self.notes, row((self.expected, 1), self.button), spacing=6))

    def show_search(self, project: Project, search: Search) -> None:
        run = begin_run(project, search)
        self._note(" ".join(plan_notes(project, search)), "caption")
        stored = stored_run(project, project.design(search.design))
        stopped = run.evaluations and stored and not stored.validation
        self.button.setText("Resume" if stopped else "Start")
        self.button.setEnabled(run.validation is None)
        if run.validation:
            self._say("Done for these settings.")
        elif run != self._measured:
            points = counted(expected_points(search), "point")
            self._size = f"About {points}" if search.method == "cyclic" else points
            self._say(f"{self._size}. Timing…")
            self._measured = run
            self._timing.request(partial(expected_seconds, project, search))

    def show_running(self) -> None:
        self.button.setEnabled(False)
        self._say("")

    @Slot(object)
    def show_problem(self, error: InputError) -> None:
        self._say("")
        self.button.setEnabled(True)
        self._note(" ".join(sentence(each.cause) for each in error.problems[:3]), "error")

    @Slot(object)
    def _show_time(self, seconds: float) -> None:
        self.expected.setText(f"{self._size}, roughly {duration(seconds)}.")

    def _say(self, text: str) -> None:
        self._timing.cancel()
        self._measured = None
        self.expected.setText(text)

    def _note(self, text: str, role: str) -> None:
        self.notes.setText(text)
        set_role(self.notes, role)
        self.notes.setVisible(bool(text))
