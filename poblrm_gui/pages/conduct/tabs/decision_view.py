"""The Decision tab: the dose grid, and the answer to "why that dose?".

The grid, with each arm's figures, is on the left. On the right are what any pending outcomes could
lead to, the engine's reasons, warnings and close calls, and below them the arms that rules close.

An *arm* is a combination or the control, and a rule *closes* one by excluding it. A *close call* is
a point on which the advice was nearly something else. An outcome is *pending* until it is known.
The base class calls `build` on the tab's first visit, and `draw` with each new recommendation.
"""

from collections.abc import Iterator

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from poblrm.conduct import Exclusion, Pending, Recommendation
from poblrm.project import Project
from poblrm_gui.figures.recommendation import pictures, wording
from poblrm_gui.figures.recommendation.pending import ending_table, pending_heading
from poblrm_gui.pages.conduct.adviser import Situation
from poblrm_gui.pages.conduct.tabs.view import View
from poblrm_gui.theme.current import font
from poblrm_gui.widgets.grid.widget import DoseGrid
from poblrm_gui.widgets.layout import STRETCH, add, clear, column, panel, row, scrolled, stretched
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.text import label

_MOST_REASONS_FOR_A_RULE = 2
"""A rule may give each cell its own figures. More than this would push other rules out of view."""

# The right-hand side's height is shared out in these proportions.
_CLOSED_SHARES = 3
_REASONS_SHARES_WITH_PENDING = 8
_REASONS_SHARES_WITH_SEVERAL_CLOSURES = 4
_REASONS_SHARES = 6


class DecisionView(View):
    """The page's first tab, with the dose grid beside the reasons for the advice."""

    def build(self) -> None:
        """Make the grid on the left, and the two scrolling lists on the right."""
        self.grid = DoseGrid("Estimates on the dose grid")
        self.caption = label(role="caption")
        self.caption.setMinimumHeight(32)
        self.caption.setAlignment(Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom)
        left = column(stretched(self.grid), self.caption, spacing=2)

        # Each scrolls by itself, so that no number of close calls can hide what is closed.
        self._reason_list = column(spacing=7)
        self._closed_list = column(spacing=5)
        self.reasons = scrolled(panel(self._reason_list))
        self.closed = scrolled(panel(self._closed_list))
        for area, name in ((self.reasons, "Reasons"), (self.closed, "Closed combinations")):
            area.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            area.setAccessibleName(name)
        self._closed_part = panel(
            column(label("Closed", "heading"), stretched(self.closed), spacing=4)
        )
        self._right = column(
            stretched(self.reasons, shares=_REASONS_SHARES_WITH_SEVERAL_CLOSURES),
            stretched(self._closed_part, shares=_CLOSED_SHARES),
            spacing=12,
        )

        add(
            self.body, row(stretched(left, shares=10), stretched(self._right, shares=9), spacing=14)
        )
        self.grid.pressed.connect(self._describe_cell)
        self.grid.selected.connect(self._describe_cell)

    def draw(self, situation: Situation) -> None:
        """Show the recommendation with its reasons or, without one, a blank grid."""
        project = situation.project
        recommendation = situation.recommendation
        clear(self._reason_list)
        clear(self._closed_list)
        self._closed_part.setVisible(bool(recommendation and wording.closures(recommendation)))
        self.grid.select(None)
        if recommendation is None:
            self.grid.show_picture(pictures.blank_picture(project))
            self.caption.setText("")
            return
        picture = pictures.decision_picture(project, recommendation, supposed=situation.supposed)
        self.grid.show_picture(picture)
        self.caption.setText(pictures.decision_key(project, recommendation))
        if recommendation.pending:
            add(self._reason_list, *_pending_widgets(project, recommendation.pending))
        add(self._reason_list, *_reason_widgets(recommendation), STRETCH)
        self._right.setStretch(0, _reasons_shares(recommendation))
        add(self._closed_list, *_closure_widgets(recommendation), STRETCH)

    def show_cautions(self) -> None:
        """Scroll to the warnings and the close calls. If both cannot be in view, the first is."""
        for notice in reversed(self.reasons.findChildren(Notice)):
            if notice.isVisible():
                self.reasons.ensureWidgetVisible(notice)

    def _describe_cell(self) -> None:
        """Put the chosen cell's description in place of the caption, on one line."""
        if self.grid.picture and self.grid.cell is not None:
            description = self.grid.picture.describe(self.grid.cell)
            self.caption.setText(description.replace("\n", " · "))


