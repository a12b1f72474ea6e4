"""Records the committee's decision, and shows it on the Conduct page until its cohort is entered.

A decision says what the next cohort is to be given, or that the trial stops. It goes into the log
with the advice that it was made on. To *overrule* is to decide otherwise than was advised.

A decision is *standing* until a cohort follows it. A *what-if* is a copy of the trial with supposed
changes, for which no decision is shown or recorded. `state_of` gives all that the advice depends
on.
"""

import datetime
from functools import partial

from PySide6.QtCore import Signal, Slot

from poblrm.conduct import Recommendation
from poblrm.project import Project
from poblrm.record import Resolution, decision_words, outdated_decision_warning, state_of
from poblrm_gui.document import Document
from poblrm_gui.pages.conduct.adviser import Situation
from poblrm_gui.pages.conduct.committee.dialog import DecisionDialog
from poblrm_gui.pages.conduct.side.entry import EntryCard
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.text import cut

_MOST_CHARACTERS = 260
"""A longer decision is cut short here, to leave room for the rest of the page."""


class CommitteeNotice(Notice):
    """The line under the banner that states the standing decision. It is hidden without one.

    `entry` is the real trial's form for the next cohort, in which an overruling may be typed.
    """

    announced = Signal(str)
    """Carries a few words for the status bar."""

    def __init__(self, document: Document, entry: EntryCard) -> None:
        super().__init__()
        self._document = document
        self._entry = entry
        self._real: Situation | None = None
        """The last situation that was not a what-if."""
        self._supposed = False

    def present(self, situation: Situation) -> None:
        """State the decision, with a warning if the advice behind it no longer holds."""
        self._supposed = situation.supposed
        if situation.supposed:
            self.say("", "info")
            return
        self._real = situation
        decision = cut(decision_words(situation.project), _MOST_CHARACTERS)
        warning = ""
        if decision and situation.recommendation:
            warning = outdated_decision_warning(situation.project, situation.recommendation)
        if warning:
            self.say(f"{decision}\n{warning}", "warning")
        else:
            self.say(decision, "info")

    @Slot()
    def ask(self) -> None:
        """Open the dialog for a decision. It starts from any typed overruling, or the advice."""
        if self._supposed or self._real is None or self._real.recommendation is None:
            self.announced.emit("A decision is recorded with the real trial's advice on show.")
            return
        project = self._real.project
        recommendation = self._real.recommendation
        as_advised = Resolution(
            datetime.date.today(), recommendation.combination, stop=bool(recommendation.stop)
        )
        start = self._entry.unrecorded_overruling() or as_advised
        record = partial(self._record, project, recommendation)
        DecisionDialog(self.window(), project, recommendation, start, record).open()

    def record_typed_overruling(self) -> None:
        """Log an overruling and its reason that are typed in the form, since they are a decision.

        Nothing is logged if the trial has changed since the advice that they overrule.
        """
        real = self._real
        typed = self._entry.unrecorded_overruling()
        if typed is None or real is None or real.recommendation is None:
            return
        if state_of(real.project) == state_of(self._document.project):
            self._record(real.project, real.recommendation, typed)
            # A hidden page is not refreshed, so the form is told of the new log here. Otherwise it
            # would take the overruling to be still unrecorded, and it would be logged twice.
            self._entry.present(real._replace(project=self._document.project))

    def _record(
        self, project: Project, recommendation: Recommendation, resolution: Resolution
    ) -> None:
        """Log the decision. Raise `InputError` if it is refused, as when the trial has changed."""
        self._document.decide(project, recommendation, resolution)
        self.announced.emit("The committee's decision is in the log.")
