"""Finds the combination or level that a cell names."""

import re
from collections.abc import Sequence

from poblrm.errors import InputError
from poblrm.grid import CONTROL, Factor, Grid
from poblrm.tables.reading.cells import Cell, folded, number, quoted, readings, squeezed
from poblrm.tables.words.cell_words import is_control

SCHEDULE = re.compile(
    r"(?<![a-z])(qd|od|bid|bd|tid|qw|q\dw|(?:once |twice )?(?:daily|weekly)|po|iv|sc|oral(?:ly)?)\b"
    r"|/ ?(?:day|d)\b"
)
_AMOUNT = re.compile(r"([+-]?[\d.,]+(?:e[+-]\d+)?)(.*)")
_NUMBERED = re.compile(r"(\d{1,6}) ?(?:: ?(.+)|\((.+)\))")
_PREFIXED = re.compile(
    r"(?:cohort|dose level|dl|level|arm|group) ?-?\w{1,3} ?(?:[:,-] ?(.+)|\((.+)\))"
)
_JOINS = (r"\+|&|\b(?:and|plus|with)\b", r"/(?! ?(?:m\b|m2|kg|day))", r";|, | [x×-] ", r"[-_x×]")
_LONGEST_LABEL = 1_000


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
        words = folded(factor.name).split()
        self.names = [" ".join(words), *(words[1:] if words[:-1] in (["drug"], ["agent"]) else ())]
        """In full, and "A" for "Drug A"."""
        units = {unit for amount, unit in self._amounts if amount}
        self.unit = units.pop() if len(units) == 1 else squeezed(factor.unit)
        """The unit that a bare number is taken to have."""

    def parse(self, cell: Cell) -> int:
        found = self.matches(cell)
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

    def matches(self, cell: Cell) -> list[int]:
        bare = SCHEDULE.sub("", folded(cell.text))
        return self._matches(cell) or self._matches(cell._replace(text=bare))

    @property
    def has_zero(self) -> bool:
        return any(number(amount) == 0 for amount, _ in self._amounts)

    def amount(self, cell: Cell) -> float:
        """A dose that need not be one of the levels."""
        amount, unit = _amount(squeezed(cell.text))
        values = readings(Cell(amount, cell.kind))
        if not values or min(values) < 0 or (self.unit and unit not in ("", self.unit)):
            fault = f"{quoted(cell.text)} is not a dose" if cell.text else "is blank"
            raise InputError(f"{fault}: give a number{f' of {self.unit}' * bool(self.unit)}, or 0")
        if len(values) > 1:
            options = " or ".join(f"{value.normalize():f}" for value in sorted(values))
            raise InputError(f"{quoted(cell.text)} can mean {options}: write it another way")
        return float(values.pop())

    def numbered(self, cell: Cell) -> int:
        """From a level's number, which counts from 1."""
        value, count = number(cell.text), len(self.factor.levels)
        if value is None or value not in range(1, count + 1):
            cause = f"must be the number of a level of {self.factor.name}, from 1 to {count}"
            raise InputError(f"{cause}, not {quoted(cell.text)}")
        return int(value) - 1

    def without_name(self, text: str) -> str | None:
        """What is left of "Drug A 100 mg" or "100 mg of Drug A". None if it is not named."""
        for name in self.names:
            name = re.escape(name).replace(r"\ ", "[ _]?")
            if match := re.fullmatch(rf"{name} ?[:=]? ?(.+)|(.+?) (?:of )?{name}", text):
                return match[1] or match[2]
        return None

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
        self._spelt: dict[str, int | None] = {}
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
        numbered = re.fullmatch(r"(?:combination|combo|[dcpvx#])[._]?(\d{1,6})", plain)
        return int(numbered[1]) if numbered else self.spelt_out(text)

    def is_label(self, text: str) -> bool:
        return number(text) is None and self.spelt_out(text) is not None

    def spelt_out(self, text: str) -> int | None:
        """The combination whose levels the text gives, as a number alone does not."""
        if text not in self._spelt:
            plain = " ".join(folded(text).split())
            self._spelt[text] = self._spelt_out(plain) if len(plain) < _LONGEST_LABEL else None
        return self._spelt[text]

    def _spelt_out(self, text: str) -> int | None:
        if len(found := self._labels.get(squeezed(text), set()) - {CONTROL}) == 1:
            return min(found)
        if match := _NUMBERED.fullmatch(text):
            arm = self._by_parts(match[2] or match[3])
            return arm if arm == int(match[1]) else None
        match = _PREFIXED.fullmatch(text)
        return self._by_parts((match[1] or match[2]) if match else text)

    def _by_parts(self, text: str) -> int | None:
        names = "|".join(re.escape(name) for each in self.levels for name in each.names)
        for join in (*_JOINS, rf"(?<=\d)(?=(?:{names}) ?\d)| (?=(?:{names}) ?\d)(?<!drug )"):
            parts = [part.strip() for part in re.split(join, text.strip("()"))]
            if len(parts) == len(self.levels) and (cell := self._cell(parts)) in self.grid.cells:
                return self.grid.cells.index(cell) + 1
        return None

    def _cell(self, parts: list[str]) -> tuple[int, ...]:
        """A part that names no factor is taken to be in the grid's order."""
        found: dict[int, list[int]] = {}
        for place, part in enumerate(parts):
            named = {
                at: levels
                for at, each in enumerate(self.levels)
                if (rest := each.without_name(part)) and (levels := each.matches(Cell(rest)))
            }
            found |= named or {place: self.levels[place].matches(Cell(part))}
        return tuple(levels[0] for _, levels in sorted(found.items()) if len(levels) == 1)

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
