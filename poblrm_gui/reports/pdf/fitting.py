"""Tells whether blocks fit on a report's first page."""

from collections.abc import Iterable

from PySide6.QtCore import QBuffer
from PySide6.QtGui import QPdfWriter

from poblrm_gui.reports.model import Block
from poblrm_gui.reports.page import FOOT, MARGIN, paper
from poblrm_gui.reports.pdf.layout import Layout
from poblrm_gui.reports.pdf.text import DOTS, Typesetter

_SLACK = 24.0
"""In points. Word sets the same text in the reader's own fonts."""


def fits_first_page(title: str, blocks: Iterable[Block]) -> bool:
    """They have no figure and no caption."""
    buffer = QBuffer()
    writer = QPdfWriter(buffer)
    writer.setResolution(72 * DOTS)
    layout = Layout(Typesetter(writer))
    strips = layout.title("Report", title)
    strips += [strip for block in blocks for strip in layout.strips(block, "")]
    return sum(strip.gap + strip.height for strip in strips) <= paper()[1] - MARGIN - FOOT - _SLACK
