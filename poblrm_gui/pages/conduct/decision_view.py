"""The first tab: the dose grid, and the answer to "why that dose?"."""

from collections.abc import Iterator

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from poblrm.conduct import Exclusion, Recommendation
from poblrm_gui.figures.recommendation import pictures, wording
from poblrm_gui.pages.conduct.adviser import Advice
from poblrm_gui.pages.conduct.view import View
from poblrm_gui.theme.current import font
from poblrm_gui.widgets.grid.widget import DoseGrid
from poblrm_gui.widgets.layout import add, clear, column, panel, row, scrolled
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.text import label


class DecisionView(View):
    def build(self) -> None:
        self.grid = DoseGrid("Estimates on the dose grid")
        self.caption = label(role="caption")
        self.caption.setMinimumHeight(32)
        self.caption.setAlignment(Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom)
        self._words = column(spacing=7)
        self.words = scrolled(panel(self._words))
        self.words.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.words.setAccessibleName("Reasons")
        left = column((self.grid, 1), self.caption, spacing=2)
        add(self.body, row((left, 5), (self.words, 3), spacing=14))
        self.grid.pressed.connect(self._describe)
        self.grid.selected.connect(self._describe)

    def draw(self, advice: Advice) -> None:
        project, supposed, found, _ = advice
        clear(self._words)
        self.grid.select(None)
        if found is None:
            self.grid.show_picture(pictures.blank_picture(project))
            self.caption.setText("")
            return
        self.grid.show_picture(pictures.decision_picture(project, found, supposed=supposed))
        self.caption.setText(pictures.decision_key(project, found))
        add(self._words, *_words(found), None)

    def show_doubts(self) -> None:
        for notice in reversed(self.words.findChildren(Notice)):
            if notice.isVisible():
                self.words.ensureWidgetVisible(notice)

    def _describe(self) -> None:
        if self.grid.picture and self.grid.cell is not None:
            self.caption.setText(" · ".join(self.grid.picture.describe(self.grid.cell).split("\n")))


def _words(found: Recommendation) -> Iterator[QWidget]:
    yield label("Why", "heading")
    for reason in found.reasons:
        text = label(reason)
        text.setFont(font(14))
        text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        yield text
    for heading, lines in (("Close calls", found.close_calls), ("Warnings", found.warnings)):
        if lines:
            yield label(heading, "heading")
            notice = Notice()
            # It must have its parent first, or it would flash up as a window.
            holder = panel(column(notice))
            notice.say("\n\n".join(lines), "warning")
            yield holder
    excluded: dict[Exclusion, list[int]] = {}
    for arm in found.arms:
        for exclusion in arm.exclusions:
            excluded.setdefault(exclusion, []).append(arm.combination)
    if excluded:
        yield label("Excluded", "heading")
    for exclusion, arms in excluded.items():
        which = f"combination{'s' * (len(arms) > 1)} {wording.spans(arms)}"
        title = label(f"{exclusion.label}: {which}", "strong")
        yield panel(column(title, label(exclusion.reason), spacing=1))
