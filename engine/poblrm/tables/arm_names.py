"""Finds the combination or level that a cell names."""

import re
from collections.abc import Sequence

from poblrm.errors import InputError
from poblrm.grid import CONTROL, Factor, Grid
from poblrm.tables.cells import Cell, keyword, number, quoted, readings, squeezed

_CONTROL_WORDS = {
    "control",
    "controlarm",
    "ctrl",
    "placebo",
    "soc",
    "standardofcare",
    "standardcare",
}
_AMOUNT = re.compile(r"([+-]?[\d.,]+(?:e[+-]\d+)?)(.*)")


def is_control(text: str) -> bool:
    return keyword(text) in _CONTROL_WORDS


class LevelNames:
    """A factor's levels: with or without the unit, and as a spreadsheet rewrites numbers."""

    def __init__(self, factor: Factor) -> None:
        self.factor = factor
        labels = [squeezed(factor.label(level)) for level in range(len(factor.levels))]
        self._spellings = [
            {squeezed(level), label, squeezed(factor.name) + label}
            for level, label in zip(factor.levels, labels, strict=True)
        ]
        self._amounts = [_amount(label) for label in labels]
        units = {unit for amount, unit in self._amounts if amount}
        self.unit = units.pop() if len(units) == 1 else squeezed(factor.unit)
        """The unit that a bare number is taken to have."""

    def parse(self, cell: Cell) -> int:
        found = self._matches(cell)
        if len(found) == 1:
            return found[0]
        if found:
            levels = " or ".join(quoted(self.factor.levels[level]) for level in found)
            raise InputError(f"{quoted(cell.text)} can mean {levels}: enter the level as text")
        levels = ", ".join(self.factor.label(level) for level in range(len(self.factor.levels)))
        fault = (
            f"{quoted(cell.text)} is not a level" if cell.text else "is blank, and needs a level"
        )
        raise InputError(f"{fault} of {self.factor.name} ({levels})")

    def _matches(self, cell: Cell) -> list[int]:
        text = squeezed(cell.text)
        exact = [level for level, spellings in enumerate(self._spellings) if text in spellings]
        if exact and cell.kind != "number":
            return exact
        amount, unit = _amount(text)
        values = readings(Cell(amount, cell.kind))
        return [
            level
            for level, (own, own_unit) in enumerate(self._amounts)
            if level in exact or (own_unit == (unit or self.unit) and values & readings(Cell(own)))
        ]


class ArmNames:
    """The arms of a grid: by number, by label, or by a level of each factor."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.levels = [LevelNames(factor) for factor in grid.factors]
        self._labels: dict[str, set[int]] = {}
        for arm in range(grid.size + 1):
            for label in self._spellings(arm):
                self._labels.setdefault(squeezed(label), set()).add(arm)

    def find(self, text: str) -> int | None:
        """The arm, or None. A number is returned even if the grid has no such combination."""
        plain = squeezed(text)
        if is_control(text):
            return CONTROL
        value = number(text)
        if value is not None:
            return int(value) if 0 <= value < 10**6 and value == int(value) else None
        if found := self._labels.get(plain):
            return min(found) if len(found) == 1 else None
        numbered = re.fullmatch(r"(?:combination|combo|[dcpx#])[._]?(\d{1,6})", plain)
        return int(numbered[1]) if numbered else None

    def parse(self, cell: Cell) -> int:
        arm = self.find(cell.text)
        if arm is None:
            fault = f"{quoted(cell.text)} is not a combination" if cell.text else "is blank"
            raise InputError(
                f"{fault}: give a number from 1 to {self.grid.size}, "
                f'or a label such as "{self.grid.label(1)}"'
            )
        return arm

    def at(self, levels: Sequence[int]) -> int:
        if tuple(levels) not in self.grid.cells:
            names = " + ".join(self.grid.levels_at(tuple(levels)))
            raise InputError(f"the combination {names} is left out of the grid")
        return self.grid.cells.index(tuple(levels)) + 1

    def _spellings(self, arm: int) -> list[str]:
        label = self.grid.label(arm)
        spellings = [label, self.grid.mention(arm), f"{arm}: {label}"]
        if arm != CONTROL:
            cell = self.grid.cells[arm - 1]
            pairs = zip(self.grid.factors, cell, strict=True)
            for parts in (self.grid.levels_at(cell), [each.label(at) for each, at in pairs]):
                spellings += ["+".join(parts), "/".join(parts)]
        return spellings


def _amount(label: str) -> tuple[str, str]:
    """The number that starts a label, if one does, and the rest."""
    match = _AMOUNT.fullmatch(label)
    return (match[1], match[2]) if match else ("", label)
