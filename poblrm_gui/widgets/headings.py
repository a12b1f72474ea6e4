"""Column headings of several lines."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QStyleOptionHeader, QWidget

from poblrm.grid import CONTROL, Factor, Grid

_PADDING = 12
_SHORT_LEVEL = 8


class Headings(QHeaderView):
    """Cuts each line short on its own. Qt would cut them as one, and drop the middle lines."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(Qt.Orientation.Horizontal, parent)
        self.setSectionsClickable(True)

    def snug_width(self, section: int) -> int:
        """The least that cuts no line."""
        lines = str(self.model().headerData(section, self.orientation())).split("\n")
        return max(map(self.fontMetrics().horizontalAdvance, lines)) + _PADDING + 2

    def initStyleOptionForIndex(self, option: QStyleOptionHeader, section: int) -> None:
        super().initStyleOptionForIndex(option, section)
        room, cut = self.sectionSize(section) - _PADDING, self.fontMetrics().elidedText
        lines = option.text.split("\n")
        option.text = "\n".join(cut(line, Qt.TextElideMode.ElideMiddle, room) for line in lines)


def arm_headings(grid: Grid) -> list[str]:
    """By arm, the control first: its number, over a line for its level of each factor."""
    levels = [_short_levels(factor) for factor in grid.factors]
    return [grid.label(CONTROL)] + [
        "\n".join([str(arm), *(names[at] for names, at in zip(levels, cell, strict=True))])
        for arm, cell in enumerate(grid.cells, 1)
    ]


def shared_unit(factor: Factor) -> str:
    """With any words that follow a number in every level. Other text is never taken apart."""
    levels = [level.split() for level in factor.levels]
    for count in range(min(map(len, levels)) - 1, 0, -1):
        ending = levels[0][-count:]
        if all(each[-count:] == ending and each[-count - 1][-1].isdigit() for each in levels):
            return " ".join(ending + factor.unit.split())
    return " ".join(factor.unit.split())


def _short_levels(factor: Factor) -> list[str]:
    """Long levels lose the words of their unit, and then those that they all start with."""
    levels = [factor.label(level).split() for level in range(len(factor.levels))]
    for end, most in ((-1, len(shared_unit(factor).split())), (0, len(levels[0]))):
        for _ in range(most):
            if max(len(" ".join(words)) for words in levels) > _SHORT_LEVEL and all(
                len(words) > 1 and words[end] == levels[0][end] for words in levels
            ):
                for words in levels:
                    words.pop(end)
    return [" ".join(words) for words in levels]
