"""The Design page: the grid and the trial, the orderings, and the designs."""

from collections.abc import Callable

from PySide6.QtCore import Slot
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QStackedWidget, QTabBar

from poblrm.editing import Edited
from poblrm.errors import InputError
from poblrm_gui.document import Document
from poblrm_gui.pages.design.checks import Checks
from poblrm_gui.pages.design.designs_tab import DesignsTab
from poblrm_gui.pages.design.grid_tab import GridTab
from poblrm_gui.pages.design.orderings_tab import OrderingsTab
from poblrm_gui.pages.design.section import Change, Section, chain_focus
from poblrm_gui.pages.page import Page
from poblrm_gui.reports.commands import design_report_button
from poblrm_gui.widgets.fields import commit_typing
from poblrm_gui.widgets.layout import add, button
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.numbers import counted
from poblrm_gui.widgets.text import sentence
from poblrm_gui.workers import Workers

# Each tab, with the parts of the project that it edits.
_TABS = {
    "Grid and trial": ("title", "seed", "grid", "trial"),
    "Orderings": ("orderings",),
    "Designs": ("designs",),
}
_LOCKED = (
    'The trial is under way, so its grid, settings, orderings and the design "{}" are locked. '
    "A change is an amendment, and needs a reason."
)


class DesignPage(Page):
    def __init__(self, name: str, document: Document, workers: Workers) -> None:
        super().__init__(name, document, workers)
        self.checks = Checks(workers, self)
        self.tabs = QTabBar(drawBase=False, expanding=False)
        self.tabs.setAccessibleName("Parts of the design")
        for title in _TABS:
            self.tabs.addTab(title)
        self.header.insertSpacing(1, 14)
        self.header.insertWidget(2, self.tabs)
        add(self.header, design_report_button(self, document, workers))
        self.locked, self.notes = Notice(), Notice()
        self.notes.row.addWidget(button("Dismiss", lambda: self.notes.say(""), "quiet"))
        self._stack = QStackedWidget()
        self._sections: dict[int, Section] = {}
        self._before = self._last = self.project
        add(self.body, self.locked, (self._stack, 1), self.notes)
        self.tabs.currentChanged.connect(self._turn)
        self.checks.changed.connect(self._show_warnings)
        document.changed.connect(self._note_change)
        document.revisited.connect(self._revisit)

    @property
    def section(self) -> Section:
        """The tab that is showing. Each is built when it is first needed."""
        index = self.tabs.currentIndex()
        if index not in self._sections:
            self._sections[index] = (GridTab, OrderingsTab, DesignsTab)[index](self)
            self._stack.addWidget(self._sections[index])
        return self._sections[index]

    def apply(self, change: Change, text: str) -> bool:
        project, notes = change if isinstance(change, Edited) else (change, ())
        if project == self.project or not self.edit(project, text):
            # The fields must show the project, not what was entered.
            self.refresh()
            return False
        self.notes.say(" ".join(notes))
        return True

    def attempt(self, make: Callable[[], Change], text: str) -> bool:
        try:
            return self.apply(make(), text)
        except InputError as error:
            self.notes.say(" ".join(sentence(each.cause) for each in error.problems[:3]), "error")
            return False

    def refresh(self) -> None:
        locked = _LOCKED.format(self.project.running_design.name)
        self.locked.say(locked if self.project.conduct.cohorts else "")
        self.checks.follow(self.project)
        self._stack.setCurrentWidget(self.section)
        self.section.refresh()
        chain_focus(self.tabs, self.section)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.checks.follow(self.project)

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self.checks.pause()

    @Slot()
    def _turn(self) -> None:
        commit_typing(self)
        self.refresh()

    @Slot()
    def _show_warnings(self) -> None:
        checks = self.checks
        counts = (len(checks.of_grid), len(checks.of_orderings), checks.design_count)
        for index, (title, count) in enumerate(zip(_TABS, counts, strict=True)):
            self.tabs.setTabText(
                index, f"{title} ({counted(count, 'warning')})" if count else title
            )

    @Slot()
    def _note_change(self) -> None:
        self._before, self._last = self._last, self.project
        if self._changed_tab() is not None:
            self.notes.say("")

    @Slot(str)
    def _revisit(self, page: str) -> None:
        if page == self.name and (tab := self._changed_tab()) is not None:
            self.tabs.setCurrentIndex(tab)

    def _changed_tab(self) -> int | None:
        for index, keys in enumerate(_TABS.values()):
            if any(getattr(self._before, key) != getattr(self._last, key) for key in keys):
                return index
        return None
