"""A report as plain values, which the PDF writer and the Word writer both take.

A report is a list of *blocks*: headings, paragraphs, tables and figures. All their text is plain
text, with no markup, so a name that the user typed can never be taken for formatting.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from poblrm_gui.theme.colours import Colour
from poblrm_gui.widgets.grid.picture import GridPicture
from poblrm_gui.widgets.plot.frame import Drawing
from poblrm_gui.widgets.table import Marks
from poblrm_gui.widgets.text import cut

Style = Literal["body", "bullet", "formula", "note", "decision", "warning"]
"""How a paragraph is set. A note is small, and a decision or a warning is in a tinted box."""

_LINE_BREAKS = re.compile(r"\r\n?|[\x0b\x0c\x85\u2028\u2029]")
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0e-\x1f\x7f-\x9f]")
# An unclosed override of the writing direction in a name would reverse the digits that follow it.
_DIRECTION_MARKS = re.compile(r"[\u202a-\u202e\u2066-\u2069]")
_NOT_CHARACTERS = re.compile(r"[\ud800-\udfff\ufffc\ufffe\uffff]")
_REPLACEMENT_CHARACTER = "\ufffd"


class Heading(NamedTuple):
    """The heading of a section (level 1) or of a subsection (level 2)."""

    text: str
    level: int = 1
    new_page: bool = False


class Paragraph(NamedTuple):
    """A paragraph, or one item of a list."""

    text: str
    style: Style = "body"
    lead: str = ""
    """Words that are set in bold, before the text."""
    keep: bool = False
    """Whether to keep it on the same page as what follows."""

    @property
    def keeps_with_next(self) -> bool:
        """Whether no page may end after it: it asks for that, or it ends in a colon."""
        return self.keep or self.text.endswith(":")


class Table(NamedTuple):
    """A table of texts. Only one with a caption is numbered."""

    caption: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    marks: Marks | None = None
    """The rows and cells to highlight, in bold on a pale tint, each with the colour of its tint.

    A key is a row or a (row, column) pair, counted from 0 and without the header. So {0: "accent"}
    highlights the first row in the theme's accent colour.
    """
    note: str = ""
    """A note that is set in small print below the table."""

    def mark(self, row: int, column: int) -> Colour | None:
        """Return the colour of a cell's own mark, or else of its row's, or else None."""
        marks = self.marks or {}
        return marks.get((row, column), marks.get(row))


class Panel(NamedTuple):
    """A small dose grid under its own title."""

    title: str
    subtitle: str
    picture: GridPicture


class Panels(NamedTuple):
    """Dose grids side by side, in a row with room for `places` of them."""

    panels: Sequence[Panel]
    places: int


class Figure(NamedTuple):
    """A dose grid, a row of them, or a plot. Only one with a caption is numbered."""

    caption: str
    content: GridPicture | Panels | Drawing
    """What it shows. A `Drawing` is a function that draws a plot on a canvas."""
    height: int
    """Its height in pixels, as if it were shown in a window. It is as wide as the text."""
    png: bytes = b""
    """The image, which is empty until `images.drawn` has been called."""

    @property
    def description(self) -> str:
        """The figure in words, for a reader who cannot see it."""
        if self.caption:
            return self.caption
        panels = self.content.panels if isinstance(self.content, Panels) else ()
        return " ".join(f"{panel.title}: {panel.subtitle}." for panel in panels)


Block = Heading | Paragraph | Table | Figure


class Report(NamedTuple):
    """A whole report, before it is cut into pages."""

    kind: str
    """The kind of report, such as "Design report". It stands above the title."""
    title: str
    footer: str
    """The text at the foot of every page, beside its number."""
    blocks: Sequence[Block]

    def labelled(self) -> Iterator[tuple[Block, str]]:
        """Yield each block with its label, such as "Table 2", or "" if it has no caption."""
        counts: Counter[str] = Counter()
        for block in self.blocks:
            if isinstance(block, Table | Figure) and block.caption:
                kind = "Table" if isinstance(block, Table) else "Figure"
                counts[kind] += 1
                yield block, f"{kind} {counts[kind]}"
            else:
                yield block, ""


def printable(text: str) -> str:
    """Return the text without the characters that XML forbids or that steer the layout.

    Every kind of line break becomes a plain one.
    """
    text = _LINE_BREAKS.sub("\n", text)
    text = _CONTROL_CHARACTERS.sub(" ", text)
    text = _DIRECTION_MARKS.sub("", text)
    return _NOT_CHARACTERS.sub(_REPLACEMENT_CHARACTER, text)


def shortened(text: str, most: int) -> str:
    """Return the text as one printable line, cut short if it has more than `most` characters."""
    return cut(" ".join(printable(text).split()), most)
