"""The theme in force: light or dark, as the user has chosen or the system has it.

The theme sets the whole application's palette, style sheet and font. A widget that paints itself
reads `theme().colours`, and paints again on `theme().changed`.
"""

from dataclasses import asdict
from functools import cache
from pathlib import Path
from string import Template

from PySide6.QtCore import QObject, Qt, Signal, Slot
from PySide6.QtGui import QColor, QFont, QPalette
from PySide6.QtWidgets import QApplication

from poblrm_gui.theme.colours import DARK, LIGHT, ORANGE, Colours
from poblrm_resources import FOLDER

MODES = {
    "system": Qt.ColorScheme.Unknown,
    "light": Qt.ColorScheme.Light,
    "dark": Qt.ColorScheme.Dark,
}
"""What the user can choose. To Qt, `Unknown` means "follow the system"."""
TEXT_SIZE = 13
"""The size of ordinary text, in pixels."""


class Theme(QObject):
    """Keeps the application's look in step with the chosen mode. Get it with `theme()`."""

    changed = Signal()
    """`colours` has changed."""

    def __init__(self, application: QApplication) -> None:
        super().__init__(application)
        self._application = application
        self.mode = "system"
        self.colours = LIGHT
        application.setStyle("Fusion")
        application.styleHints().colorSchemeChanged.connect(self._update)
        self._update()

    def set_mode(self, mode: str) -> None:
        """Switch to one of the `MODES`. An unknown one counts as "system"."""
        self.mode = mode if mode in MODES else "system"
        self._application.styleHints().setColorScheme(MODES[self.mode])
        self._update()

    @Slot()
    def _update(self) -> None:
        """Restyle the application, if the mode calls for other colours or it has no style yet."""
        system = self._application.styleHints().colorScheme()
        scheme = system if self.mode == "system" else MODES[self.mode]
        colours = DARK if scheme == Qt.ColorScheme.Dark else LIGHT
        if colours is not self.colours or not self._application.styleSheet():
            self.colours = colours
            self._application.setPalette(_palette(colours))
            self._application.setStyleSheet(_style_sheet(colours))
            # Last, since a new style sheet brings back Windows' smaller font for tables and menus.
            self._application.setFont(font(TEXT_SIZE))
            self.changed.emit()


@cache
def theme() -> Theme:
    """Return the application's one theme. The first call makes it, and styles the application."""
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    return Theme(application)


def font(pixels: int, *, bold: bool = False) -> QFont:
    """Return the application's font at this size."""
    sized = QApplication.font()
    sized.setPixelSize(pixels)
    sized.setBold(bold)
    return sized


def _palette(colours: Colours) -> QPalette:
    """Return the colours as a Qt palette, for whatever the style sheet does not cover."""
    roles = QPalette.ColorRole
    palette = QPalette(QColor(colours.surface), QColor(colours.window))
    for role in (roles.WindowText, roles.Text, roles.ButtonText, roles.ToolTipText):
        palette.setColor(role, QColor(colours.text))
        palette.setColor(QPalette.ColorGroup.Disabled, role, colours.tint("muted", 0.65))
    other_colours = {
        roles.Base: colours.surface,
        roles.ToolTipBase: colours.surface,
        roles.AlternateBase: colours.tint("muted", 0.06).name(),
        roles.PlaceholderText: colours.muted,
        roles.Highlight: colours.primary,
        roles.Accent: colours.primary,
        roles.HighlightedText: "white",
        roles.Link: colours.accent,
    }
    for role, colour in other_colours.items():
        palette.setColor(role, QColor(colour))
    return palette


def _style_sheet(colours: Colours) -> str:
    """Return the text of style.qss, with each `$name` filled in from these colours.

    A tint's strength runs from 0 for the background to 1 for the solid colour.
    """
    template = Template(Path(__file__).with_name("style.qss").read_text(encoding="utf-8"))
    return template.substitute(
        asdict(colours),
        accent_tint=colours.tint("accent").name(),
        warning_tint=colours.tint(ORANGE, 0.2).name(),
        danger_tint=colours.tint("danger").name(),
        selection=colours.tint("accent", 0.26).name(),
        outline=colours.tint("muted", 0.45).name(),
        disabled=colours.tint("muted", 0.65).name(),
        primary_hover=QColor(colours.primary).darker(115).name(),
        folder=FOLDER.as_posix(),
    )
