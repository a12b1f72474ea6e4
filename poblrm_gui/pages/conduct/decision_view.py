"""The first tab: the dose grid, and the answer to "why that dose?"."""

from collections.abc import Iterator

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from poblrm.conduct import Pending, Recommendation
from poblrm.project import Project
from poblrm_gui.figures.recommendation import pending, pictures, wording
from poblrm_gui.pages.conduct.adviser import Advice
from poblrm_gui.pages.conduct.view import View
from poblrm_gui.theme.current import font
from poblrm_gui.widgets.grid.widget import DoseGrid
from poblrm_gui.widgets.layout import add, clear, column, panel, row, scrolled
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.text import label

_MOST_REASONS = 2


class DecisionView(View):
    def build(self) -> None:
        self.grid = DoseGrid("Estimates on the dose grid")
        self.caption = label(role="caption")
        self.caption.setMinimumHeight(32)
        self.caption.setAlignment(Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom)
        self._words, self._closed = column(spacing=7), column(spacing=5)
        self.words, self.closed = scrolled(panel(self._words)), scrolled(panel(self._closed))
        for area, name in ((self.words, "Reasons"), (self.closed, "Closed combinations")):
            area.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            area.setAccessibleName(name)
        left = column((self.grid, 1), self.caption, spacing=2)
        # Each scrolls by itself, so that no number of close calls can hide what is closed.
        self._lower = panel(column(label("Closed", "heading"), (self.closed, 1), spacing=4))
        self._right = column((self.words, 4), (self._lower, 3), spacing=12)
        add(self.body, row((left, 10), (self._right, 9), spacing=14))
        self.grid.pressed.connect(self._describe)
        self.grid.selected.connect(self._describe)

    def draw(self, advice: Advice) -> None:
        project, supposed, found, _ = advice
        clear(self._words)
        clear(self._closed)
        self._lower.setVisible(bool(found and wording.closures(found)))
        self.grid.select(None)
        if found is None:
            self.grid.show_picture(pictures.blank_picture(project))
            self.caption.setText("")
            return
        self.grid.show_picture(pictures.decision_picture(project, found, supposed=supposed))
        self.caption.setText(pictures.decision_key(project, found))
        several = len(wording.closures(found)) > 1
        if found.pending:
            add(self._words, *_endings(project, found.pending))
        add(self._words, *_words(found), None)
        self._right.setStretch(0, 8 if found.pending else 4 if several else 6)
        add(self._closed, *_closed(found), None)

    def show_doubts(self) -> None:
        for notice in reversed(self.words.findChildren(Notice)):
            if notice.isVisible():
                self.words.ensureWidgetVisible(notice)

    def _describe(self) -> None:
        if self.grid.picture and self.grid.cell is not None:
            self.caption.setText(" · ".join(self.grid.picture.describe(self.grid.cell).split("\n")))


def _endings(project: Project, found: Pending) -> Iterator[QWidget]:
    """In labels, since a table's cells would cut a dose short."""
    yield label(pending.whereabouts(found), "heading")
    sheet, cells = pending.ending_table(project, found), QGridLayout()
    for place, texts in enumerate([sheet.headers, *sheet.rows] if sheet.rows else []):
        for side, text in enumerate(texts):
            cell = label(text, "strong" if side else "body") if place else label(text, "caption")
            cells.addWidget(cell, place, side, Qt.AlignmentFlag.AlignTop)
    cells.setVerticalSpacing(3)
    cells.setColumnStretch(0, 1)
    cells.setColumnStretch(1, 2)
    yield panel(cells)


def _words(found: Recommendation) -> Iterator[QWidget]:
    yield label("Why", "heading")
    for reason in found.reasons:
        text = label(reason)
        text.setFont(font(14))
        text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        yield text
    for heading, lines in (("Warnings", found.warnings), ("Close calls", found.close_calls)):
        if lines:
            yield label(heading, "heading")
            notice = Notice()
            # It must have its parent first, or it would flash up as a window.
            holder = panel(column(notice))
            notice.say("\n\n".join(lines), "warning")
            yield holder


def _closed(found: Recommendation) -> Iterator[QWidget]:
    closures = wording.closures(found)
    for rule in dict.fromkeys(each.rule for each in closures):
        groups = [(each, arms) for each, arms in closures.items() if each.rule == rule]
        first, lowest = groups[0]
        if len(groups) > _MOST_REASONS:
            # A figure for every cell would push the other rules out of view.
            why = f"At {wording.arms_named(lowest)}: {first.reason} Press a cell for its own."
            groups = [(first._replace(reason=why), sorted(a for _, arms in groups for a in arms))]
        for exclusion, arms in groups:
            title = label(f"{exclusion.label}: {wording.arms_named(arms)}", "strong")
            said = exclusion.reason in found.reasons
            yield panel(column(title, *([] if said else [label(exclusion.reason)]), spacing=1))
