"""Writes a report as a Word document, with Word's own headings, captions and tables.

That lets it be pasted into a protocol and edited there. Word breaks the lines and the pages, so
this only says what must stay together. python-docx's `_p`, `_tr`, `_tc` and `_inline` are the XML
of a paragraph, a row, a cell and a picture, for the settings that it has no call for.

A *block* is a heading, a paragraph, a table or a figure. The numbers here are rough choices, which
affect only looks, the columns' widths and where the pages break.

A table's *marks* say which rows or cells are highlighted. Each mark is a colour of the theme,
usually given by a name such as "accent" or "muted". `table.mark(row, column)` returns it, or None
for a plain cell. A paragraph's *lead* is its first words, in bold.

Any text that may hold what a user typed goes through `printable`, which takes out the control
characters. XML forbids most of them, and python-docx would refuse the text.
"""

import io
from collections.abc import Generator

from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Pt
from docx.table import _Cell
from docx.text.paragraph import Paragraph as WordParagraph

from poblrm.progress import Progress
from poblrm_gui.reports.model import Figure, Heading, Paragraph, Report, Table, printable
from poblrm_gui.reports.page import TEXT_WIDTH, Column, columns
from poblrm_gui.reports.word.styles import STYLE_NAMES, add_field, blank_document, element, shading
from poblrm_gui.theme.colours import LIGHT, Colour

_HEADER_ROW = -1
"""The header's number among a table's rows, which count from 0."""
_SHORT_TABLE_LINES = 26
"""A table with no more lines stays on one page."""
_CHARACTERS_PER_LINE = 70
"""About so many characters are taken to fit on a line of a table's widest column."""
_LONG_CELL_CHARACTERS = 600
"""A row with a longer cell may continue on the next page."""
_FIRST_WIDE_CHARACTER = "\u2e80"
"""The East Asian scripts begin here."""


def docx_bytes(report: Report) -> Generator[Progress, None, bytes]:
    """Yield progress, and return the report as a DOCX file. Its figures must have been drawn."""
    document = blank_document(report)
    document.add_paragraph(report.kind, "Subtitle")
    document.add_paragraph(printable(report.title), "Title")
    for done, (block, label) in enumerate(report.labelled()):
        progress = Progress(done, len(report.blocks))
        yield progress
        if isinstance(block, Heading):
            _add_heading(document, block)
        elif isinstance(block, Paragraph):
            _add_paragraph(document, block)
        elif isinstance(block, Figure):
            _add_figure(document, block, label)
        else:
            for _ in _add_table(document, block, label):
                yield progress
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()


def _add_heading(document: Document, block: Heading) -> None:
    heading = document.add_heading(printable(block.text), block.level)
    # None leaves a setting to the style, where False would overrule it.
    heading.paragraph_format.page_break_before = True if block.new_page else None


def _add_paragraph(document: Document, block: Paragraph) -> None:
    """Add a paragraph in its style, after its lead in bold."""
    paragraph = document.add_paragraph(style=STYLE_NAMES[block.style])
    if block.lead:
        paragraph.add_run(f"{printable(block.lead)} ", "Strong")
    paragraph.add_run(printable(block.text))
    paragraph.paragraph_format.keep_with_next = True if block.keeps_with_next else None


def _add_caption(document: Document, label: str, text: str) -> WordParagraph:
    """Add a caption after its label, such as "Table 2", and return it.

    The number is a field, so that Word renumbers it inside a protocol.
    """
    kind, number = label.split()
    paragraph = document.add_paragraph(f"{kind} ", "Caption")
    add_field(paragraph, rf"SEQ {kind} \* ARABIC", number)
    paragraph.add_run(". ")
    for run in paragraph.runs:
        run.bold = True
    paragraph.add_run(printable(text))
    return paragraph


