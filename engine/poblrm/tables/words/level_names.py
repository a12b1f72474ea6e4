"""Finds the level of one factor that a cell names, such as "200", "200 mg" or "200 mg QD".

A factor is a drug or a schedule, and its levels are its doses in the grid. Here a level is known by
its index, from 0. Texts are compared when `squeezed`: without regard to case or spaces.

`factor.levels` holds the levels as the user typed them, such as "200", and `factor.label` adds the
unit. `possible_numbers` gives every value that a text can have: "1,500" is 1.5 or 1500.
"""

import re
from typing import NamedTuple

from poblrm.errors import InputError
from poblrm.grid import Factor
from poblrm.tables.reading.cells import Cell, normalised, number, possible_numbers, quoted, squeezed

# How often or by what route a dose is given: "qd", "q3w", "twice daily", "iv" or "/day".
SCHEDULE = re.compile(
    r"(?<![a-z])(qd|od|bid|bd|tid|qw|q\dw|(?:once |twice )?(?:daily|weekly)|po|iv|sc|oral(?:ly)?)\b"
    r"|/ ?(?:day|d)\b"
)
# A number and what follows it: "2.5" and "mg/kg" in "2.5mg/kg".
_AMOUNT_AND_UNIT = re.compile(r"([+-]?[\d.,]+(?:e[+-]\d+)?)(.*)")


class _Dose(NamedTuple):
    """A dose's text in two parts. If it does not start with a number, all of it is the unit."""

    amount: str
    unit: str


class LevelNames:
    """The ways to write a factor's levels: with or without the unit, and with any form of number.

    Attributes
    ----------
    factor_names
        The factor's name in lower case, followed by a short name if it is "Drug" or "Agent" and one
        more word: ["drug a", "a"] for "Drug A", but only ["cisplatin"] for "Cisplatin".
    unit
        The unit that a bare number is taken to have: the one that all the numeric levels share, or
        else the factor's own. It may be "".
    """

    def __init__(self, factor: Factor) -> None:
        self.factor = factor
        labels = [squeezed(factor.label(level)) for level in range(len(factor.levels))]
        # For each level, such as {"200", "200mg", "druga200mg"}.
        self._spellings = [
            {squeezed(level), label, squeezed(factor.name) + label}
            for level, label in zip(factor.levels, labels, strict=True)
        ]
        self._doses = [_split_dose(label) for label in labels]
        words = normalised(factor.name).split()
        self.factor_names = [" ".join(words)]
        if len(words) == 2 and words[0] in ("drug", "agent"):
            self.factor_names.append(words[1])
        units = {dose.unit for dose in self._doses if dose.amount}
        self.unit = units.pop() if len(units) == 1 else squeezed(factor.unit)

    @property
    def has_zero(self) -> bool:
        """Whether one of the levels is a dose of 0."""
        return any(number(dose.amount) == 0 for dose in self._doses)

    def matches(self, cell: Cell) -> list[int]:
        """Return every level that the cell can mean, if need be without a schedule such as "QD"."""
        levels = self._matches_as_written(cell)
        if levels:
            return levels
        without_schedule = SCHEDULE.sub("", normalised(cell.text))
        return self._matches_as_written(cell._replace(text=without_schedule))

    def parse(self, cell: Cell) -> int:
        """Return the level that the cell names. Raise `InputError` unless it names just one."""
        levels = self.matches(cell)
        if len(levels) == 1:
            return levels[0]
        if levels:
            options = " or ".join(quoted(self.factor.levels[level]) for level in levels)
            raise InputError(f"{quoted(cell.text)} can mean {options}: enter the level as text")
        known = ", ".join(self.factor.label(level) for level in range(len(self.factor.levels)))
        fault = (
            f"{quoted(cell.text)} is not a level" if cell.text else "is blank, and needs a level"
        )
        raise InputError(f"{fault} of {self.factor.name} ({known})")

    def parse_level_number(self, cell: Cell) -> int:
        """Return the level whose number the cell gives. Users count levels from 1."""
        value = number(cell.text)
        count = len(self.factor.levels)
        if value is None or value not in range(1, count + 1):
            cause = f"must be the number of a level of {self.factor.name}, from 1 to {count}"
            raise InputError(f"{cause}, not {quoted(cell.text)}")
        return int(value) - 1

    def parse_amount(self, cell: Cell) -> float:
        """Return a dose in the factor's unit, which need not be one of its levels."""
        dose = _split_dose(squeezed(cell.text))
        values = possible_numbers(Cell(dose.amount, cell.kind))
        in_another_unit = self.unit and dose.unit not in ("", self.unit)
        if not values or min(values) < 0 or in_another_unit:
            fault = f"{quoted(cell.text)} is not a dose" if cell.text else "is blank"
            wanted = f"a number of {self.unit}" if self.unit else "a number"
            raise InputError(f"{fault}: give {wanted}, or 0")
        if len(values) > 1:
            options = " or ".join(f"{value.normalize():f}" for value in sorted(values))
            raise InputError(f"{quoted(cell.text)} can mean {options}: write it another way")
        return float(values.pop())

    def without_name(self, text: str) -> str | None:
        """Take this factor's name out of some lower-case text, and return the dose that is left.

        The result is None if the text does not begin or end with the name.
        """
        for name in self.factor_names:
            pattern = re.escape(name).replace(r"\ ", "[ _]?")  # "drug a", "drug_a" or "druga".
            # "drug a: 100 mg" or "100 mg of drug a".
            match = re.fullmatch(rf"{pattern} ?[:=]? ?(.+)|(.+?) (?:of )?{pattern}", text)
            if match:
                return match[1] or match[2]
        return None

    def _matches_as_written(self, cell: Cell) -> list[int]:
        """Return the levels that are spelt like the cell, or else those with the same value."""
        text = squeezed(cell.text)
        spelt_alike = [level for level, each in enumerate(self._spellings) if text in each]
        # A workbook's number has lost its spelling: 1.5 may have been typed as "1.50".
        if spelt_alike and cell.kind != "number":
            return spelt_alike
        written = _split_dose(text)
        unit = written.unit or self.unit
        values = possible_numbers(Cell(written.amount, cell.kind))
        return [
            level
            for level, dose in enumerate(self._doses)
            if level in spelt_alike
            or (dose.unit == unit and values & possible_numbers(Cell(dose.amount)))
        ]


def _split_dose(text: str) -> _Dose:
    """Return a dose's amount and unit, such as "2.5" and "mg" for "2.5mg"."""
    match = _AMOUNT_AND_UNIT.fullmatch(text)
    return _Dose(match[1], match[2]) if match else _Dose("", text)
