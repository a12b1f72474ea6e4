"""Writes a report as a Word document, with Word's own headings, captions and tables."""

import io
from collections.abc import Generator

from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Pt
from docx.table import _Cell
from docx.text.paragraph import Paragraph as WordParagraph

from poblrm.progress import Progress
from poblrm_gui.reports.model import Figure, Heading, Paragraph, Report, Table, printable
from poblrm_gui.reports.page import TEXT_WIDTH, columns
from poblrm_gui.reports.word.styles import STYLES, add_field, blank_document, element
from poblrm_gui.theme.colours import LIGHT

_FIRST_WIDE = "\u2e80"
_SHORT_TABLE = 26
_LONG_CELL = 600
"""Characters. A row with a longer cell may continue on the next page."""


def docx_bytes(report: Report) -> Generator[Progress, None, bytes]:
    document = blank_document(report)
    document.add_paragraph(report.kind, "Subtitle")
    document.add_paragraph(printable(report.title), "Title")
    for done, (block, label) in enumerate(report.labelled()):
        progress = Progress(done, len(report.blocks))
        yield progress
        if isinstance(block, Heading):
            heading = document.add_heading(printable(block.text), block.level)
            heading.paragraph_format.page_break_before = block.new_page or None
        elif isinstance(block, Paragraph):
            _paragraph(document, block)
        elif isinstance(block, Figure):
            _figure(document, block, label)
        else:
            for _ in _table(document, block, label):
                yield progress
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()


def _paragraph(document: Document, block: Paragraph) -> None:
    paragraph = document.add_paragraph(style=STYLES[block.style])
    if block.lead:
        paragraph.add_run(f"{block.lead} ", "Strong")
    paragraph.add_run(printable(block.text))
    paragraph.paragraph_format.keep_with_next = block.keep or block.text.endswith(":") or None


def _caption(document: Document, label: str, text: str) -> WordParagraph:
    """Numbered by a field, so that Word renumbers it inside a protocol."""
    kind, number = label.split()
    paragraph = document.add_paragraph(f"{kind} ", "Caption")
    add_field(paragraph, rf"SEQ {kind} \* ARABIC", number)
    paragraph.add_run(". ")
    for run in paragraph.runs:
        run.bold = True
    paragraph.add_run(printable(text))
    return paragraph


def _figure(document: Document, figure: Figure, label: str) -> None:
    paragraph = document.add_paragraph(style="Figure")
    picture = paragraph.add_run().add_picture(io.BytesIO(figure.png), Pt(TEXT_WIDTH))
    for side in "TBLR":
        picture._inline.set(f"dist{side}", "0")
    picture._inline.docPr.set("descr", printable(figure.description))
    if label:
        _caption(document, label, figure.caption)
    else:
        paragraph.paragraph_format.keep_with_next = False


def _table(document: Document, table: Table, label: str) -> Generator[None, None, None]:
    """Yields after each row, since a long table is slow."""
    if label:
        caption = _caption(document, label, table.caption).paragraph_format
        caption.keep_with_next, caption.space_before = True, Pt(10)
    layout = columns(table, _width)
    made = document.add_table(0, len(layout), "Report Table")
    made.autofit = False
    for column, wanted in zip(made.columns, layout, strict=True):
        column.width = Pt(wanted.width)
    # Looking a style up by name for every cell would take most of the time.
    text_style, count = document.styles["Table Text"].style_id, len(table.rows)
    short = sum(1 + max(map(len, row)) // 70 for row in table.rows) <= _SHORT_TABLE
    for index, texts in enumerate([table.headers, *table.rows], -1):
        row = made.add_row()
        settings = row._tr.get_or_add_trPr()
        if max(map(len, texts)) <= _LONG_CELL:
            settings.append(element("cantSplit"))
        if index < 0:
            settings.append(element("tblHeader"))
        keep = short or index < 2 or index >= count - 3
        keep = keep and (index < count - 1 or bool(table.note))
        for at, text in enumerate(texts):
            cell = _Cell(row._tr.tc_lst[at], made)
            (paragraph,) = cell.paragraphs
            paragraph._p.style = text_style
            run = paragraph.add_run(printable(text))
            if keep:
                paragraph.paragraph_format.keep_with_next = True
            if layout[at].numeric:
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            elif layout[at].indent:
                paragraph.paragraph_format.left_indent = Pt(layout[at].indent)
            if (mark := "muted" if index < 0 else table.mark(index, at)) is not None:
                run.bold = True
                fill = LIGHT.tint(mark, 0.13).name()[1:]
                cell._tc.get_or_add_tcPr().append(element("shd", val="clear", fill=fill))
        yield
    # Without a paragraph after it, the next text would touch the table.
    document.add_paragraph(printable(table.note), STYLES["note"] if table.note else "Table End")


def _width(text: str, bold: bool) -> float:
    """A generous guess for the tables' font. The reader's fonts are not known here."""
    return sum(map(_share, text)) * (5.5 if bold else 5.0)


def _share(character: str) -> float:
    if character in " .,()/:il":
        return 0.55
    if character in "±%mw" or character >= _FIRST_WIDE:
        return 1.7
    return 1.2 if character.isupper() else 1
