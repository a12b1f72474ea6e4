"""Column headings of several lines, and short names for dose levels to put in them.

An *arm* is a combination, numbered from 1, or the control, which is 0. A *factor* is a drug or a
schedule, and its *levels* are its doses. A table with a column for each arm has little width, so a
heading stacks the arm's number and its level of each factor.
"""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QStyleOptionHeader, QWidget

from poblrm.grid import CONTROL, Factor, Grid

_PADDING = 12
"""The pixels of a heading's width that hold no text."""
_SHORT_LEVEL = 8
"""A level of up to this many characters is not shortened."""


class Headings(QHeaderView):
    """A table's header that cuts each line of a heading short on its own.

    Qt would cut them as one text, and drop the middle lines.
    """

    def __init__(self, parent: QWidget) -> None:
        super().__init__(Qt.Orientation.Horizontal, parent)
        self.setSectionsClickable(True)

    def snug_width(self, section: int) -> int:
        """Return the least width of a column at which no line of its heading is cut."""
        lines = str(self.model().headerData(section, self.orientation())).split("\n")
        return max(map(self.fontMetrics().horizontalAdvance, lines)) + _PADDING + 2

    def initStyleOptionForIndex(self, option: QStyleOptionHeader, section: int) -> None:
        """Give Qt a heading to paint, with each line cut to the column's width."""
        super().initStyleOptionForIndex(option, section)
        width = self.sectionSize(section) - _PADDING
        option.text = "\n".join(
            self.fontMetrics().elidedText(line, Qt.TextElideMode.ElideMiddle, width)
            for line in option.text.split("\n")
        )


def arm_headings(grid: Grid) -> list[str]:
    """Return a heading for each arm, indexed by the arm's number, so the control comes first.

    A combination's heading is its number, over a line for its level of each factor. The
    control's is there even if the trial has no control.
    """
    names_by_factor = [_short_levels(factor) for factor in grid.factors]
    headings = [grid.label(CONTROL)]
    for combination, cell in enumerate(grid.cells, 1):
        levels = [names[level] for names, level in zip(names_by_factor, cell, strict=True)]
        headings.append("\n".join([str(combination), *levels]))
    return headings


def shared_unit(factor: Factor) -> str:
    """Return the factor's unit, after any words that follow a number in every level.

    The levels "15 mg weekly" and "30 mg weekly" give "mg weekly". Other text is never taken apart.
    """
    levels = [level.split() for level in factor.levels]
    fewest_words = min(len(words) for words in levels)
    # The longest ending is tried first.
    for count in range(fewest_words - 1, 0, -1):
        ending = levels[0][-count:]
        if all(_ends_after_a_number(words, ending) for words in levels):
            return " ".join(ending + factor.unit.split())
    return " ".join(factor.unit.split())


def _ends_after_a_number(words: list[str], ending: list[str]) -> bool:
    word_before = words[-len(ending) - 1]
    return words[-len(ending) :] == ending and word_before[-1].isdigit()


def _short_levels(factor: Factor) -> list[str]:
    """Return a short name for each of a factor's levels.

    While they are too long, the levels lose the words of their unit, from the last backwards, and
    then the words that they all start with.
    """
    levels = [factor.label(level).split() for level in range(len(factor.levels))]
    for _ in shared_unit(factor).split():
        if _should_drop_word(levels, -1):
            levels = [words[:-1] for words in levels]
    while _should_drop_word(levels, 0):
        levels = [words[1:] for words in levels]
    return [" ".join(words) for words in levels]


def _should_drop_word(levels: list[list[str]], position: int) -> bool:
    """Return whether the levels are too long, and all have the same spare word at `position`."""
    too_long = any(len(" ".join(words)) > _SHORT_LEVEL for words in levels)
    return too_long and all(
        len(words) > 1 and words[position] == levels[0][position] for words in levels
    )
