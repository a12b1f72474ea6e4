"""What a dose grid shows, as plain values that the window and the reports both paint.

A *cell* is a tuple with a level of each factor, counted from 0. An *arm* is a number: 0 for the
control, and from 1 for the combinations, which are the cells that are not left out.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from PySide6.QtGui import QColor

from poblrm.grid import CONTROL, Cell, Grid
from poblrm_gui.theme.colours import Colour, Colours

CONTROL_CELL: Cell = ()
"""Stands for the control's box, which is beside the grid and has no levels."""

# The strength of a heat scale's colour at its low end, and how much it gains up to its high end.
# Strength runs from 0 for the background to 1 for the solid colour. Both affect only looks.
_PALEST = 0.06
_STRENGTH_GAIN = 0.86


@dataclass(frozen=True)
class Look:
    """How one arm is drawn."""

    lines: Sequence[str] = ()
    """Its text, most important first. The first line is large, and any that do not fit go."""
    value: float | None = None
    """Its place on the heat scale, or None if the scale is not to shade it."""
    fill: Colour | None = None
    """Its colour, unless the heat scale gives it one."""
    outline: Colour | None = None
    badge: str = ""
    """A word or two, in the outline's colour."""
    hatched: bool = False
    tip: str = ""
    """More words for its tooltip."""


@dataclass(frozen=True)
class HeatScale:
    """Shades each arm by its `Look.value`, from pale at `low` to strong at `high`."""

    title: str
    low: float = 0
    high: float = 1
    colour: Colour = "accent"
    style: str = "g"
    """The format of the legend's ends, such as ".0%"."""
    legend: bool = True

    def fill(self, value: float, colours: Colours) -> QColor:
        """Return the shade for a value. One beyond the scale gets that of the nearer end."""
        share = (value - self.low) / (self.high - self.low) if self.high > self.low else 0
        return colours.tint(self.colour, _PALEST + _STRENGTH_GAIN * min(1, max(0, share)))


@dataclass(frozen=True)
class GridPicture:
    """A grid, with all that is drawn on it."""

    grid: Grid
    looks: Mapping[int, Look] = field(default_factory=dict)
    """Each arm's look, by the arm's number. An arm without one is drawn plain."""
    control: bool = False
    """Whether the control has a box."""
    scale: HeatScale | None = None
    path: Sequence[int] = ()
    """Arms in some order, drawn as numbered discs and arrows in place of the cells' text."""
    step: str = "Rank {} in the ordering"
    """What a disc's number means, for the tooltip. "{}" is the number."""

    @property
    def legend(self) -> HeatScale | None:
        """The heat scale, if it is to be explained under the grid."""
        return self.scale if self.scale and self.scale.legend else None

    def arms(self) -> dict[Cell, int]:
        """Return the arm in each cell that is studied."""
        arms = {cell: number for number, cell in enumerate(self.grid.cells, 1)}
        if self.control:
            arms[CONTROL_CELL] = CONTROL
        return arms

    def describe(self, cell: Cell) -> str:
        """Return everything about a cell in words, for its tooltip and for screen readers."""
        arm = self.arms().get(cell)
        if arm is None:
            pairs = zip(self.grid.factors, cell, strict=True)
            doses = " + ".join(f"{factor.name} {factor.label(level)}" for factor, level in pairs)
            return f"{doses}\nLeft out"
        look = self.looks.get(arm, Look())
        name = self.grid.label(arm) if arm == CONTROL else f"{arm}: {self.grid.label(arm)}"
        rank = self.step.format(self.path.index(arm) + 1) if arm in self.path else ""
        lines = [name, rank, look.badge, *look.lines, look.tip]
        return "\n".join(line for line in lines if line)