def _reasons_shares(recommendation: Recommendation) -> int:
    """Return the reasons' share of the height, against `_CLOSED_SHARES` for the closed arms."""
    if recommendation.pending:
        return _REASONS_SHARES_WITH_PENDING
    if len(wording.closures(recommendation)) > 1:
        return _REASONS_SHARES_WITH_SEVERAL_CLOSURES
    return _REASONS_SHARES


def _pending_widgets(project: Project, pending: Pending) -> Iterator[QWidget]:
    """Yield a heading that says who is pending, and the table of what their outcomes could mean."""
    yield label(pending_heading(pending), "heading")
    sheet = ending_table(project, pending)
    # It is made of labels, since a table's cells would cut a dose short.
    cells = QGridLayout()
    top = Qt.AlignmentFlag.AlignTop
    if sheet.rows:
        for column_index, header in enumerate(sheet.headers):
            cells.addWidget(label(header, "caption"), 0, column_index, top)
    for row_index, (outcomes, advice) in enumerate(sheet.rows, 1):
        cells.addWidget(label(outcomes, "body"), row_index, 0, top)
        cells.addWidget(label(advice, "strong"), row_index, 1, top)
    cells.setVerticalSpacing(3)
    cells.setColumnStretch(0, 1)
    cells.setColumnStretch(1, 2)
    yield panel(cells)


def _reason_widgets(recommendation: Recommendation) -> Iterator[QWidget]:
    """Yield the reasons for the advice, and then any warnings and close calls, under headings."""
    yield label("Why", "heading")
    for reason in recommendation.reasons:
        text = label(reason)
        text.setFont(font(14))
        text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        yield text
    cautions = {"Warnings": recommendation.warnings, "Close calls": recommendation.close_calls}
    for heading, sentences in cautions.items():
        if sentences:
            yield label(heading, "heading")
            notice = Notice()
            # It must have its parent first, or it would flash up as a window.
            holder = panel(column(notice))
            notice.say("\n\n".join(sentences), "warning")
            yield holder


def _closure_widgets(recommendation: Recommendation) -> Iterator[QWidget]:
    """Yield a title for each group of closed arms, with its reason unless "Why" has given it."""
    for exclusion, arms in _closures_by_rule(recommendation):
        lines = column(label(f"{exclusion.label}: {wording.arms_named(arms)}", "strong"), spacing=1)
        if exclusion.reason not in recommendation.reasons:
            add(lines, label(exclusion.reason))
        yield panel(lines)


def _closures_by_rule(recommendation: Recommendation) -> Iterator[tuple[Exclusion, list[int]]]:
    """Yield each reason with the arms that it closes, rule by rule.

    A rule with too many reasons gets one entry for all its arms, with its first as an example.
    """
    # `closures` maps each `Exclusion` (a rule with its reason) to the arms for which it is the most
    # severe.
    closures = wording.closures(recommendation)
    by_rule: dict[str, list[Exclusion]] = {}
    for exclusion in closures:
        by_rule.setdefault(exclusion.rule, []).append(exclusion)
    for exclusions in by_rule.values():
        if len(exclusions) <= _MOST_REASONS_FOR_A_RULE:
            for exclusion in exclusions:
                yield exclusion, closures[exclusion]
        else:
            first = exclusions[0]
            where = wording.arms_named(closures[first])
            example = f"At {where}: {first.reason} Press a cell for its own."
            all_arms = sorted(arm for exclusion in exclusions for arm in closures[exclusion])
            yield first._replace(reason=example), all_arms
