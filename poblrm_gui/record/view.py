"""The trial's log as a table, and the warnings about the log as a banner, for the Conduct page.

Each entry holds the hash of the one before it. An entry that no longer matches its own hash is not
*intact*: it was altered outside the program. The log's *fingerprint* is the start of the last hash.
"""

from collections.abc import Callable

from PySide6.QtCore import Qt, Slot
from PySide6.QtWidgets import QCheckBox, QPlainTextEdit, QStackedLayout, QWidget

from poblrm.project import Entry
from poblrm.record import damage, entries_of, record_fingerprint, time_text, unexplained
from poblrm_gui.document import Document
from poblrm_gui.record.details import EVENT_NAMES, arm_table, paragraphs, summary
from poblrm_gui.widgets.layout import button, column, panel, row, stacked, stretched
from poblrm_gui.widgets.notice import EmptyState, Notice
from poblrm_gui.widgets.reason import abridged, ask_reason
from poblrm_gui.widgets.table import Table
from poblrm_gui.widgets.text import label, tooltip

_MOST_WARNINGS = 3
"""The banner shows so many warnings and counts the rest, to leave room for the page."""
_NO_ROW = -1
"""Qt's row number when none is chosen."""


class RecordView(QWidget):
    """Lists the log's entries, with the chosen one's details or figures below."""

    def __init__(self, document: Document, report: Callable[[int], object]) -> None:
        """Show the log. `report` makes a past meeting's report, given its entry's number from 1."""
        super().__init__()
        self._document = document
        self._entries: tuple[Entry, ...] = ()

        self.table = Table("Log")
        self.arms = Table("Figures as they were shown")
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

        self._details_or_figures = stacked(self.details, self.arms)
        self._empty_or_log = QStackedLayout(self)
        self._empty_or_log.addWidget(
            EmptyState(
                "Nothing is logged yet",
                "Enter a cohort. From then on the design is locked, and every cohort, "
                "recommendation and amendment is listed here.",
            )
        )
        foot = row(stretched(self.footer), self.figures, self.report_button)
        log = column(stretched(self.table), stretched(self._details_or_figures), foot, spacing=6)
        self._empty_or_log.addWidget(panel(log))

        self.figures.toggled.connect(self._show_details_or_figures)
        self.table.row_selected.connect(self._show_entry)
        document.logged.connect(self._refresh)
        self._refresh()

    @Slot()
    def _refresh(self) -> None:
        """List the entries again. The newest is chosen, unless the user is reading an older one."""
        project = self._document.project
        chosen = self.table.currentIndex().row()
        follow_newest = chosen in (_NO_ROW, len(self._entries) - 1)
        entries = entries_of(project)
        self._entries = entries
        self._empty_or_log.setCurrentIndex(1 if entries else 0)
        if not entries:
            return
        self.table.set_rows(
            ("No.", "Time", "User", "Event", "What"),
            [_entry_row(number, entry) for number, entry in enumerate(entries, 1)],
            {index: "danger" for index, entry in enumerate(entries) if not entry.intact},
        )
        count = "1 entry" if len(entries) == 1 else f"{len(entries):,} entries"
        self.footer.setText(f"{count} · fingerprint {record_fingerprint(project)}")
        if follow_newest:
            chosen = len(entries) - 1
        self.table.select_row(chosen)
        self._show_entry(chosen)

    @Slot(int)
    def _show_entry(self, index: int) -> None:
        """Show an entry in full. Only one that holds advice has figures, and a report."""
        self.details.setPlainText("\n\n".join(paragraphs(self._entries, index)))
        advice = self._entries[index].advice
        self.figures.setEnabled(advice is not None)
        self.report_button.setEnabled(advice is not None)
        self._show_details_or_figures()
        if advice:
            headers, rows = arm_table(advice)
            advised_rows = [
                at for at, arm in enumerate(advice.arms) if arm.combination == advice.combination
            ]
            self.arms.set_rows(headers, rows, dict.fromkeys(advised_rows, "accent"))

    @Slot()
    def _show_details_or_figures(self) -> None:
        show_figures = self.figures.isEnabled() and self.figures.isChecked()
        self._details_or_figures.setCurrentIndex(1 if show_figures else 0)


def _entry_row(number: int, entry: Entry) -> tuple[object, ...]:
    """Return an entry's cells in the log's table."""
    event = EVENT_NAMES[entry.event]
    if not entry.intact:
        event += " (altered)"
    return number, time_text(entry), entry.user, event, summary(entry)


class RecordNotice(Notice):
    """A banner with the warnings about the log. It is hidden while there are none.

    A broken chain of hashes is an error, which nothing mends. Any other warning, such as an edit
    made outside the program, ends once the user has explained it in the log.
    """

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
        """Show the first few warnings, and all of them in the tooltip."""
        breaks = damage(self._document.project)
        to_explain = unexplained(self._document.project)
        warnings = breaks + to_explain
        self.explain_button.setVisible(bool(to_explain))
        self.setToolTip(tooltip("\n".join(warnings)))
        self.say(abridged(warnings, _MOST_WARNINGS), "error" if breaks else "warning")

    def _explain(self) -> None:
        """Ask the user how the warnings came about, and log the answer."""
        advice = "Check the data against their source first. The log keeps this with your reason."
        warnings = unexplained(self._document.project)
        reason = ask_reason(self, "Explain the warning", advice, warnings)
        if reason:
            self._document.explain(reason)
