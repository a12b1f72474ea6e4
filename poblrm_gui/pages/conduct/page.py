"""The Conduct page: it joins its parts, and makes the changes that they ask for.

A *what-if* lets the user suppose outcomes or another design, on a copy of the trial that a
`Sandbox` holds. Each change goes to the real trial or, during a what-if, to the sandbox. Either
way, the `Adviser` then computes the recommendation, and every part of the page shows it.

To *overrule* is to give a cohort another combination than was advised. A *dose pathway* is one run
of outcomes for the next few cohorts. The *log* is the real trial's record of advice and decisions.
"""

import platform
from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QEvent, QRectF, Qt, Slot
from PySide6.QtGui import QKeyEvent, QKeySequence, QPainter, QPaintEvent, QPen, QShortcut

from poblrm.project import Project
from poblrm.trial import Cohort
from poblrm_gui.document import Document
from poblrm_gui.figures.recommendation import wording
from poblrm_gui.pages.conduct.adviser import Adviser
from poblrm_gui.pages.conduct.banner import Banner
from poblrm_gui.pages.conduct.committee.notice import CommitteeNotice
from poblrm_gui.pages.conduct.forms.pending_dialog import PendingDialog
from poblrm_gui.pages.conduct.importing.dialog import ImportDialog
from poblrm_gui.pages.conduct.sandbox import Sandbox
from poblrm_gui.pages.conduct.side.side_panel import SidePanel
from poblrm_gui.pages.conduct.tabs.tab_set import TabSet
from poblrm_gui.pages.conduct.toolbar import Toolbar
from poblrm_gui.pages.page import Page
from poblrm_gui.pages.shortfall import ShortfallNotice
from poblrm_gui.record.view import RecordNotice
from poblrm_gui.reports.commands import meeting_report
from poblrm_gui.theme.colours import ORANGE
from poblrm_gui.theme.current import theme
from poblrm_gui.widgets.layout import add, row, stretched
from poblrm_gui.workers import Workers


