"""The right-hand side of the Simulate page: a tab for each question about the results.

A project can store the results of a simulation, which all tabs but the last show, and curves by
sample size, which the last shows. Under the tabs is one row of drop-down lists that they share.

A *scenario* is a supposed true toxicity for every *arm*: each combination, and any control. An
*example* is a single simulated trial, which the dose grid can show in place of them all.
"""

from functools import cached_property

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QStackedWidget, QTabBar, QWidget

from poblrm.project import Project, Results
from poblrm_gui.pages.simulate import views
from poblrm_gui.pages.simulate.choices import ALL_TRIALS, Choices
from poblrm_gui.pages.simulate.example_view import ExampleView
from poblrm_gui.pages.simulate.size_view import SizeView
from poblrm_gui.widgets.layout import Card, add, stretched
from poblrm_gui.widgets.text import tooltip
from poblrm_gui.workers import Workers

SIZES = "Sample size"
_DIFFERENCES = "Differences"
_DOSE_GRID = "Dose grid"

_VIEWS: dict[str, type[views.View]] = {
    "Summary": views.Summary,
    "Overdosing": views.Overdosing,
    _DIFFERENCES: views.Differences,
    "By scenario": views.ByScenario,
    _DOSE_GRID: views.OnGrid,
    "By arm": views.ByArm,
    "Size and stopping": views.Stopping,
}
_TITLES = [*_VIEWS, SIZES]


class ResultTabs(Card):
    """The tabs of results. A tab is built when it is first opened, and filled only in front."""

    def __init__(self, workers: Workers) -> None:
        super().__init__()
        self._workers = workers
        self.results: Results | None = None
        self._project: Project | None = None
        self._views: dict[str, views.View] = {}
        self.bar = QTabBar(drawBase=False, expanding=False)
        self.bar.setAccessibleName("Results")
        for title in _TITLES:
            self.bar.addTab(title)
        self.choices = Choices()
        self._stack = QStackedWidget()
        add(self.body, self.bar, self.choices, stretched(self._stack))
        self.body.setContentsMargins(14, 4, 14, 10)
        self.bar.currentChanged.connect(self._fill)
        self.choices.changed.connect(self._fill)

    def show_project(self, project: Project) -> None:
        """Show a project's results and its curves by size. It must have one or both."""
        results_changed = project.results is not self.results
        self._project = project
        self.results = project.results
        if self.results and results_changed:
            self.choices.offer(self.results)
        earlier_front = self.front
        self._enable_tabs(project)
        # These two views show more of the project than its results, so any edit may change them.
        follows_project = self.front == SIZES or self._shows_example
        if results_changed or self.front != earlier_front or follows_project:
            self._fill()

    @property
    def front(self) -> str:
        """The title of the tab in front."""
        return _TITLES[self.bar.currentIndex()]

    def open(self, title: str) -> QWidget | None:
        """Bring a tab to the front, and return its view."""
        self.bar.setCurrentIndex(_TITLES.index(title))
        return self._stack.currentWidget()

    def _enable_tabs(self, project: Project) -> None:
        """Disable the tabs that have nothing to show, and leave such a tab if it is in front."""
        obstacles = [_why_unavailable(title, project) for title in _TITLES]
        front_is_unavailable = bool(obstacles[self.bar.currentIndex()])
        self.bar.blockSignals(True)
        for index, obstacle in enumerate(obstacles):
            self.bar.setTabToolTip(index, tooltip(obstacle))
            self.bar.setTabEnabled(index, not obstacle)
        if front_is_unavailable:
            first_available = obstacles.index("")
            self.bar.setCurrentIndex(first_available)
        self.bar.blockSignals(False)

    @Slot()
    def _fill(self) -> None:
        """Show the view of the tab in front, with the lists that apply to it."""
        if self.front == SIZES and self._project:
            self._stack.setCurrentWidget(self._size_view)
            self.choices.show_only([])
            self._size_view.fill(self._project)
        elif self.results:
            view: views.View
            if self._shows_example:
                view = self._example_view
                self._example_view.project = self._project
            else:
                view = self._view(self.front)
            self._stack.setCurrentWidget(view)
            self.choices.show_only(view.fill(self.results))

    @property
    def _shows_example(self) -> bool:
        """Whether the dose grid is in front, with a single trial chosen."""
        return self.front == _DOSE_GRID and self.choices.example.value() != ALL_TRIALS

    def _view(self, title: str) -> views.View:
        """Return a tab's view, and build it if this is the first time."""
        if title not in self._views:
            view = _VIEWS[title](self.choices)
            view.picked.connect(self._show_on_grid)
            self._stack.addWidget(view)
            self._views[title] = view
        return self._views[title]

    @cached_property
    def _example_view(self) -> ExampleView:
        view = ExampleView(self.choices, self._workers)
        self._stack.addWidget(view)
        return view

    @cached_property
    def _size_view(self) -> SizeView:
        view = SizeView()
        self._stack.addWidget(view)
        return view

    @Slot(int)
    def _show_on_grid(self, scenario: int) -> None:
        self.choices.scenario.set_value(scenario)
        self.open(_DOSE_GRID)
        self.choices.scenario.setFocus()


def _why_unavailable(title: str, project: Project) -> str:
    """Return what a tab needs before it can show anything, or "" if it can already."""
    if title == SIZES:
        return "" if project.sizes else "Press Compare sizes."
    if project.results is None:
        return "Press Run simulation."
    if title == _DIFFERENCES and len(project.results.designs) == 1:
        return "Needs two designs or more."
    return ""
