"""Decides where a PDF's pages break. Lengths are in points.

By now the report is a list of *strips*: bands across the page that are never split, such as a line
of text, a row of a table or a picture. A strip can ask to be kept with the next. Strips that are
chained in that way form a *group*, which moves to a new page as a whole if it can.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from PySide6.QtGui import QPainter

Paint = Callable[[QPainter], object]
"""Paints one thing in a strip. The painter's origin is at the strip's top left."""

_TALLEST_GROUP = 0.95
"""The tallest group that is kept whole, as a share of the page. A taller one breaks anywhere."""


@dataclass
class Strip:
    """A band across the page that is never split."""

    height: float
    paints: list[Paint] = field(default_factory=list)
    """What it shows, from back to front."""
    gap: float = 0
    """The space above it, unless it is the first on its page."""
    keep_with_next: bool = False
    repeated_above: list["Strip"] = field(default_factory=list)
    """What goes above it if it begins a page, such as its table's header."""
    new_page: bool = False
    """Whether it must begin a page."""


class PlacedStrip(NamedTuple):
    """A strip on its page."""

    top: float
    """Its distance from the top of the page's text."""
    strip: Strip


Page = list[PlacedStrip]


def total_height(strips: list[Strip]) -> float:
    """Return the room that the strips need one below the other, with their gaps."""
    return sum(strip.gap + strip.height for strip in strips)


def paginate(strips: list[Strip], page_height: float) -> list[Page]:
    """Return the strips, in order, on pages whose text is `page_height` high."""
    page: Page = []
    pages = [page]
    y = 0.0
    for group in _groups(strips):
        group_height = total_height(group)
        for strip in group:
            # The first strip of a group asks for room for all of it.
            if strip is group[0] and group_height <= _TALLEST_GROUP * page_height:
                needed = group_height
            else:
                needed = strip.gap + strip.height
            if page and (y + needed > page_height or strip.new_page):
                page = []
                pages.append(page)
                y = 0
                for repeated in _repeats(strip, page_height):
                    page.append(PlacedStrip(y, repeated))
                    y += repeated.height
            if page:
                y += strip.gap
            page.append(PlacedStrip(y, strip))
            y += strip.height
    return pages


def _repeats(strip: Strip, page_height: float) -> list[Strip]:
    """Return what to repeat above a strip that begins a page, unless that would fill a third."""
    height = sum(repeated.height for repeated in strip.repeated_above)
    return strip.repeated_above if height < page_height / 3 else []


def _groups(strips: list[Strip]) -> Iterator[list[Strip]]:
    """Yield the strips in groups. Each ends with a strip that is not kept with the next."""
    group = []
    for strip in strips:
        group.append(strip)
        if not strip.keep_with_next:
            yield group
            group = []
    if group:
        yield group
