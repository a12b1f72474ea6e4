"""The named colours of the light and the dark theme. Reports always use the light ones.

Code asks for a colour by its meaning, so that it is right in either theme. The hues follow Okabe
and Ito's set for colour-blind readers.
"""

from dataclasses import dataclass
from typing import Literal

from PySide6.QtGui import QColor

Tone = Literal["accent", "good", "warning", "danger", "muted", "text"]
Colour = Tone | int
"""A colour with a meaning, or the number of a data series from 0."""

ORANGE = 1
"""The data series whose tint is the background of a warning."""


@dataclass(frozen=True)
class Colours:
    """The colours of one theme, each as "#rrggbb"."""

    window: str
    """The background of a page."""
    surface: str
    """The background of a card, a field or a table."""
    sunken: str
    """The background of something disabled, or under the mouse."""
    border: str
    text: str
    muted: str
    """Text of less importance."""
    accent: str
    """Whatever is chosen, recommended or in focus."""
    primary: str
    """The fill behind white text."""
    good: str
    warning: str
    danger: str
    series: tuple[str, ...]
    """A colour for each data series of a plot."""

    def solid(self, colour: Colour) -> QColor:
        """Return the colour at full strength. After the last series, the first comes again."""
        if isinstance(colour, int):
            return QColor(self.series[colour % len(self.series)])
        return QColor(getattr(self, colour))

    def tint(self, colour: Colour, strength: float = 0.14) -> QColor:
        """Return a background: from the surface's colour at strength 0 to the solid one at 1."""
        full = self.solid(colour)
        base = QColor(self.surface)
        return QColor.fromRgbF(
            base.redF() + (full.redF() - base.redF()) * strength,
            base.greenF() + (full.greenF() - base.greenF()) * strength,
            base.blueF() + (full.blueF() - base.blueF()) * strength,
        )


LIGHT = Colours(
    window="#f2f4f7",
    surface="#ffffff",
    sunken="#f0f3f6",
    border="#d3d9e0",
    text="#18212b",
    muted="#566271",
    accent="#0b63a5",
    primary="#0b63a5",
    good="#00795a",
    warning="#946200",
    danger="#bd4300",
    series=("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#4a5461"),
)
DARK = Colours(
    window="#13171d",
    surface="#1d232b",
    sunken="#272f39",
    border="#39434f",
    text="#e9edf2",
    muted="#a1adbb",
    accent="#62b6f0",
    primary="#1a72b8",
    good="#3ecba0",
    warning="#f0b93e",
    danger="#ff8f57",
    series=("#56b4e9", "#f0b030", "#2fc79b", "#e095bf", "#f47a35", "#f0e442", "#c3ccd6"),
)


def ink_on(fill: QColor) -> QColor:
    """Return black or white, whichever reads better on the fill."""
    # Roughly sRGB's relative luminance: undo the gamma, and weigh each channel as the eye does.
    luminance = 0.21 * fill.redF() ** 2.2 + 0.72 * fill.greenF() ** 2.2 + 0.07 * fill.blueF() ** 2.2
    # Black and white have about the same contrast with a fill whose luminance is 0.2.
    return QColor("#10161d" if luminance > 0.2 else "#ffffff")
