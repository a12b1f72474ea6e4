"""Shares strips out among pages. Lengths are in points."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from PySide6.QtGui import QPainter

Mark = Callable[[QPainter], object]


@dataclass
class Strip:
    height: float
    marks: list[Mark] = field(default_factory=list)
    """Painted from the strip's top left."""
    gap: float = 0
    """Above it, unless it is the first on its page."""
    keep: bool = False
    """On the same page as the next."""
    repeat: list["Strip"] = field(default_factory=list)
    """What goes above it if it begins a page."""
    new_page: bool = False


def paginate(strips: list[Strip], height: float) -> list[list[tuple[float, Strip]]]:
    """By page: each strip with its distance from the top."""
    pages: list[list[tuple[float, Strip]]] = [[]]
    y = 0.0
    for run in _runs(strips):
        needed = sum(strip.gap + strip.height for strip in run)
        for strip in run:
            whole = strip is run[0] and needed <= 0.95 * height
            full = y + (needed if whole else strip.gap + strip.height) > height
            if pages[-1] and (full or strip.new_page):
                pages.append([])
                y = 0
                if sum(each.height for each in strip.repeat) < height / 3:
                    for each in strip.repeat:
                        pages[-1].append((y, each))
                        y += each.height
            y += strip.gap * bool(pages[-1])
            pages[-1].append((y, strip))
            y += strip.height
    return pages


def _runs(strips: list[Strip]) -> Iterator[list[Strip]]:
    start = 0
    for end, strip in enumerate(strips, 1):
        if not strip.keep or end == len(strips):
            yield strips[start:end]
            start = end
