"""The banner at the top of the Conduct page: the recommendation in one large sentence.

Under that headline is a line of detail, with buttons that lead to any close calls, warnings and
pending outcomes. A third line offers any other choice that is equally good. The frame's colour says
what kind of advice it is, and a what-if's is dashed.

A *close call* is a point on which the advice was nearly something else. An outcome is *pending*
until it is known. A *what-if* is a copy of the trial with supposed changes. A `Situation` is the
trial on show, with its recommendation or the engine's refusal. Sizes are in pixels.
"""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QPushButton

from poblrm.conduct import Recommendation
from poblrm.trial import Stop
from poblrm_gui.figures.recommendation import wording
from poblrm_gui.pages.conduct.adviser import Situation
from poblrm_gui.theme.colours import ORANGE, Tone
from poblrm_gui.theme.current import font, theme
from poblrm_gui.widgets import numbers
from poblrm_gui.widgets.compiling import CompileWatch
from poblrm_gui.widgets.layout import button, column, lay_out, row, stretched
from poblrm_gui.widgets.notice import FittedFrame
from poblrm_gui.widgets.text import label, sentence, tooltip

_FONT_SIZE_BY_LENGTH = {64: 28, 78: 24, 200: 20}
"""The size in pixels of a headline of up to so many characters."""
_SMALLEST_FONT_SIZE = 16
_CORNER_RADIUS = 8


class Banner(FittedFrame):
    """Shows the headline of the recommendation, or else why there is none."""

    cautions_requested = Signal()
    """The user wants to read the close calls or the warnings."""
    outcomes_requested = Signal()
    """The user wants to enter the outcomes of pending patients."""

    def __init__(self) -> None:
        super().__init__()
        self._tone: Tone = "muted"
        self._supposed = False

        self.headline = label()
        self.headline.setMinimumHeight(38)
        self.offer = label()
        self.offer.setStyleSheet("QLabel { font-size: 17px; font-weight: 700 }")
        self.offer.hide()
        self.detail = label()
        self.detail.setFont(font(14))
        self.detail.setMinimumHeight(24)
        for text in (self.headline, self.offer, self.detail):
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)

        self.close_calls = button("", self.cautions_requested.emit)
        self.warnings = button("", self.cautions_requested.emit)
        self.outcomes_button = button("Enter outcomes…", self.outcomes_requested.emit)
        for each in (self.close_calls, self.warnings, self.outcomes_button):
            each.setStyleSheet("font-weight: 700; padding: 2px 10px")

        second_line = row(
            stretched(self.detail), self.close_calls, self.warnings, self.outcomes_button, spacing=6
        )
        lines = column(self.headline, second_line, self.offer, spacing=2)
        lay_out(self, lines, margins=(22, 8, 12, 10))
        self.setAccessibleName("Recommendation")
        # If a wait is due to the models being compiled, the line of detail says so.
        self._compile_watch = CompileWatch(self)
        self._compile_watch.noticed.connect(self.detail.setText)

    def present(self, situation: Situation) -> None:
        """Show the situation's recommendation, its refusal, or that it is being computed."""
        self._compile_watch.stop()
        if situation.computing:
            self._compile_watch.start()
        self._tone = _tone(situation)
        self._supposed = situation.supposed
        self.outcomes_button.setText("Suppose outcomes…" if self._supposed else "Enter outcomes…")
        cohorts = situation.project.conduct.cohorts
        self.outcomes_button.setVisible(any(cohort.waiting for cohort in cohorts))

        headline, detail = _headline_and_detail(situation)
        size = _font_size(headline)
        # A change of theme would undo a font that is set after the label has been shown.
        self.headline.setStyleSheet(f"QLabel {{ font-size: {size}px; font-weight: 700 }}")
        self.headline.setText(headline)
        self.detail.setText(detail)
        offer = _offer(situation)
        self.offer.setText(offer)
        self.offer.setVisible(bool(offer))
        self.setAccessibleDescription(" ".join(filter(None, (headline, detail, offer))))

        recommendation = situation.recommendation
        close_calls = recommendation.close_calls if recommendation else ()
        warnings = recommendation.warnings if recommendation else ()
        _show_count(self.close_calls, "close call", close_calls)
        _show_count(self.warnings, "warning", warnings)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme().colours
        # Half of the pen's width lies outside the box.
        box = QRectF(self.rect()).adjusted(1, 1, -1, -1)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self._supposed:
                painter.setPen(QPen(colours.solid("warning"), 2, Qt.PenStyle.DashLine))
                painter.setBrush(colours.tint(ORANGE, strength=0.25))
            else:
                painter.setPen(QPen(colours.solid(self._tone), 2))
                painter.setBrush(colours.tint(self._tone, strength=0.12))
            painter.drawRoundedRect(box, _CORNER_RADIUS, _CORNER_RADIUS)


def _headline_and_detail(situation: Situation) -> tuple[str, str]:
    """Return the banner's first two lines."""
    project = situation.project
    recommendation = situation.recommendation
    if situation.computing:
        return "Computing…", ""
    if recommendation is None:
        return "There is no recommendation.", sentence(situation.refusal)
    if situation.supposed:
        headline = wording.supposed_headline(project, recommendation)
    else:
        headline = recommendation.headline
    if recommendation.pending:
        return headline, wording.pending_verdict(project, recommendation)
    return headline, wording.summary(project, recommendation)


def _offer(situation: Situation) -> str:
    """Return the line that names the other equally good choices, or "" if there are none."""
    recommendation = situation.recommendation
    if situation.computing or recommendation is None:
        return ""
    if situation.supposed:
        return wording.supposed_offer(situation.project, recommendation)
    return recommendation.offer


def _tone(situation: Situation) -> Tone:
    """Return the colour of the real trial's frame."""
    if situation.recommendation:
        return _recommendation_tone(situation.recommendation)
    return "danger" if situation.refusal else "muted"


def _recommendation_tone(recommendation: Recommendation) -> Tone:
    """Return "danger" for a stop for toxicity, "warning" for no MTD or a wait, else a calm tone."""
    # NO_MTD is a trial that ends without selecting a maximum tolerated dose, though not for
    # toxicity. `waits` means that the advice is to wait for pending outcomes.
    if recommendation.stop == Stop.NO_MTD:
        return "warning"
    if recommendation.stop:
        return "danger" if recommendation.stop.for_toxicity else "good"
    return "warning" if recommendation.waits else "accent"


def _font_size(headline: str) -> int:
    """Return the headline's size in pixels. A longer one is set smaller, to take less room."""
    for most_characters, size in _FONT_SIZE_BY_LENGTH.items():
        if len(headline) <= most_characters:
            return size
    return _SMALLEST_FONT_SIZE


def _show_count(counter: QPushButton, noun: str, sentences: Sequence[str]) -> None:
    """Make a button read "! 2 warnings", with them as its tooltip. Hide it if there are none."""
    counter.setText(f"! {numbers.counted(len(sentences), noun)}")
    counter.setToolTip(tooltip("\n".join(sentences)))
    counter.setVisible(bool(sentences))
