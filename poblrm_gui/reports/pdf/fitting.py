"""Tells whether blocks fit on a report's first page, by laying them out as a PDF would.

A *block* is a heading, a paragraph, a table or a figure, and is laid out as *strips*, which are
bands across the page. Each report shortens its first page until it fits, whichever format it is
then written in.
"""

from collections.abc import Iterable

from PySide6.QtCore import QBuffer
from PySide6.QtGui import QPdfWriter

from poblrm_gui.reports.model import Block
from poblrm_gui.reports.page import FOOT, MARGIN, paper
from poblrm_gui.reports.pdf.layout import Layout
from poblrm_gui.reports.pdf.pages import total_height
from poblrm_gui.reports.pdf.text import DOTS_PER_INCH, Typesetter

_SPARE_HEIGHT = 24.0
"""The points that are left free, as an allowance for Word's using the reader's own fonts."""


def fits_first_page(title: str, blocks: Iterable[Block]) -> bool:
    """Return whether the blocks fit below the title. They must have no figure and no caption."""
    # Nothing is written. The writer is only the device that the text is measured for.
    buffer = QBuffer()
    writer = QPdfWriter(buffer)
    writer.setResolution(DOTS_PER_INCH)
    layout = Layout(Typesetter(writer))
    strips = layout.title("Report", title)
    for block in blocks:
        strips += layout.strips(block, label="")
    return total_height(strips) <= paper().height - MARGIN - FOOT - _SPARE_HEIGHT
