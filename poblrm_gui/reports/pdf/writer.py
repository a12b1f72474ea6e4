"""Writes a report as a PDF."""

from collections.abc import Generator

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSizeF
from PySide6.QtGui import QColor, QPageSize, QPainter, QPdfWriter

from poblrm import __version__
from poblrm.progress import Progress
from poblrm_gui.reports.model import Report, printable
from poblrm_gui.reports.page import FOOT, MARGIN, TEXT_WIDTH, paper
from poblrm_gui.reports.pdf.layout import Layout
from poblrm_gui.reports.pdf.pages import paginate
from poblrm_gui.reports.pdf.text import DOTS, Typesetter, device_box
from poblrm_gui.theme.colours import LIGHT


def pdf_bytes(report: Report) -> Generator[Progress, None, bytes]:
    width, height = paper()
    # Given a path, QPdfWriter would fail without a word.
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageSize(QPageSize(QSizeF(width, height), QPageSize.Unit.Point))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(72 * DOTS)
    writer.setTitle(printable(f"{report.kind}: {report.title}"))
    writer.setCreator(f"POBLRM {__version__}")
    setter = Typesetter(writer)
    layout = Layout(setter)
    strips, count = layout.title(report.kind, report.title), len(report.blocks)
    for done, (block, label) in enumerate(report.labelled()):
        yield Progress(done, 2 * count)
        strips += layout.strips(block, label)
    pages, left = paginate(strips, height - MARGIN - FOOT), (width - TEXT_WIDTH) / 2
    with QPainter(writer) as painter:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        for index, page in enumerate(pages):
            yield Progress(len(pages) + index, 2 * len(pages))
            if index:
                writer.newPage()
            for top, strip in page:
                _move(painter, left, MARGIN + top)
                for mark in strip.marks:
                    mark(painter)
            _move(painter, left, height - FOOT + 14)
            _footer(painter, setter, report.footer, f"Page {index + 1} of {len(pages)}")
    return bytes(buffer.data().data())


def _move(painter: QPainter, x: float, y: float) -> None:
    painter.resetTransform()
    painter.translate(DOTS * x, DOTS * y)


def _footer(painter: QPainter, setter: Typesetter, text: str, number: str) -> None:
    painter.fillRect(device_box(QRectF(0, 0, TEXT_WIDTH, 0.5)), QColor(LIGHT.border))
    for index, line in enumerate(setter.lines(text, TEXT_WIDTH - 70, 7, ink=LIGHT.muted)):
        line.draw(painter, 0, 3 + index * line.height)
    setter.lines(number, TEXT_WIDTH, 7, right=True, ink=LIGHT.muted)[0].draw(painter, 0, 3)