def _add_figure(document: Document, figure: Figure, label: str) -> None:
    """Add a picture as wide as the text, with its description and any caption."""
    paragraph = document.add_paragraph(style="Figure")
    picture = paragraph.add_run().add_picture(io.BytesIO(figure.png), Pt(TEXT_WIDTH))
    # No space round it: at the top, the bottom, the left or the right.
    for distance in ("distT", "distB", "distL", "distR"):
        picture._inline.set(distance, "0")
    picture._inline.docPr.set("descr", printable(figure.description))
    if label:
        _add_caption(document, label, figure.caption)
    else:
        paragraph.paragraph_format.keep_with_next = False


def _add_table(document: Document, table: Table, label: str) -> Generator[None, None, None]:
    """Add a table with its caption and note. Yield after each row, since a long table is slow."""
    if label:
        caption = _add_caption(document, label, table.caption)
        caption.paragraph_format.keep_with_next = True
        caption.paragraph_format.space_before = Pt(10)
    layout = columns(table, _guess_width)
    word_table = document.add_table(rows=0, cols=len(layout), style="Report Table")
    word_table.autofit = False
    for word_column, column in zip(word_table.columns, layout, strict=True):
        word_column.width = Pt(column.width)

    # Looking a style up by name for every cell would take most of the time.
    style_id = document.styles["Table Text"].style_id
    is_short = _guess_lines(table) <= _SHORT_TABLE_LINES
    for row, texts in enumerate([table.headers, *table.rows], start=_HEADER_ROW):
        word_row = word_table.add_row()
        settings = word_row._tr.get_or_add_trPr()
        if max(map(len, texts)) <= _LONG_CELL_CHARACTERS:
            settings.append(element("cantSplit"))
        if row == _HEADER_ROW:
            settings.append(element("tblHeader"))  # Word repeats it on each page.
        keep = _keeps_with_next(table, row, is_short)
        for at, text in enumerate(texts):
            cell = _Cell(word_row._tr.tc_lst[at], word_table)
            highlight = "muted" if row == _HEADER_ROW else table.mark(row, at)
            _fill_cell(cell, text, layout[at], highlight, style_id, keep_with_next=keep)
        yield
    # Without a paragraph after it, the next text would touch the table.
    document.add_paragraph(
        printable(table.note), STYLE_NAMES["note"] if table.note else "Table End"
    )


def _keeps_with_next(table: Table, row: int, is_short: bool) -> bool:
    """Return whether no page may end after this row.

    A short table stays whole. In a long one, the first three rows stay together, and so do the last
    three. The last row stays with the note.
    """
    row_count = len(table.rows)
    if row == row_count - 1:
        return bool(table.note)
    return is_short or row < 2 or row >= row_count - 3


def _fill_cell(
    cell: _Cell,
    text: str,
    column: Column,
    highlight: Colour | None,
    style_id: str,
    *,
    keep_with_next: bool,
) -> None:
    """Put the text into an empty cell, aligned for its column.

    `highlight` is None for a plain cell. Otherwise the text is bold, on a pale tint of that colour.
    """
    (paragraph,) = cell.paragraphs
    paragraph._p.style = style_id
    run = paragraph.add_run(printable(text))
    if keep_with_next:
        paragraph.paragraph_format.keep_with_next = True
    if column.numeric:
        paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    elif column.indent:
        paragraph.paragraph_format.left_indent = Pt(column.indent)
    if highlight is not None:
        run.bold = True
        cell._tc.get_or_add_tcPr().append(shading(LIGHT.tint(highlight, 0.13)))


def _guess_lines(table: Table) -> int:
    """Return about how many lines the table's rows will take, going by each one's longest cell."""
    return sum(1 + max(map(len, row)) // _CHARACTERS_PER_LINE for row in table.rows)


def _guess_width(text: str, bold: bool) -> float:
    """Return a generous guess at a text's width in points. The reader's fonts are not known."""
    letter_width = 5.5 if bold else 5.0
    return sum(_relative_width(character) for character in text) * letter_width


def _relative_width(character: str) -> float:
    """Return about how wide a character is, compared with an ordinary small letter."""
    if character in " .,()/:il":
        return 0.55
    if character in "±%mw" or character >= _FIRST_WIDE_CHARACTER:
        return 1.7
    return 1.2 if character.isupper() else 1
