"""Makes an empty Word document with a report's page, styles and footer.

What python-docx has no call for is written straight into the document's XML, in Word's own names.
Lengths and font sizes are in points. The sizes, spaces and tints affect only looks.
"""

from datetime import UTC, datetime
from typing import Any, NamedTuple

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Pt, RGBColor
from docx.text.paragraph import Paragraph
from PySide6.QtGui import QColor

from poblrm import __version__
from poblrm_gui.reports.model import Report, Style, printable
from poblrm_gui.reports.page import CELL_PADDING, FOOT, MARGIN, TEXT_WIDTH, paper, title_scale
from poblrm_gui.theme.colours import LIGHT, ORANGE

STYLE_NAMES: dict[Style, str] = {
    "body": "Body Text",
    "bullet": "List Bullet",
    "formula": "Formula",
    "note": "Note",
    "decision": "Decision",
    "warning": "Warning",
}
"""The name in Word of each style that a report's paragraph can have."""

_TWIPS_PER_POINT = 20
"""Word's XML gives most lengths in twentieths of a point, a unit that it calls "dxa"."""


class _Format(NamedTuple):
    """How the paragraphs of one style are set."""

    size: float
    before: float
    """The space above a paragraph."""
    after: float
    """The space below it."""
    colour: str = LIGHT.text
    bold: bool = False
    line_spacing: float = 1.0


_FORMATS = {
    "Normal": _Format(10, before=0, after=0, line_spacing=1.1),
    "Title": _Format(18, before=0, after=8, bold=True),
    "Subtitle": _Format(12, before=0, after=2, colour=LIGHT.accent, bold=True),
    "Heading 1": _Format(13, before=16, after=5, colour=LIGHT.accent, bold=True),
    "Heading 2": _Format(11, before=11, after=4, bold=True),
    "Body Text": _Format(10, before=0, after=6, line_spacing=1.1),
    "List Bullet": _Format(10, before=0, after=4, line_spacing=1.1),
    "Formula": _Format(10, before=0, after=6, line_spacing=1.1),
    "Note": _Format(8, before=3, after=8, colour=LIGHT.muted),
    "Decision": _Format(13, before=4, after=8, bold=True),
    "Warning": _Format(10, before=4, after=8, line_spacing=1.1),
    "Caption": _Format(9, before=2, after=6),
    "Figure": _Format(10, before=8, after=0),
    "Table Text": _Format(8, before=1.5, after=1.5),
    "Table End": _Format(4, before=0, after=4),
    "Footer": _Format(7.5, before=0, after=0, colour=LIGHT.muted),
}


def blank_document(report: Report) -> Document:
    """Return a document that is ready for the report's title and blocks."""
    document = docx.Document()
    _set_properties(document, report)
    _set_page(document)
    _add_paragraph_styles(document)
    title_style: Any = document.styles["Title"]
    title_style.font.size = Pt(round(title_style.font.size.pt * title_scale(report.title)))
    _add_table_style(document)
    _add_footer(document, report.footer)
    return document


def element(tag: str, *children: Any, **attributes: str) -> Any:
    """Return an element of Word's XML. Its tag and its attributes get the prefix "w:"."""
    node = OxmlElement(f"w:{tag}", {qn(f"w:{key}"): value for key, value in attributes.items()})
    node.extend(children)
    return node


def shading(colour: QColor) -> Any:
    """Return the element that fills a paragraph's or a cell's background."""
    return element("shd", val="clear", fill=colour.name().removeprefix("#"))


def add_field(paragraph: Paragraph, instruction: str, shown: str) -> None:
    """Add a field, which is a value that Word works out, such as "PAGE".

    `shown` stands in its place until Word updates it.
    """
    code = element("instrText")
    code.text = instruction
    for part in (_field_boundary("begin"), code, _field_boundary("separate")):
        paragraph.add_run()._r.append(part)
    paragraph.add_run(shown)
    paragraph.add_run()._r.append(_field_boundary("end"))


