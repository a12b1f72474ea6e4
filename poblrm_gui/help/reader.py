"""Shows one page of the manual, in the theme's colours and with its pictures fitted to it."""

from pathlib import Path

from PySide6.QtCore import Qt, QTimer, QUrl, Slot
from PySide6.QtGui import QImage, QResizeEvent, QTextDocument
from PySide6.QtWidgets import QTextBrowser

from poblrm_gui.help.pages import html
from poblrm_gui.theme.current import font, theme

_MARGIN = 22
"""The blank space round the page, in pixels."""
_RESIZE_PAUSE_MILLISECONDS = 100
# CSS for `str.format`, so its own braces are doubled.
_STYLE = """
h1, h2, h3 {{ margin-top: 18px; margin-bottom: 6px; }}
h1 {{ margin-top: 0; }}
p, li {{ line-height: 125%; }}
p.figure {{ line-height: 100%; }}
a {{ color: {colours.accent}; }}
pre {{ background-color: {colours.sunken}; white-space: pre-wrap; }}
code {{ font-family: Consolas, Menlo, "DejaVu Sans Mono", monospace; font-size: 13px; }}
table {{ border-collapse: collapse; margin-top: 6px; margin-bottom: 10px; }}
th, td {{ border: 1px solid {colours.border}; }}
th {{ background-color: {colours.sunken}; text-align: left; }}
"""


class Reader(QTextBrowser):
    """A browser for the manual in `folder`. Qt keeps the history, and this supplies the content."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self._folder = folder
        self._fitted_width = 0
        """The width of the view that the pictures were scaled for. 0 before the first picture."""
        self.setAccessibleName("Page of the manual")
        self.setFont(font(14))
        self.setFrameShape(QTextBrowser.Shape.NoFrame)
        self.setOpenLinks(False)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        # Everything wraps, but a full table overshoots by its border.
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.document().setDocumentMargin(_MARGIN)
        self.anchorClicked.connect(self.go)
        # The pictures are fitted again only once the user pauses in resizing the window.
        self._refit_timer = QTimer(self, singleShot=True, interval=_RESIZE_PAUSE_MILLISECONDS)
        self._refit_timer.timeout.connect(self._redraw)
        theme().changed.connect(self._redraw)

    @Slot(QUrl)
    def go(self, address: QUrl) -> None:
        """Show the page at an address. One that is only a "#section" stays on this page."""
        full_address = QUrl(address)
        full_address.setPath(address.path() or self.source().path())
        # Left to itself, Qt would take a ".md" file for Markdown. It is given HTML.
        self.setSource(full_address, QTextDocument.ResourceType.HtmlResource)

    def loadResource(self, kind: int, name: QUrl | str) -> object:
        """Return a picture, or a page as HTML. Qt calls this for all that it shows."""
        file = QUrl(name).path()
        if kind == QTextDocument.ResourceType.ImageResource.value:
            return self._fitted_picture(file)
        style = _STYLE.format(colours=theme().colours)
        return f"<style>{style}</style>{html(self._folder, file)}"

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._fitted_width and self._fitted_width != self.viewport().width():
            self._refit_timer.start()

    def _fitted_picture(self, file: str) -> QImage | None:
        """Return a picture, no wider than the page, or None if it cannot be read."""
        image = QImage(str(self._folder / file))
        if image.isNull():
            return None
        self._fitted_width = self.viewport().width()
        width = min(image.width(), self._fitted_width - 2 * _MARGIN - 2)
        # It is scaled to the screen's own pixels, so that it stays sharp on a dense screen.
        ratio = self.devicePixelRatioF()
        image = image.scaledToWidth(int(width * ratio), Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(ratio)
        return image

    @Slot()
    def _redraw(self) -> None:
        """Load the page again for a new width or theme, and scroll back to the same place."""
        bar = self.verticalScrollBar()
        share_scrolled = bar.value() / max(1, bar.maximum())
        self.document().clear()  # It keeps the pictures at their old size otherwise.
        self.reload()
        self.document().size()  # Finishes the layout.
        bar.setValue(round(share_scrolled * bar.maximum()))
