"""The Design page, with tabs for the grid and the trial, the orderings, and the designs.

The tabs change the project through the page's `apply` and `attempt`. Once a trial is under way, a
change to what it runs on is an *amendment*: the user is asked for a reason, and may cancel.
"""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import Slot
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QStackedWidget, QTabBar

from poblrm.editing import Edited
from poblrm.errors import InputError
from poblrm_gui.document import Document
from poblrm_gui.pages.design.checks import Checks
from poblrm_gui.pages.design.designs_tab import DesignsTab
from poblrm_gui.pages.design.focus import chain_focus
from poblrm_gui.pages.design.grid_tab import GridTab
from poblrm_gui.pages.design.orderings_tab import OrderingsTab
from poblrm_gui.pages.design.section import Change, Editor, Section
from poblrm_gui.pages.page import Page
from poblrm_gui.reports.commands import design_report_button
from poblrm_gui.widgets.fields import commit_typing
from poblrm_gui.widgets.layout import add, button, stretched
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.numbers import counted
from poblrm_gui.widgets.text import sentence
from poblrm_gui.workers import Workers


class _Tab(NamedTuple):
    """One of the page's tabs."""

    title: str
    build: Callable[[Editor], Section]
    edits: tuple[str, ...]
    """The attributes of the project that it edits."""


_TABS = (
    _Tab("Grid and trial", GridTab, ("title", "seed", "grid", "trial")),
    _Tab("Orderings", OrderingsTab, ("orderings",)),
    _Tab("Designs", DesignsTab, ("designs",)),
)
_MOST_CAUSES = 3
"""Only so many causes of a refused edit are shown, to keep the notice short."""
_LOCKED = (
    'The trial is under way, so its grid, settings, orderings and the design "{}" are locked. '
    "A change is an amendment, and needs a reason."
)


class DesignPage(Page):
    """The page, which is also the `Editor` that its tabs are given."""

    def __init__(self, name: str, document: Document, workers: Workers) -> None:
        super().__init__(name, document, workers)
        self.checks = Checks(workers, self)
        self.tabs = QTabBar(drawBase=False, expanding=False)
        self.tabs.setAccessibleName("Parts of the design")
        for tab in _TABS:
            self.tabs.addTab(tab.title)
        self.header.insertSpacing(1, 14)
        self.header.insertWidget(2, self.tabs)
        add(self.header, design_report_button(self, document, workers))
        self.locked = Notice()
        self.notes = Notice()
        """Says what else the last edit did, or why it was refused."""
        self.notes.row.addWidget(button("Dismiss", lambda: self.notes.say(""), "quiet"))
        self._stack = QStackedWidget()
        self._sections: dict[int, Section] = {}
        # The project on either side of its latest change, to tell which tab that belongs to.
        self._before_change = self.project
        self._after_change = self.project
        add(self.body, self.locked, stretched(self._stack), self.notes)
        self.tabs.currentChanged.connect(self._change_tab)
        self.checks.changed.connect(self._show_warnings)
        document.changed.connect(self._note_change)
        document.revisited.connect(self._show_undone_change)

    @property
    def section(self) -> Section:
        """The tab that is showing. Each is built when it is first needed."""
        index = self.tabs.currentIndex()
        if index not in self._sections:
            self._sections[index] = _TABS[index].build(self)
            self._stack.addWidget(self._sections[index])
        return self._sections[index]

    def apply(self, change: Change, text: str) -> bool:
        """Make an edit that Undo names by `text`, and show its notes.

        Return False if it changes nothing, or is an amendment that the user cancelled.
        """
        edited = change if isinstance(change, Edited) else Edited(change)
        if edited.project == self.project or not self.edit(edited.project, text):
            # The fields must show the project, not what was entered.
            self.refresh()
            return False
        self.notes.say(" ".join(edited.notes))
        return True

    def attempt(self, make: Callable[[], Change], text: str) -> bool:
        """Call `make` and apply its change. On an `InputError`, show it and return False."""
        try:
            return self.apply(make(), text)
        except InputError as error:
            causes = [sentence(problem.cause) for problem in error.problems[:_MOST_CAUSES]]
            self.notes.say(" ".join(causes), "error")
            return False

    def refresh(self) -> None:
        """Show the project in the current tab. The other tabs wait until they are turned to."""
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
    def _change_tab(self) -> None:
        commit_typing(self)
        self.refresh()

    @Slot()
    def _show_warnings(self) -> None:
        """Put the number of each tab's warnings in its title."""
        checks = self.checks
        counts = (len(checks.of_grid), len(checks.of_orderings), checks.design_count)
        for index, (tab, count) in enumerate(zip(_TABS, counts, strict=True)):
            title = f"{tab.title} ({counted(count, 'warning')})" if count else tab.title
            self.tabs.setTabText(index, title)

    @Slot()
    def _note_change(self) -> None:
        """Remember a change of the project. If it is this page's, the last edit's notes go."""
        self._before_change = self._after_change
        self._after_change = self.project
        if self._changed_tab() is not None:
            self.notes.say("")

    @Slot(str)
    def _show_undone_change(self, page: str) -> None:
        """Turn to the tab whose edit was undone or redone, if it was made on this page."""
        index = self._changed_tab()
        if page == self.name and index is not None:
            self.tabs.setCurrentIndex(index)

    def _changed_tab(self) -> int | None:
        """Return the index of the first tab that the latest change touched, if any."""
        for index, tab in enumerate(_TABS):
            for key in tab.edits:
                if getattr(self._before_change, key) != getattr(self._after_change, key):
                    return index
        return None
