"""The trial's log as a table, and the record's warnings as a banner."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Slot
from PySide6.QtWidgets import QCheckBox, QPlainTextEdit, QStackedLayout, QWidget

from poblrm.project import Entry
from poblrm.record import damage, entries_of, record_fingerprint, unexplained, when
from poblrm_gui.document import Document
from poblrm_gui.record.details import EVENTS, arm_table, paragraphs, summary
from poblrm_gui.widgets.layout import button, column, panel, row, stacked
from poblrm_gui.widgets.notice import EmptyState, Notice
from poblrm_gui.widgets.reason import abridged, ask_reason
from poblrm_gui.widgets.table import Table
from poblrm_gui.widgets.text import label, tooltip

_MOST_WARNINGS = 3


class RecordView(QWidget):
    def __init__(self, document: Document, report: Callable[[int], object]) -> None:
        """`report` takes the number of an entry."""
        super().__init__()
        self._document = document
        self._entries: tuple[Entry, ...] = ()
        self.table, self.arms = Table("Log"), Table("Figures as they were shown")
        self.details = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.details.setAccessibleName("Details of the entry")
        self.footer = label(role="caption")
        self.footer.setToolTip(
            tooltip(
                "The fingerprint depends on every entry. Keep it in the minutes: the log shows "
                "accidents and casual edits, but a determined forger could rewrite all of it."
            )
        )
        self.table.setTextElideMode(Qt.TextElideMode.ElideRight)
        self.figures = QCheckBox("Show the figures of that day")
        self.report_button = button(
            "Report of that day…",
            lambda: report(self.table.currentIndex().row() + 1),
            tip="Make the meeting report again, for the chosen recommendation or decision.",
        )
        self._below = stacked(self.details, self.arms)
        self._stack = QStackedLayout(self)
        self._stack.addWidget(
            EmptyState(
                "Nothing is logged yet",
                "Enter a cohort. From then on the design is locked, and every cohort, "
                "recommendation and amendment is listed here.",
            )
        )
        foot = row((self.footer, 1), self.figures, self.report_button)
        self._stack.addWidget(panel(column((self.table, 1), (self._below, 1), foot, spacing=6)))
        self.figures.toggled.connect(self._choose_side)
        self.table.row_selected.connect(self._show_entry)
        document.logged.connect(self._refresh)
        self._refresh()

    @Slot()
    def _refresh(self) -> None:
        project, chosen = self._document.project, self.table.currentIndex().row()
        following = chosen in (-1, len(self._entries) - 1)
        entries = self._entries = entries_of(project)
        self._stack.setCurrentIndex(bool(entries))
        if not entries:
            return
        self.table.set_rows(
            ("No.", "Time", "User", "Event", "What"),
            [_row(number, entry) for number, entry in enumerate(entries, 1)],
            {index: "danger" for index, entry in enumerate(entries) if not entry.intact},
        )
        count = "1 entry" if len(entries) == 1 else f"{len(entries):,} entries"
        self.footer.setText(f"{count} · fingerprint {record_fingerprint(project)}")
        chosen = len(entries) - 1 if following else chosen
        self.table.select_row(chosen)
        self._show_entry(chosen)

    @Slot(int)
    def _show_entry(self, index: int) -> None:
        self.details.setPlainText("\n\n".join(paragraphs(self._entries, index)))
        shown = self._entries[index].advice
        self.figures.setEnabled(shown is not None)
        self.report_button.setEnabled(shown is not None)
        self._choose_side()
        if shown:
            chosen = (i for i, arm in enumerate(shown.arms) if arm.combination == shown.combination)
            self.arms.set_rows(*arm_table(shown), dict.fromkeys(chosen, "accent"))

    @Slot()
    def _choose_side(self) -> None:
        self._below.setCurrentIndex(self.figures.isEnabled() and self.figures.isChecked())


def _row(number: int, entry: Entry) -> tuple[object, ...]:
    event = EVENTS[entry.event] + ("" if entry.intact else " (altered)")
    return number, when(entry), entry.user, event, summary(entry)


class RecordNotice(Notice):
    """Hidden while the record has no warning."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        tip = "Say in the log how this came about. The warning then ends, and the log keeps both."
        self.explain_button = button("Explain…", self._explain, tip=tip)
        self.row.addWidget(self.explain_button)
        document.logged.connect(self._refresh)
        self._refresh()

    @Slot()
    def _refresh(self) -> None:
        broken, open_points = damage(self._document.project), unexplained(self._document.project)
        self.explain_button.setVisible(bool(open_points))
        self.setToolTip(tooltip("\n".join(broken + open_points)))
        self.say(abridged(broken + open_points, _MOST_WARNINGS), "error" if broken else "warning")

    def _explain(self) -> None:
        advice = "Check the data against their source first. The log keeps this with your reason."
        found = unexplained(self._document.project)
        if reason := ask_reason(self, "Explain the warning", advice, found):
            self._document.explain(reason)
