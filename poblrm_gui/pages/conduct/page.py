"""The Conduct page. Each change goes to the real trial or, during a what-if, to the sandbox."""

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
from poblrm_gui.pages.conduct.committee import Committee
from poblrm_gui.pages.conduct.import_dialog import ImportDialog
from poblrm_gui.pages.conduct.sandbox import Sandbox
from poblrm_gui.pages.conduct.settling import SettleDialog
from poblrm_gui.pages.conduct.side import Side
from poblrm_gui.pages.conduct.tabs import Tabs
from poblrm_gui.pages.conduct.toolbar import Toolbar
from poblrm_gui.pages.page import Page
from poblrm_gui.pages.shortfall import ShortfallNotice
from poblrm_gui.record.view import RecordNotice
from poblrm_gui.reports.commands import meeting_report
from poblrm_gui.theme.current import theme
from poblrm_gui.widgets.layout import add, row
from poblrm_gui.workers import Workers


class ConductPage(Page):
    def __init__(self, name: str, document: Document, workers: Workers) -> None:
        super().__init__(name, document, workers)
        self._sandbox: Sandbox | None = None
        self.adviser = Adviser(self.project, workers, self)
        report = partial(meeting_report, self, document, workers)
        self.banner, self.side = Banner(), Side(self._append)
        self.committee = Committee(document, self.side.entry)
        self.committee.announced.connect(self.announced)
        self.toolbar = Toolbar(self._run_under, self._import, report, self._toggle_what_if)
        self.tabs = Tabs(document, workers, self._replace, self._explore)
        self.header.takeAt(self.header.count() - 1)
        add(self.header, (self.toolbar, 1))
        self.body.setSpacing(8)
        self.shortfall = ShortfallNotice(lambda project, text: self._change(project, text, text))
        add(
            self.body,
            RecordNotice(document),
            self.shortfall,
            self.banner,
            self.committee,
            (row((self.tabs, 1), self.side), 1),
        )
        document.superseding.connect(self._keep_unseen)
        self.adviser.changed.connect(self._present)
        self.banner.doubts_requested.connect(self._show_doubts)
        self.banner.settling_requested.connect(self._settle)
        self.side.decision_requested.connect(self.committee.ask)
        self.side.take_back_requested.connect(self._take_back)
        self.tabs.form_wanted.connect(self.side.setVisible)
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
        self.committee.keep_typed()

    def event(self, event: QEvent) -> bool:
        # During a what-if, the keys for Undo and Redo must not reach the real trial.
        if (
            event.type() == QEvent.Type.ShortcutOverride
            and isinstance(event, QKeyEvent)
            and event.modifiers() & Qt.KeyboardModifier.ControlModifier
            and event.key() in (Qt.Key.Key_Z, Qt.Key.Key_Y)
            and self._sandbox
        ):
            if event.matches(QKeySequence.StandardKey.Undo):
                self._take_back()
            event.accept()
            return True
        handled = super().event(event)
        if event.type() == QEvent.Type.Show:
            self._record()
        return handled

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._sandbox:
            colours = theme().colours
            with QPainter(self) as painter:
                painter.setPen(QPen(colours.solid(1), 5, Qt.PenStyle.DashLine))
                painter.setBrush(colours.tint(1, 0.1))
                painter.drawRect(QRectF(self.rect()).adjusted(3, 3, -3, -3))

    @Slot()
    def _present(self) -> None:
        for part in (self.banner, self.committee, self.side, self.tabs):
            part.present(self.adviser.advice)
        self._record()

    @Slot()
    def _keep_unseen(self) -> None:
        """A hidden page gets no new advice, against which to record a typed overruling later."""
        if not self.isVisible():
            self.commit()

    def _record(self) -> None:
        """The log holds what was shown, so an answer that arrives unseen waits for a visit."""
        project, supposed, found, _ = self.adviser.advice
        if found and not supposed and self.isVisible():
            self.document.record_shown(project, found)

    def _change(self, project: Project, action: str, supposition: str) -> bool:
        if not self._sandbox:
            return self.edit(project, action)
        self._sandbox.suppose(project, supposition)
        self.refresh()
        return True

    def _with_cohorts(self, cohorts: Sequence[Cohort]) -> Project:
        """The design is named, so that reordering the designs cannot swap it."""
        conduct = self.trial.conduct.edit(design=self.trial.running_design.name, cohorts=cohorts)
        return self.trial.edit(conduct=conduct)

    def _append(self, cohort: Cohort) -> bool:
        cohorts = (*self.trial.conduct.cohorts, cohort)
        words = f"Cohort {len(cohorts)}: {wording.describe(self.trial, cohort)}"
        taken = self._change(self._with_cohorts(cohorts), f"Add cohort {len(cohorts)}", words)
        if taken and not self._sandbox:
            self.announced.emit(f"Added. {words}.")
        return taken

    def _replace(self, index: int, new: Sequence[Cohort]) -> bool:
        cohorts, name = self.trial.conduct.cohorts, f"cohort {index + 1}"
        project = self._with_cohorts((*cohorts[:index], *new, *cohorts[index + 1 :]))
        if not new:
            return self._change(project, f"Withdraw {name}", f"Without {name}")
        words = f"In place of {name}: {wording.describe(project, new[0])}"
        return self._change(project, f"Correct {name}", words)

    @Slot()
    def _settle(self) -> None:
        def keep(cohorts: Sequence[Cohort]) -> None:
            words = (
                f"Cohort {number}: {wording.describe(self.trial, new)}"
                for number, new in enumerate(cohorts, 1)
                if new != self.trial.conduct.cohorts[number - 1]
            )
            self._change(self._with_cohorts(cohorts), "Enter pending outcomes", "; ".join(words))

        SettleDialog(self, self.adviser.advice, keep).open()

    def _run_under(self, name: str) -> None:
        project = self.trial.edit(conduct=self.trial.conduct.edit(design=name))
        self._change(project, "Choose the trial's design", f'Under the design "{name}"')

    def _import(self) -> None:
        def apply(project: Project) -> bool:
            return self.edit(project, "Import cohorts")

        ImportDialog(self, self.project, self.workers, apply).open()

    def _toggle_what_if(self) -> None:
        self._sandbox = None if self._sandbox else Sandbox(self.project)
        self.side.what_if.reset()
        self.refresh()
        if self._sandbox:
            self._go_to_form()

    def _go_to_form(self) -> None:
        self.tabs.reveal_form()
        self.side.take_focus()

    def _explore(self, cohorts: Sequence[Cohort]) -> None:
        if not self._sandbox:
            self._toggle_what_if()
        for cohort in cohorts:
            self._append(cohort)
        self.tabs.setCurrentWidget(self.tabs.decision)

    @Slot()
    def _take_back(self) -> None:
        if self._sandbox:
            self._sandbox.take_back()
            self.refresh()

    @Slot()
    def _show_doubts(self) -> None:
        self.tabs.setCurrentWidget(self.tabs.decision)
        self.tabs.decision.show_doubts()
