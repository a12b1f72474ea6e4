"""The column beside the tabs: the next cohort, the end of the trial, or the what-if."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget

from poblrm.trial import Cohort
from poblrm_gui.pages.conduct.adviser import Advice
from poblrm_gui.pages.conduct.ending import Ending
from poblrm_gui.pages.conduct.entry import Entry
from poblrm_gui.widgets.layout import add, button, column, panel, scrolled
from poblrm_gui.widgets.text import label


class Side(QStackedWidget):
    take_back_requested = Signal()
    decision_requested = Signal()

    def __init__(self, append: Callable[[Cohort], bool]) -> None:
        super().__init__()
        # Two forms, so that a supposed outcome can never be left behind in the real one.
        self.entry, self.what_if = Entry(append, supposed=False), Entry(append, supposed=True)
        self.ending = Ending(self._go_on)
        tip = "Log what was decided, and why. Entering a cohort does not need it (Ctrl+D)."
        self.decide_buttons = [
            button("Record the committee's decision…", self.decision_requested.emit, "quiet", tip)
            for _ in range(2)
        ]
        for card, decide in zip((self.entry, self.ending), self.decide_buttons, strict=True):
            add(card.body, decide)
        self.suppositions = label()
        self.take_back_button = button("Take back the last", self.take_back_requested.emit)
        heading = label("Supposed, and not recorded", "heading")
        self.what_if.body.takeAt(self.what_if.body.count() - 1)
        self.what_if.body.addSpacing(8)
        add(self.what_if.body, heading, self.suppositions, self.take_back_button, None)
        self._entry_frame = scrolled(panel(column(self.entry)))
        self._what_if_frame = scrolled(panel(column(self.what_if)))
        for widget in (self._entry_frame, self._what_if_frame, self.ending):
            self.addWidget(widget)
        self.setFixedWidth(304)

    def present(self, advice: Advice) -> None:
        project, supposed, found, _ = advice
        (self.what_if if supposed else self.entry).present(advice)
        if supposed:
            self.setCurrentWidget(self._what_if_frame)
        elif found and found.stop and not (self.entry.decided and not self.entry.decided.stop):
            self.ending.present(project, found)
            self.setCurrentWidget(self.ending)
        else:
            self.setCurrentWidget(self._entry_frame)

    def list_suppositions(self, lines: Sequence[str]) -> None:
        advice = "Nothing yet. Suppose an outcome, or correct a cohort, or try another design."
        self.suppositions.setText("\n".join(f"• {line}" for line in lines) or advice)
        self.take_back_button.setEnabled(bool(lines))

    def take_focus(self) -> None:
        """At the first thing that there is to type or to press."""
        if self.currentWidget() is self.ending:
            self.ending.further_button.setFocus()
        else:
            real = self.currentWidget() is self._entry_frame
            (self.entry if real else self.what_if).form.dlts.setFocus()

    def _go_on(self) -> None:
        self.setCurrentWidget(self._entry_frame)
        self.entry.form.combination.setFocus()