class ConductPage(Page):
    """The page on which a trial is run. `project` is the real one, and `trial` the one on show."""

    def __init__(self, name: str, document: Document, workers: Workers) -> None:
        super().__init__(name, document, workers)
        self._sandbox: Sandbox | None = None
        """The what-if's copy of the trial. It is None except during a what-if."""
        self.adviser = Adviser(self.project, workers, self)
        self.banner = Banner()
        self.side = SidePanel(self._append)
        self.committee = CommitteeNotice(document, self.side.entry)
        self.toolbar = Toolbar(
            run_under=self._run_under,
            import_cohorts=self._import,
            report=partial(meeting_report, self, document, workers),
            toggle_what_if=self._toggle_what_if,
        )
        self.tabs = TabSet(document, workers, self._replace, self._explore)
        # The warning that the design lacks the safe rules, with a button to adopt them.
        self.shortfall = ShortfallNotice(lambda project, text: self._change(project, text, text))

        # The toolbar takes the place of the empty space after the page's title.
        self.header.takeAt(self.header.count() - 1)
        add(self.header, stretched(self.toolbar))
        self.body.setSpacing(8)
        add(
            self.body,
            RecordNotice(document),
            self.shortfall,
            self.banner,
            self.committee,
            stretched(row(stretched(self.tabs), self.side)),
        )
        self._connect_parts()
        self._add_shortcuts()

    def _connect_parts(self) -> None:
        self.document.superseding.connect(self._commit_if_hidden)
        self.adviser.changed.connect(self._present)
        self.committee.announced.connect(self.announced)
        self.banner.cautions_requested.connect(self._show_cautions)
        self.banner.outcomes_requested.connect(self._ask_for_outcomes)
        self.side.decision_requested.connect(self.committee.ask)
        self.side.take_back_requested.connect(self._take_back)
        self.tabs.form_wanted.connect(self.side.setVisible)

    def _add_shortcuts(self) -> None:
        """Add the page's keys: for a decision, the form, importing, a what-if and turning tabs."""
        # On a Mac, Qt's Ctrl is the Command key, and Command+Tab switches applications.
        control = "Meta" if platform.system() == "Darwin" else "Ctrl"
        shortcuts: dict[str, Callable[[], object]] = {
            "Ctrl+D": self.committee.ask,
            "Ctrl+E": self._go_to_form,
            "Ctrl+I": self.toolbar.import_button.click,
            "Ctrl+T": self.toolbar.what_if_button.click,
            f"{control}+Tab": partial(self.tabs.turn, 1),
            f"{control}+Shift+Tab": partial(self.tabs.turn, -1),
        }
        for keys, action in shortcuts.items():
            QShortcut(QKeySequence(keys), self, action)

    @property
    def trial(self) -> Project:
        """What the page shows: the real trial, or the supposed one."""
        return self._sandbox.project if self._sandbox else self.project

    def refresh(self) -> None:
        """Show the trial, and ask for its recommendation. A what-if that is out of date closes."""
        if self._sandbox and not self._sandbox.starts_from(self.project):
            self._sandbox = None
            self.announced.emit("The real trial has changed, so the what-if was closed.")
        supposed = self._sandbox is not None
        self.toolbar.present(self.trial, supposed=supposed)
        self.shortfall.present(self.trial, self.trial.running_design)
        self.side.list_suppositions(self._sandbox.suppositions if self._sandbox else ())
        self.adviser.ask(self.trial, supposed=supposed)
        self.update()

    def commit(self) -> None:
        """Log an overruling that has only been typed, so that saving does not leave it behind."""
        self.committee.record_typed_overruling()

    def event(self, event: QEvent) -> bool:
        """Keep Undo and Redo inside a what-if, and log the advice when the page is shown."""
        # During a what-if, the keys for Undo and Redo must not reach the real trial.
        if isinstance(event, QKeyEvent) and _offers_undo_or_redo(event) and self._sandbox:
            if event.matches(QKeySequence.StandardKey.Undo):
                self._take_back()
            event.accept()
            return True
        handled = super().event(event)
        if event.type() == QEvent.Type.Show:
            self._log_shown()
        return handled

    def paintEvent(self, event: QPaintEvent) -> None:
        # A what-if tints the whole page, inside a dashed border.
        if self._sandbox:
            colours = theme().colours
            with QPainter(self) as painter:
                painter.setPen(QPen(colours.solid(ORANGE), 5, Qt.PenStyle.DashLine))
                painter.setBrush(colours.tint(ORANGE, strength=0.1))
                painter.drawRect(QRectF(self.rect()).adjusted(3, 3, -3, -3))

    @Slot()
    def _present(self) -> None:
        """Show the adviser's new situation in every part of the page."""
        for part in (self.banner, self.committee, self.side, self.tabs):
            part.present(self.adviser.situation)
        self._log_shown()

    @Slot()
    def _commit_if_hidden(self) -> None:
        """Log a typed overruling before an edit on another page changes the advice.

        A hidden page gets no new advice against which it could log the overruling later.
        """
        if not self.isVisible():
            self.commit()

    def _log_shown(self) -> None:
        """Log the real trial's recommendation, if it is on the screen.

        The log holds what was shown, so an answer that arrives unseen waits for the next visit.
        """
        situation = self.adviser.situation
        if situation.recommendation and not situation.supposed and self.isVisible():
            self.document.record_shown(situation.project, situation.recommendation)

    def _change(self, project: Project, undo_text: str, supposition: str) -> bool:
        """Make `project` the trial on show. Return False if the user called the change off.

        The change is named by `undo_text` in the real trial, and by `supposition` in a what-if.
        """
        if not self._sandbox:
            return self.edit(project, undo_text)
        self._sandbox.suppose(project, supposition)
        self.refresh()
        return True

    def _with_cohorts(self, cohorts: Sequence[Cohort]) -> Project:
        """Return the trial on show, with these cohorts in place of its own."""
        # The design is named, so that reordering the designs cannot swap it.
        conduct = self.trial.conduct.edit(design=self.trial.running_design.name, cohorts=cohorts)
        return self.trial.edit(conduct=conduct)

    def _append(self, cohort: Cohort) -> bool:
        """Add a cohort after the others, and return whether it was taken."""
        cohorts = (*self.trial.conduct.cohorts, cohort)
        number = len(cohorts)
        words = f"Cohort {number}: {wording.describe_cohort(self.trial, cohort)}"
        taken = self._change(self._with_cohorts(cohorts), f"Add cohort {number}", words)
        if taken and not self._sandbox:
            self.announced.emit(f"Added. {words}.")
        return taken

    def _replace(self, index: int, corrected: Cohort | None) -> bool:
        """Correct the cohort at an index, or with None withdraw it. Return whether it was done."""
        cohorts = list(self.trial.conduct.cohorts)
        name = f"cohort {index + 1}"
        if corrected is None:
            del cohorts[index]
            return self._change(self._with_cohorts(cohorts), f"Withdraw {name}", f"Without {name}")
        cohorts[index] = corrected
        project = self._with_cohorts(cohorts)
        words = f"In place of {name}: {wording.describe_cohort(project, corrected)}"
        return self._change(project, f"Correct {name}", words)

    @Slot()
    def _ask_for_outcomes(self) -> None:
        PendingDialog(self, self.adviser.situation, self._take_outcomes).open()

    def _take_outcomes(self, cohorts: Sequence[Cohort]) -> None:
        """Take all of the trial's cohorts back, now that some pending outcomes are known."""
        changes = [
            f"Cohort {index + 1}: {wording.describe_cohort(self.trial, cohort)}"
            for index, cohort in enumerate(cohorts)
            if cohort != self.trial.conduct.cohorts[index]
        ]
        self._change(self._with_cohorts(cohorts), "Enter pending outcomes", "; ".join(changes))

    def _run_under(self, name: str) -> None:
        """Run the trial under the design of this name."""
        project = self.trial.edit(conduct=self.trial.conduct.edit(design=name))
        self._change(project, "Choose the trial's design", f'Under the design "{name}"')

    def _import(self) -> None:
        """Open the dialog that imports cohorts. They always go into the real trial."""

        def apply(project: Project) -> bool:
            return self.edit(project, "Import cohorts")

        ImportDialog(self, self.project, self.workers, apply).open()

    def _toggle_what_if(self) -> None:
        """Begin a what-if, or leave it and drop all that was supposed."""
        self._sandbox = None if self._sandbox else Sandbox(self.project)
        self.side.what_if.reset()
        self.refresh()
        if self._sandbox:
            self._go_to_form()

    def _go_to_form(self) -> None:
        self.tabs.reveal_form()
        self.side.take_focus()

    def _explore(self, cohorts: Sequence[Cohort]) -> None:
        """Suppose the cohorts of a dose pathway in a what-if, and show the decision after them."""
        if not self._sandbox:
            self._toggle_what_if()
        for cohort in cohorts:
            self._append(cohort)
        self.tabs.setCurrentWidget(self.tabs.decision)

    @Slot()
    def _take_back(self) -> None:
        """Drop the what-if's last supposition."""
        if self._sandbox:
            self._sandbox.take_back()
            self.refresh()

    @Slot()
    def _show_cautions(self) -> None:
        self.tabs.setCurrentWidget(self.tabs.decision)
        self.tabs.decision.show_cautions()


def _offers_undo_or_redo(event: QKeyEvent) -> bool:
    """Return whether Qt is asking if the page wants Ctrl+Z or Ctrl+Y, before the menus get it."""
    return (
        event.type() == QEvent.Type.ShortcutOverride
        and bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
        and event.key() in (Qt.Key.Key_Z, Qt.Key.Key_Y)
    )
