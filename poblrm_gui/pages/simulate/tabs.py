"""The results of a run, a tab for each question."""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QStackedWidget, QTabBar

from poblrm.project import Results
from poblrm_gui.pages.simulate import views
from poblrm_gui.pages.simulate.choices import Choices
from poblrm_gui.widgets.layout import Card, add
from poblrm_gui.widgets.text import tooltip

_VIEWS: dict[str, type[views.View]] = {
    "Summary": views.Summary,
    "Overdosing": views.Overdosing,
    "Differences": views.Differences,
    "By scenario": views.ByScenario,
    "Dose grid": views.OnGrid,
    "By arm": views.ByArm,
    "Size and stopping": views.Stopping,
}
_TITLES = list(_VIEWS)


class ResultTabs(Card):
    """Only the tab in front is built and filled."""

    def __init__(self) -> None:
        super().__init__()
        self.results: Results | None = None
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

    def show_results(self, results: Results) -> None:
        if results is self.results:
            return
        self.results = results
        self.choices.offer(results)
        alone, differences = len(results.designs) == 1, _TITLES.index("Differences")
        self.bar.setTabToolTip(differences, tooltip("Needs two designs or more." * alone))
        self.bar.blockSignals(True)
        self.bar.setTabEnabled(differences, not alone)
        self.bar.blockSignals(False)
        self._fill()

    def open(self, title: str) -> views.View:
        self.bar.setCurrentIndex(_TITLES.index(title))
        return self._views[title]

    @Slot()
    def _fill(self) -> None:
        if self.results is None:
            return
        title = _TITLES[self.bar.currentIndex()]
        if title not in self._views:
            self._views[title] = _VIEWS[title](self.choices)
            self._views[title].picked.connect(self._show_on_grid)
            self._stack.addWidget(self._views[title])
        self._stack.setCurrentWidget(self._views[title])
        self.choices.show_only(self._views[title].fill(self.results))

    @Slot(int)
    def _show_on_grid(self, scenario: int) -> None:
        self.choices.scenario.set_value(scenario)
        self.open("Dose grid")
        self.choices.scenario.setFocus()