def _field_boundary(kind: str) -> Any:
    return element("fldChar", fldCharType=kind)


def _set_properties(document: Document, report: Report) -> None:
    """Set the file's title, author and dates, in place of those of python-docx's template."""
    properties = document.core_properties
    properties.title = printable(f"{report.kind}: {report.title}")
    properties.author = properties.last_modified_by = f"POBLRM {__version__}"
    properties.comments = ""
    properties.created = properties.modified = datetime.now(UTC)


def _set_page(document: Document) -> None:
    """Set the paper and the margins, which are those of the PDF."""
    section = document.sections[0]
    width, height = paper()
    section.page_width = Pt(width)
    section.page_height = Pt(height)
    section.left_margin = section.right_margin = Pt((width - TEXT_WIDTH) / 2)
    section.top_margin = Pt(MARGIN)
    section.bottom_margin = Pt(FOOT)
    section.footer_distance = Pt(28)


def _add_footer(document: Document, text: str) -> None:
    """Add the footer's text, with "Page 1 of 9" on its right."""
    footer = document.sections[0].footer.paragraphs[0]
    footer.add_run(f"{printable(text)}\tPage ")
    add_field(footer, "PAGE", "1")
    footer.add_run(" of ")
    add_field(footer, "NUMPAGES", "1")


def _add_paragraph_styles(document: Document) -> None:
    """Add the styles that the template lacks, and give every style the report's look."""
    styles: Any = document.styles
    for name in _FORMATS:
        if name not in styles:
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
    # Word wants shading before the spacing in a style's properties (pPr), so it goes in first.
    styles["Decision"].element.get_or_add_pPr().append(shading(LIGHT.tint("accent", 0.1)))
    styles["Warning"].element.get_or_add_pPr().append(shading(LIGHT.tint(ORANGE, 0.16)))
    for name, wanted in _FORMATS.items():
        _apply_format(styles[name], wanted)

    # The template would leave out the space between one bullet and the next.
    for spacing in styles["List Bullet"].element.xpath(".//w:contextualSpacing"):
        spacing.getparent().remove(spacing)
    styles["Formula"].paragraph_format.left_indent = Pt(26)
    styles["Figure"].paragraph_format.keep_with_next = True
    styles["Caption"].paragraph_format.keep_together = True
    tab_stops = styles["Footer"].paragraph_format.tab_stops
    tab_stops.clear_all()
    tab_stops.add_tab_stop(Pt(TEXT_WIDTH), WD_TAB_ALIGNMENT.RIGHT)


def _apply_format(style: Any, wanted: _Format) -> None:
    """Set a style's font and spacing."""
    # The template's theme fonts would overrule a named one, so its font settings (rPr) go.
    style.element._remove_rPr()
    font = style.font
    font.name = "Arial"
    font.size = Pt(wanted.size)
    font.bold = wanted.bold
    font.color.rgb = RGBColor.from_string(wanted.colour.removeprefix("#").upper())
    layout = style.paragraph_format
    layout.space_before = Pt(wanted.before)
    layout.space_after = Pt(wanted.after)
    layout.line_spacing = wanted.line_spacing
    layout.widow_control = True


def _add_table_style(document: Document) -> None:
    """Add the tables' style: a thin rule below each row, and padding beside each cell's text."""
    style: Any = document.styles.add_style("Report Table", WD_STYLE_TYPE.TABLE)
    # A rule's size is in eighths of a point.
    rule = {"val": "single", "sz": "4", "color": LIGHT.border.removeprefix("#")}
    padding = {"w": str(round(_TWIPS_PER_POINT * CELL_PADDING)), "type": "dxa"}
    borders = element("tblBorders", element("bottom", **rule), element("insideH", **rule))
    margins = element("tblCellMar", element("left", **padding), element("right", **padding))
    style.element.append(element("tblPr", borders, margins))
