"""An empty Word document with a report's page, styles and footer."""

from datetime import UTC, datetime
from typing import Any

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Pt, RGBColor
from docx.text.paragraph import Paragraph

from poblrm import __version__
from poblrm_gui.reports.model import Report, Style, printable
from poblrm_gui.reports.page import CELL_PADDING, FOOT, MARGIN, TEXT_WIDTH, paper, title_scale
from poblrm_gui.theme.colours import LIGHT

STYLES: dict[Style, str] = {
    "body": "Body Text",
    "bullet": "List Bullet",
    "formula": "Formula",
    "note": "Note",
    "decision": "Decision",
    "warning": "Warning",
}

# Size, space before and after, colour, and whether it is bold.
_LOOKS = {
    "Normal": (10, 0, 0, LIGHT.text, False),
    "Title": (18, 0, 8, LIGHT.text, True),
    "Subtitle": (12, 0, 2, LIGHT.accent, True),
    "Heading 1": (13, 16, 5, LIGHT.accent, True),
    "Heading 2": (11, 11, 4, LIGHT.text, True),
    "Body Text": (10, 0, 6, LIGHT.text, False),
    "List Bullet": (10, 0, 4, LIGHT.text, False),
    "Formula": (10, 0, 6, LIGHT.text, False),
    "Note": (8, 3, 8, LIGHT.muted, False),
    "Decision": (13, 4, 8, LIGHT.text, True),
    "Warning": (10, 4, 8, LIGHT.text, False),
    "Caption": (9, 2, 6, LIGHT.text, False),
    "Figure": (10, 8, 0, LIGHT.text, False),
    "Table Text": (8, 1.5, 1.5, LIGHT.text, False),
    "Table End": (4, 0, 4, LIGHT.text, False),
    "Footer": (7.5, 0, 0, LIGHT.muted, False),
}


def blank_document(report: Report) -> Document:
    document = docx.Document()
    about = document.core_properties
    about.title = printable(f"{report.kind}: {report.title}")
    about.author = about.last_modified_by = f"POBLRM {__version__}"
    about.comments = ""
    about.created = about.modified = datetime.now(UTC)
    section = document.sections[0]
    width, height = paper()
    section.page_width, section.page_height = Pt(width), Pt(height)
    section.left_margin = section.right_margin = Pt((width - TEXT_WIDTH) / 2)
    section.top_margin, section.bottom_margin = Pt(MARGIN), Pt(FOOT)
    section.footer_distance = Pt(28)
    _paragraph_styles(document)
    title: Any = document.styles["Title"]
    title.font.size = Pt(round(title.font.size.pt * title_scale(report.title)))
    _table_style(document)
    footer = section.footer.paragraphs[0]
    footer.add_run(f"{printable(report.footer)}\tPage ")
    add_field(footer, "PAGE", "1")
    footer.add_run(" of ")
    add_field(footer, "NUMPAGES", "1")
    return document


def element(tag: str, *children: Any, **attributes: str) -> Any:
    made = OxmlElement(f"w:{tag}", {qn(f"w:{key}"): value for key, value in attributes.items()})
    made.extend(children)
    return made


def add_field(paragraph: Paragraph, instruction: str, shown: str) -> None:
    """`shown` stands until Word updates the field."""
    code = element("instrText")
    code.text = instruction
    for part in (_boundary("begin"), code, _boundary("separate")):
        paragraph.add_run()._r.append(part)
    paragraph.add_run(shown)
    paragraph.add_run()._r.append(_boundary("end"))


def _boundary(kind: str) -> Any:
    return element("fldChar", fldCharType=kind)


def _paragraph_styles(document: Document) -> None:
    styles: Any = document.styles
    for name in _LOOKS:
        if name not in styles:
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
    # Word wants shading before the spacing, so it goes in first.
    for name, tint in (("Decision", LIGHT.tint("accent", 0.1)), ("Warning", LIGHT.tint(1, 0.16))):
        shading = element("shd", val="clear", fill=tint.name()[1:])
        styles[name].element.get_or_add_pPr().append(shading)
    for name, (size, before, after, colour, bold) in _LOOKS.items():
        style = styles[name]
        # The template's theme fonts would overrule a named one.
        style.element._remove_rPr()
        font, layout = style.font, style.paragraph_format
        font.name, font.size, font.bold = "Arial", Pt(size), bold
        font.color.rgb = RGBColor.from_string(colour[1:].upper())
        layout.space_before, layout.space_after = Pt(before), Pt(after)
        layout.line_spacing = 1.1 if size == 10 and name != "Figure" else 1.0
        layout.widow_control = True
    for spacing in styles["List Bullet"].element.xpath(".//w:contextualSpacing"):
        spacing.getparent().remove(spacing)
    styles["Formula"].paragraph_format.left_indent = Pt(26)
    styles["Figure"].paragraph_format.keep_with_next = True
    styles["Caption"].paragraph_format.keep_together = True
    stops = styles["Footer"].paragraph_format.tab_stops
    stops.clear_all()
    stops.add_tab_stop(Pt(TEXT_WIDTH), WD_TAB_ALIGNMENT.RIGHT)


def _table_style(document: Document) -> None:
    style: Any = document.styles.add_style("Report Table", WD_STYLE_TYPE.TABLE)
    rule = {"val": "single", "sz": "4", "color": LIGHT.border[1:]}
    padding = {"w": str(round(20 * CELL_PADDING)), "type": "dxa"}
    borders = element("tblBorders", element("bottom", **rule), element("insideH", **rule))
    margins = element("tblCellMar", element("left", **padding), element("right", **padding))
    style.element.append(element("tblPr", borders, margins))
