"""Shows one page of the manual."""

from pathlib import Path

from PySide6.QtCore import Qt, QTimer, QUrl, Slot
from PySide6.QtGui import QImage, QResizeEvent, QTextDocument
from PySide6.QtWidgets import QTextBrowser

from poblrm_gui.help.pages import html
from poblrm_gui.theme.current import font, theme

_MARGIN = 22
_STYLE = """
h1, h2, h3 {{ margin-top: 18px; margin-bottom: 6px; }}
h1 {{ margin-top: 0; }}
p, li {{ line-height: 125%; }}
p.figure {{ line-height: 100%; }}
a {{ color: {c.accent}; }}
pre {{ background-color: {c.sunken}; white-space: pre-wrap; }}
code {{ font-family: Consolas, Menlo, "DejaVu Sans Mono", monospace; font-size: 13px; }}
table {{ border-collapse: collapse; margin-top: 6px; margin-bottom: 10px; }}
th, td {{ border: 1px solid {c.border}; }}
th {{ background-color: {c.sunken}; text-align: left; }}
"""


class Reader(QTextBrowser):
    """Qt follows the links and keeps the history. This supplies the pages and pictures."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self._folder = folder
        self._fitted = 0
        self.setAccessibleName("Page of the manual")
        self.setFont(font(14))
        self.setFrameShape(QTextBrowser.Shape.NoFrame)
        self.setOpenLinks(False)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        # Everything wraps, but a full table overshoots by its border.
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.document().setDocumentMargin(_MARGIN)
        self.anchorClicked.connect(self.go)
        self._refit = QTimer(self, singleShot=True, interval=100)
        self._refit.timeout.connect(self._redraw)
        theme().changed.connect(self._redraw)

    @Slot(QUrl)
    def go(self, address: QUrl) -> None:
        whole = QUrl(address)
        whole.setPath(address.path() or self.source().path())
        self.setSource(whole, QTextDocument.ResourceType.HtmlResource)

    def loadResource(self, kind: int, name: QUrl | str) -> object:
        file = QUrl(name).path()
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return f"<style>{_STYLE.format(c=theme().colours)}</style>{html(self._folder, file)}"
        image, ratio = QImage(str(self._folder / file)), self.devicePixelRatioF()
        if image.isNull():
            return None
        self._fitted = self.viewport().width()
        width = min(image.width(), self._fitted - 2 * _MARGIN - 2)
        image = image.scaledToWidth(int(width * ratio), Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(ratio)
        return image

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._fitted not in (0, self.viewport().width()):
            self._refit.start()

    @Slot()
    def _redraw(self) -> None:
        bar = self.verticalScrollBar()
        share = bar.value() / max(1, bar.maximum())
        self.document().clear()  # It keeps the pictures at their old size otherwise.
        self.reload()
        self.document().size()  # Finishes the layout.
        bar.setValue(round(share * bar.maximum()))
