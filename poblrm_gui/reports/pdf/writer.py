"""Paints a report on the pages of a PDF.

Each *block* (a heading, paragraph, table or figure) is laid out as *strips*, which are bands across
the page that are never split. The strips are shared out among pages, and then painted. Lengths are
in points, and the device counts in finer dots.
"""

from collections.abc import Generator

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSizeF
from PySide6.QtGui import QColor, QPageSize, QPainter, QPdfWriter

from poblrm import __version__
from poblrm.progress import Progress
from poblrm_gui.reports.model import Report, printable
from poblrm_gui.reports.page import FOOT, MARGIN, TEXT_WIDTH, paper
from poblrm_gui.reports.pdf.layout import Layout
from poblrm_gui.reports.pdf.pages import paginate
from poblrm_gui.reports.pdf.text import DOTS_PER_INCH, DOTS_PER_POINT, Typesetter, device_box
from poblrm_gui.theme.colours import LIGHT

# The footer's gaps, its font size, and the width kept for its page number. They affect only looks.
_GAP_ABOVE_FOOTER = 14
_GAP_BELOW_RULE = 3
_FOOTER_SIZE = 7
_PAGE_NUMBER_WIDTH = 70


def pdf_bytes(report: Report) -> Generator[Progress, None, bytes]:
    """Yield progress, and return the report as a PDF. Its figures must have been drawn."""
    width, height = paper()
    # Given a path that it cannot write to, QPdfWriter would fail without a word.
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageSize(QPageSize(QSizeF(width, height), QPageSize.Unit.Point))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(DOTS_PER_INCH)
    writer.setTitle(printable(f"{report.kind}: {report.title}"))
    writer.setCreator(f"POBLRM {__version__}")

    # The layout counts as the first half of the progress, and the painting as the second.
    typesetter = Typesetter(writer)
    layout = Layout(typesetter)
    strips = layout.title(report.kind, report.title)
    for done, (block, label) in enumerate(report.labelled()):
        yield Progress(done, 2 * len(report.blocks))
        strips += layout.strips(block, label)
    pages = paginate(strips, height - MARGIN - FOOT)

    left = (width - TEXT_WIDTH) / 2
    with QPainter(writer) as painter:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        for index, page in enumerate(pages):
            yield Progress(len(pages) + index, 2 * len(pages))
            if index > 0:
                writer.newPage()
            for top, strip in page:
                _set_origin(painter, left, MARGIN + top)
                for paint in strip.paints:
                    paint(painter)
            _set_origin(painter, left, height - FOOT + _GAP_ABOVE_FOOTER)
            _paint_footer(painter, typesetter, report.footer, f"Page {index + 1} of {len(pages)}")
    return bytes(buffer.data().data())


def _set_origin(painter: QPainter, x: float, y: float) -> None:
    """Put the painter's origin at this distance from the page's top left."""
    painter.resetTransform()
    painter.translate(DOTS_PER_POINT * x, DOTS_PER_POINT * y)


def _paint_footer(painter: QPainter, typesetter: Typesetter, text: str, page_number: str) -> None:
    """Paint a rule at the origin, and below it the text on the left and the number on the right."""
    painter.fillRect(device_box(QRectF(0, 0, TEXT_WIDTH, 0.5)), QColor(LIGHT.border))
    lines = typesetter.lines(text, TEXT_WIDTH - _PAGE_NUMBER_WIDTH, _FOOTER_SIZE, ink=LIGHT.muted)
    for index, line in enumerate(lines):
        line.draw(painter, 0, _GAP_BELOW_RULE + index * line.height)
    number = typesetter.lines(page_number, TEXT_WIDTH, _FOOTER_SIZE, right=True, ink=LIGHT.muted)[0]
    number.draw(painter, 0, _GAP_BELOW_RULE)
