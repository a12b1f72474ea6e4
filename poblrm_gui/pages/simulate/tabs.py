"""The results of a run, a tab for each question."""

from functools import cached_property

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QStackedWidget, QTabBar, QWidget

from poblrm.project import Project, Results
from poblrm_gui.pages.simulate import views
from poblrm_gui.pages.simulate.choices import Choices
from poblrm_gui.pages.simulate.example_view import ExampleView
from poblrm_gui.pages.simulate.size_view import SizeView
from poblrm_gui.widgets.layout import Card, add
from poblrm_gui.widgets.text import tooltip
from poblrm_gui.workers import Workers

_VIEWS: dict[str, type[views.View]] = {
    "Summary": views.Summary,
    "Overdosing": views.Overdosing,
    "Differences": views.Differences,
    "By scenario": views.ByScenario,
    "Dose grid": views.OnGrid,
    "By arm": views.ByArm,
    "Size and stopping": views.Stopping,
}
SIZES = "Sample size"
_TITLES = [*_VIEWS, SIZES]


class ResultTabs(Card):
    """Only the tab in front is built and filled."""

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
        add(self.body, self.bar, self.choices, (self._stack, 1))
        self.body.setContentsMargins(14, 4, 14, 10)
        self.bar.currentChanged.connect(self._fill)
        self.choices.changed.connect(self._fill)

    def show_project(self, project: Project) -> None:
        """Its results and its curves by size. It has one or both."""
        results, self._project = project.results, project
        changed, self.results = results is not self.results, results
        if results and changed:
            self.choices.offer(results)
        needs = dict.fromkeys(_VIEWS, "" if results else "Press Run simulation.")
        if results and len(results.designs) == 1:
            needs["Differences"] = "Needs two designs or more."
        needs[SIZES] = "" if project.sizes else "Press Compare sizes."
        front = self.front
        self.bar.blockSignals(True)
        for index, need in enumerate(needs.values()):
            self.bar.setTabToolTip(index, tooltip(need))
            self.bar.setTabEnabled(index, not need)
        if needs[front]:
            self.bar.setCurrentIndex(list(needs.values()).index(""))
        self.bar.blockSignals(False)
        if changed or needs[front] or front == SIZES or self._shows_example:
            self._fill()

    @property
    def front(self) -> str:
        return _TITLES[self.bar.currentIndex()]

    def open(self, title: str) -> QWidget | None:
        self.bar.setCurrentIndex(_TITLES.index(title))
        return self._stack.currentWidget()

    @Slot()
    def _fill(self) -> None:
        title = self.front
        if title == SIZES and self._project:
            self._stack.setCurrentWidget(self._sizes)
            self.choices.show_only([])
            self._sizes.fill(self._project)
        elif self.results and self._shows_example:
            self._example.project = self._project
            self._stack.setCurrentWidget(self._example)
            self.choices.show_only(self._example.fill(self.results))
        elif self.results:
            if title not in self._views:
                self._views[title] = _VIEWS[title](self.choices)
                self._views[title].picked.connect(self._show_on_grid)
                self._stack.addWidget(self._views[title])
            self._stack.setCurrentWidget(self._views[title])
            self.choices.show_only(self._views[title].fill(self.results))

    @property
    def _shows_example(self) -> bool:
        return _VIEWS.get(self.front) is views.OnGrid and bool(self.choices.example.value())

    @cached_property
    def _example(self) -> ExampleView:
        view = ExampleView(self.choices, self._workers)
        self._stack.addWidget(view)
        return view

    @cached_property
    def _sizes(self) -> SizeView:
        view = SizeView()
        self._stack.addWidget(view)
        return view

    @Slot(int)
    def _show_on_grid(self, scenario: int) -> None:
        self.choices.scenario.set_value(scenario)
        self.open("Dose grid")
        self.choices.scenario.setFocus()
