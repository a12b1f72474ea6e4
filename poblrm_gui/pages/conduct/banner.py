"""The recommendation in one large sentence."""

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QPen

from poblrm.trial import Stop
from poblrm_gui.figures.recommendation import wording
from poblrm_gui.pages.conduct.adviser import Advice
from poblrm_gui.theme.colours import Tone
from poblrm_gui.theme.current import font, theme
from poblrm_gui.widgets import numbers
from poblrm_gui.widgets.compiling import CompileWatch
from poblrm_gui.widgets.layout import button, column, lay_out, row
from poblrm_gui.widgets.notice import FittedFrame
from poblrm_gui.widgets.text import label, sentence, tooltip

_SIZES = ((64, 28), (78, 24), (200, 20))
"""The largest type for a headline of up to so many characters."""
_SMALLEST = 16


class Banner(FittedFrame):
    doubts_requested = Signal()
    settling_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._tone: Tone = "muted"
        self._supposed = False
        self.headline, self.detail = label(), label()
        self.headline.setMinimumHeight(38)
        self.detail.setFont(font(15))
        for text in (self.headline, self.detail):
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.close_calls = button("", self.doubts_requested.emit)
        self.warnings = button("", self.doubts_requested.emit)
        self.settle_button = button("Enter outcomes…", self.settling_requested.emit)
        flags = self.close_calls, self.warnings, self.settle_button
        for flag in flags:
            flag.setStyleSheet("font-weight: 700; padding: 2px 10px")
        second = row((self.detail, 1), *flags, spacing=6)
        self.detail.setMinimumHeight(24)
        lay_out(self, column(self.headline, second, spacing=2), (22, 8, 12, 10))
        self.setAccessibleName("Recommendation")
        self._compiling = CompileWatch(self)
        self._compiling.noticed.connect(self.detail.setText)

    def present(self, advice: Advice) -> None:
        project, supposed, found, refusal = advice
        self._compiling.stop()
        if found:
            headline = wording.supposed_headline(project, found) if supposed else found.headline
            detail = wording.verdict(project, found) or wording.summary(project, found)
            self._tone = "warning" if found.waits else "accent"
            if found.stop:
                self._tone = "danger" if found.stop.for_toxicity else "good"
            if found.stop == Stop.NO_MTD:
                self._tone = "warning"
        elif refusal:
            headline, detail = "There is no recommendation.", sentence(refusal)
            self._tone = "danger"
        else:
            headline, detail = "Computing…", ""
            self._tone = "muted"
            self._compiling.start()
        self._supposed = supposed
        self.settle_button.setText("Suppose outcomes…" if supposed else "Enter outcomes…")
        self.settle_button.setVisible(any(each.waiting for each in project.conduct.cohorts))
        size = next((size for most, size in _SIZES if len(headline) <= most), _SMALLEST)
        # A change of theme would undo a font that is set after the label has been shown.
        self.headline.setStyleSheet(f"QLabel {{ font-size: {size}px; font-weight: 700 }}")
        self.headline.setText(headline)
        self.detail.setText(detail)
        self.setAccessibleDescription(f"{headline} {detail}")
        for flag, noun, lines in (
            (self.close_calls, "close call", found.close_calls if found else ()),
            (self.warnings, "warning", found.warnings if found else ()),
        ):
            flag.setText(f"! {numbers.counted(len(lines), noun)}")
            flag.setToolTip(tooltip("\n".join(lines)))
            flag.setVisible(bool(lines))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, box = theme().colours, QRectF(self.rect()).adjusted(1, 1, -1, -1)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self._supposed:
                painter.setPen(QPen(colours.solid("warning"), 2, Qt.PenStyle.DashLine))
                painter.setBrush(colours.tint(1, 0.25))
            else:
                painter.setPen(QPen(colours.solid(self._tone), 2))
                painter.setBrush(colours.tint(self._tone, 0.12))
            painter.drawRoundedRect(box, 8, 8)
