"""The theme in force."""

from dataclasses import asdict
from functools import cache
from pathlib import Path
from string import Template

from PySide6.QtCore import QObject, Qt, Signal, Slot
from PySide6.QtGui import QColor, QFont, QPalette
from PySide6.QtWidgets import QApplication

from poblrm_gui.theme.colours import DARK, LIGHT, Colours
from poblrm_resources import FOLDER

MODES = {
    "system": Qt.ColorScheme.Unknown,
    "light": Qt.ColorScheme.Light,
    "dark": Qt.ColorScheme.Dark,
}
TEXT_SIZE = 13


class Theme(QObject):
    changed = Signal()

    def __init__(self, application: QApplication) -> None:
        super().__init__(application)
        self._application = application
        self.mode = "system"
        self.colours = LIGHT
        application.setStyle("Fusion")
        application.styleHints().colorSchemeChanged.connect(self._update)
        self._update()

    def set_mode(self, mode: str) -> None:
        self.mode = mode if mode in MODES else "system"
        self._application.styleHints().setColorScheme(MODES[self.mode])
        self._update()

    @Slot()
    def _update(self) -> None:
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
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    return Theme(application)


def font(pixels: int, *, bold: bool = False) -> QFont:
    sized = QApplication.font()
    sized.setPixelSize(pixels)
    sized.setBold(bold)
    return sized


def _palette(colours: Colours) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(colours.surface), QColor(colours.window))
    for name in (role.WindowText, role.Text, role.ButtonText, role.ToolTipText):
        palette.setColor(name, QColor(colours.text))
        palette.setColor(QPalette.ColorGroup.Disabled, name, colours.tint("muted", 0.65))
    for name, colour in {
        role.Base: colours.surface,
        role.ToolTipBase: colours.surface,
        role.AlternateBase: colours.tint("muted", 0.06).name(),
        role.PlaceholderText: colours.muted,
        role.Highlight: colours.primary,
        role.Accent: colours.primary,
        role.HighlightedText: "white",
        role.Link: colours.accent,
    }.items():
        palette.setColor(name, QColor(colour))
    return palette


def _style_sheet(colours: Colours) -> str:
    return Template(Path(__file__).with_name("style.qss").read_text(encoding="utf-8")).substitute(
        asdict(colours),
        accent_tint=colours.tint("accent").name(),
        warning_tint=colours.tint(1, 0.2).name(),
        danger_tint=colours.tint("danger").name(),
        selection=colours.tint("accent", 0.26).name(),
        outline=colours.tint("muted", 0.45).name(),
        disabled=colours.tint("muted", 0.65).name(),
        primary_hover=QColor(colours.primary).darker(115).name(),
        folder=FOLDER.as_posix(),
    )
