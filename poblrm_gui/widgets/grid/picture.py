"""What a dose grid shows, as plain values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from PySide6.QtGui import QColor

from poblrm.grid import CONTROL, Cell, Grid
from poblrm_gui.theme.colours import Colour, Colours

CONTROL_CELL: Cell = ()


@dataclass(frozen=True)
class Look:
    """How one arm is drawn."""

    lines: Sequence[str] = ()
    """Most important first. The first is large, and those that do not fit are left out whole."""
    value: float | None = None
    """Its place on the heat scale."""
    fill: Colour | None = None
    outline: Colour | None = None
    badge: str = ""
    """A word or two, in the outline's colour."""
    hatched: bool = False
    tip: str = ""


@dataclass(frozen=True)
class HeatScale:
    title: str
    low: float = 0
    high: float = 1
    colour: Colour = "accent"
    style: str = "g"
    """The format of the legend's ends, such as ".0%"."""
    legend: bool = True

    def fill(self, value: float, colours: Colours) -> QColor:
        share = (value - self.low) / (self.high - self.low) if self.high > self.low else 0
        return colours.tint(self.colour, 0.06 + 0.86 * min(1, max(0, share)))


@dataclass(frozen=True)
class GridPicture:
    grid: Grid
    looks: Mapping[int, Look] = field(default_factory=dict)
    """By combination, 0 being the control."""
    control: bool = False
    scale: HeatScale | None = None
    path: Sequence[int] = ()
    """An ordering or a trial, drawn as numbered discs and arrows in place of the cells' text."""
    step: str = "Rank {} in the ordering"
    """What a disc's number means."""

    @property
    def legend(self) -> HeatScale | None:
        return self.scale if self.scale and self.scale.legend else None

    def arms(self) -> dict[Cell, int]:
        """The combination in each cell that is studied."""
        arms = {cell: number for number, cell in enumerate(self.grid.cells, 1)}
        return arms | {CONTROL_CELL: CONTROL} if self.control else arms

    def describe(self, cell: Cell) -> str:
        """Everything about the cell, in words."""
        arm = self.arms().get(cell)
        if arm is None:
            pairs = zip(self.grid.factors, cell, strict=True)
            return " + ".join(f"{f.name} {f.label(level)}" for f, level in pairs) + "\nLeft out"
        look = self.looks.get(arm, Look())
        name = self.grid.label(arm) if arm == CONTROL else f"{arm}: {self.grid.label(arm)}"
        rank = self.step.format(self.path.index(arm) + 1) if arm in self.path else ""
        return "\n".join(filter(None, [name, rank, look.badge, *look.lines, look.tip]))
