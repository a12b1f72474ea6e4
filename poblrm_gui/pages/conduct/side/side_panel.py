"""The panel beside the Conduct page's tabs, which shows one of three cards.

`entry` takes the real trial's next cohort, and `final_selection` replaces it when the trial has
ended. `what_if` takes a supposed cohort, and lists all that has been supposed so far.

A *what-if* is a copy of the trial with supposed changes. A `Situation` is the trial on show, real
or supposed, with its recommendation once that has been computed.
"""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QStackedWidget

from poblrm.trial import Cohort
from poblrm_gui.pages.conduct.adviser import Situation
from poblrm_gui.pages.conduct.side.entry import EntryCard
from poblrm_gui.pages.conduct.side.final_selection import FinalSelectionCard
from poblrm_gui.widgets.layout import STRETCH, Card, add, button, column, panel, scrolled
from poblrm_gui.widgets.text import label


class SidePanel(QStackedWidget):
    """The stack of cards. `append` adds a cohort to the trial on show, and says if it was taken."""

    take_back_requested = Signal()
    """The user wants to drop the what-if's last supposition."""
    decision_requested = Signal()
    """The user wants to record the committee's decision."""

    def __init__(self, append: Callable[[Cohort], bool]) -> None:
        super().__init__()
        # Two forms, so that a supposed outcome can never be left behind in the real one.
        self.entry = EntryCard(append, supposed=False)
        self.what_if = EntryCard(append, supposed=True)
        self.final_selection = FinalSelectionCard(self._go_on)
        self.decide_buttons = [
            self._add_decide_button(card) for card in (self.entry, self.final_selection)
        ]

        self.suppositions = label()
        self.take_back_button = button("Take back the last", self.take_back_requested.emit)
        heading = label("Supposed, and not recorded", "heading")
        # The card's empty space moves down, to below the list of suppositions.
        self.what_if.body.takeAt(self.what_if.body.count() - 1)
        self.what_if.body.addSpacing(8)
        add(self.what_if.body, heading, self.suppositions, self.take_back_button, STRETCH)

        self._entry_frame = scrolled(panel(column(self.entry)))
        self._what_if_frame = scrolled(panel(column(self.what_if)))
        for widget in (self._entry_frame, self._what_if_frame, self.final_selection):
            self.addWidget(widget)
        self.setFixedWidth(304)

    def _add_decide_button(self, card: Card) -> QPushButton:
        decide = button(
            "Record the committee's decision…",
            self.decision_requested.emit,
            "quiet",
            "Log what was decided, and why. Entering a cohort does not need it (Ctrl+D).",
        )
        add(card.body, decide)
        return decide

    def present(self, situation: Situation) -> None:
        """Show the card that suits the situation.

        After a stop it is the final selection, unless the committee has decided to go on.
        """
        if situation.supposed:
            self.what_if.present(situation)
            self.setCurrentWidget(self._what_if_frame)
            return
        self.entry.present(situation)
        recommendation = situation.recommendation
        decided = self.entry.decided
        committee_goes_on = decided is not None and not decided.stop
        if recommendation and recommendation.stop and not committee_goes_on:
            self.final_selection.present(situation.project, recommendation)
            self.setCurrentWidget(self.final_selection)
        else:
            self.setCurrentWidget(self._entry_frame)

    def list_suppositions(self, suppositions: Sequence[str]) -> None:
        """List what the what-if supposes or, with nothing yet, say how to begin."""
        hint = "Nothing yet. Suppose an outcome, or correct a cohort, or try another design."
        bullets = "\n".join(f"• {each}" for each in suppositions)
        self.suppositions.setText(bullets or hint)
        self.take_back_button.setEnabled(bool(suppositions))

    def take_focus(self) -> None:
        """Put the focus on the first thing that there is to type or to press."""
        if self.currentWidget() is self.final_selection:
            self.final_selection.further_button.setFocus()
        elif self.currentWidget() is self._entry_frame:
            self.entry.form.dlts.setFocus()
        else:
            self.what_if.form.dlts.setFocus()

    def _go_on(self) -> None:
        """Bring the form back, for a cohort that was treated although the design had stopped."""
        self.setCurrentWidget(self._entry_frame)
        self.entry.form.combination.setFocus()
