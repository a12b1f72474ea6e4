"""A report as plain values, which the PDF and DOCX writers both take. All text is plain text."""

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

_BREAKS = re.compile(r"\r\n?|[\x0b\x0c\x85\u2028\u2029]")
_CONTROLS = re.compile(r"[\x00-\x09\x0e-\x1f\x7f-\x9f]")
# An unclosed override in a name would reverse the digits that follow it.
_DIRECTIONS = re.compile(r"[\u202a-\u202e\u2066-\u2069]")
_NOT_CHARACTERS = re.compile(r"[\ud800-\udfff\ufffc\ufffe\uffff]")


class Heading(NamedTuple):
    text: str
    level: int = 1
    new_page: bool = False


class Paragraph(NamedTuple):
    text: str
    style: Style = "body"
    lead: str = ""
    """Set in bold, before the text."""
    keep: bool = False
    """On the same page as what follows. One that ends in a colon always is."""


class Table(NamedTuple):
    caption: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    marks: Marks | None = None
    note: str = ""

    def mark(self, row: int, column: int) -> Colour | None:
        marks = self.marks or {}
        return marks.get((row, column), marks.get(row))


class Panel(NamedTuple):
    title: str
    subtitle: str
    picture: GridPicture


class Panels(NamedTuple):
    """Dose grids side by side, in a row with room for `places` of them."""

    panels: Sequence[Panel]
    places: int


class Figure(NamedTuple):
    caption: str
    content: GridPicture | Panels | Drawing
    height: int
    """In pixels of a window. It is as wide as the text."""
    png: bytes = b""
    """Empty until `images.drawn` has been called."""

    @property
    def description(self) -> str:
        """For a reader who cannot see it."""
        panels = self.content.panels if isinstance(self.content, Panels) else ()
        return self.caption or " ".join(f"{each.title}: {each.subtitle}." for each in panels)


Block = Heading | Paragraph | Table | Figure


class Report(NamedTuple):
    kind: str
    title: str
    footer: str
    blocks: Sequence[Block]

    def labelled(self) -> Iterator[tuple[Block, str]]:
        """Each block with its label, such as "Table 2", if it has a caption."""
        counts: Counter[str] = Counter()
        for block in self.blocks:
            captioned = isinstance(block, Table | Figure) and block.caption
            name = type(block).__name__ if captioned else ""
            counts[name] += 1
            yield block, name and f"{name} {counts[name]}"


def printable(text: str) -> str:
    """Without the characters that XML forbids or that steer the layout. Line breaks stay."""
    text = _CONTROLS.sub(" ", _BREAKS.sub("\n", text))
    return _NOT_CHARACTERS.sub("\ufffd", _DIRECTIONS.sub("", text))


def shortened(text: str, most: int) -> str:
    return cut(" ".join(printable(text).split()), most)
