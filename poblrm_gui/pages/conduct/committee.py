"""Records the committee's decision, and shows it until its cohort is entered."""

import datetime
from functools import partial

from PySide6.QtCore import Signal, Slot

from poblrm.conduct import Recommendation
from poblrm.project import Project
from poblrm.record import Resolution, decision_words, outdated_decision_warning, state_of
from poblrm_gui.document import Document
from poblrm_gui.pages.conduct.adviser import Advice
from poblrm_gui.pages.conduct.decision_dialog import DecisionDialog
from poblrm_gui.pages.conduct.entry import Entry
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.text import cut

_LONGEST = 260


class Committee(Notice):
    announced = Signal(str)

    def __init__(self, document: Document, entry: Entry) -> None:
        super().__init__()
        self._document, self._entry = document, entry
        self._real: Advice | None = None
        self._supposed = False

    def present(self, advice: Advice) -> None:
        project, supposed, found, _ = advice
        self._real, self._supposed = self._real if supposed else advice, supposed
        words = "" if supposed else cut(decision_words(project), _LONGEST)
        warning = outdated_decision_warning(project, found) if words and found else ""
        self.say("\n".join(filter(None, (words, warning))), "warning" if warning else "info")

    @Slot()
    def ask(self) -> None:
        """The dialog starts from an overruling in the form, or else from the advice."""
        if self._supposed or not (self._real and (found := self._real.found)):
            self.announced.emit("A decision is recorded with the real trial's advice on show.")
            return
        project, today = self._real.project, datetime.date.today()
        start = self._entry.unrecorded() or Resolution(today, found.combination, bool(found.stop))
        record = partial(self._record, project, found)
        DecisionDialog(self.window(), project, found, start, record).open()

    def keep_typed(self) -> None:
        """Another combination and its reason are a decision, which saving must not leave behind."""
        real, typed = self._real, self._entry.unrecorded()
        current = real and state_of(real.project) == state_of(self._document.project)
        if typed and current and real and real.found:
            self._record(real.project, real.found, typed)
            # A hidden page does not follow the project, and must not record it again.
            self._entry.present(real._replace(project=self._document.project))

    def _record(self, project: Project, found: Recommendation, resolution: Resolution) -> None:
        self._document.decide(project, found, resolution)
        self.announced.emit("The committee's decision is in the log.")
