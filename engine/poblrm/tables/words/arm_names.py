"""Finds the arm that a spreadsheet's cell names: a combination of the grid, or the control.

An arm is known by its number. Combinations count from 1, and the control is 0. A cell may give that
number, as "5" or "d5". Or it may *spell out* a level of each factor, as "200 mg + 10 mg" or
"B 10 / A 200". Texts are compared when `squeezed`: without regard to case or spaces.

A *factor* is a drug or a schedule, and its *levels* are its doses, known by their indices from 0.

The *grid* is the trial's combinations. `grid.cells[n - 1]` holds the level of each factor in
combination n. `grid.label(n)` gives its doses in words, and `grid.mention(n)` its number and then
that label in brackets.
"""

import re
from collections.abc import Sequence

from poblrm.errors import InputError
from poblrm.grid import CONTROL, Grid
from poblrm.tables.reading.cells import Cell, normalised, number, quoted, squeezed
from poblrm.tables.words.cell_words import is_control
from poblrm.tables.words.level_names import LevelNames

_LONGEST_LABEL = 999
"""Text with more characters spells out nothing. The limit is a choice, which bounds the time."""
_LARGEST_ARM_NUMBER = 999_999
"""A larger number is no arm's. It has six digits, as in the patterns below."""

# "combination5", "d5" or "#5", and "x5" or "v5" as R names its columns.
_PREFIXED_NUMBER = re.compile(r"(?:combination|combo|[dcpvx#])[._]?(\d{1,6})")
# "5: 200 mg + 10 mg" or "5 (200 mg + 10 mg)".
_NUMBER_THEN_LEVELS = re.compile(r"(\d{1,6}) ?(?:: ?(.+)|\((.+)\))")
# "cohort 2: 200 mg + 10 mg" or "dl-1 (100 mg + 5 mg)".
_NAME_THEN_LEVELS = re.compile(
    r"(?:cohort|dose level|dl|level|arm|group) ?-?\w{1,3} ?(?:[:,-] ?(.+)|\((.+)\))"
)
# What may stand between the levels, the surest first.
_SEPARATORS = (
    r"\+|&|\b(?:and|plus|with)\b",  # "200 mg + 10 mg" or "200 mg and 10 mg".
    r"/(?! ?(?:m\b|m2|kg|day))",  # "200/10", but not the stroke in "mg/kg".
    r";|, | [x×-] ",  # "200, 10" or "200 x 10".
    r"[-_x×]",  # "200-10" or "200x10".
)


class ArmNames:
    """Recognises the ways in which a grid's arms may be written.

    `levels` has a `LevelNames` for each factor, which does the same for that factor's doses. Its
    `matches` gives every level that a cell can mean. Its `factor_names` are the factor's name in
    lower case and any short form of it, such as ["drug a", "a"].
    """

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.levels = [LevelNames(factor) for factor in grid.factors]
        self._spelt_out_cache: dict[str, int | None] = {}
        self._arms_by_label: dict[str, set[int]] = {}
        for arm in range(grid.size + 1):
            for label in self._usual_labels(arm):
                self._arms_by_label.setdefault(squeezed(label), set()).add(arm)

    def find(self, text: str) -> int | None:
        """Return the arm that the text names, or None if it names none or could be several.

        A number is returned even if the grid has no such combination, for the caller to refuse.
        """
        if is_control(text):
            return CONTROL
        value = number(text)
        if value is not None:
            is_arm_number = 0 <= value <= _LARGEST_ARM_NUMBER and value == int(value)
            return int(value) if is_arm_number else None
        plain = squeezed(text)
        if arms := self._arms_by_label.get(plain):
            return min(arms) if len(arms) == 1 else None
        if prefixed := _PREFIXED_NUMBER.fullmatch(plain):
            return int(prefixed[1])
        return self.spelt_out(text)

    def parse(self, cell: Cell) -> int:
        """Return the arm that the cell names. Raise `InputError` if it names none."""
        arm = self.find(cell.text)
        if arm is None:
            fault = f"{quoted(cell.text)} is not a combination" if cell.text else "is blank"
            raise InputError(
                f"{fault}: give a number from 1 to {self.grid.size}, "
                f'or a label such as "{self.grid.label(1)}"'
            )
        return arm

    def combination_at(self, levels: Sequence[int]) -> int:
        """Return the combination with these levels. Raise `InputError` if the grid has none."""
        if tuple(levels) not in self.grid.cells:
            names = " + ".join(self.grid.levels_at(tuple(levels)))
            raise InputError(f"the combination {names} is left out of the grid")
        return self.grid.cells.index(tuple(levels)) + 1

    def is_label(self, text: str) -> bool:
        """Return whether the text spells out a combination, and is not a bare number."""
        return number(text) is None and self.spelt_out(text) is not None

    def spelt_out(self, text: str) -> int | None:
        """Return the combination whose levels the text gives, or None."""
        if text not in self._spelt_out_cache:
            plain = " ".join(normalised(text).split())
            too_long = len(plain) > _LONGEST_LABEL
            self._spelt_out_cache[text] = None if too_long else self._read_label(plain)
        return self._spelt_out_cache[text]

    def _read_label(self, text: str) -> int | None:
        """Return the combination that lower-case text spells out, perhaps after a prefix."""
        combinations = self._arms_by_label.get(squeezed(text), set()) - {CONTROL}
        if len(combinations) == 1:
            return min(combinations)
        # In "5: 200 mg + 10 mg", the number must be that of the combination with those doses.
        if match := _NUMBER_THEN_LEVELS.fullmatch(text):
            arm = self._read_levels(match[2] or match[3])
            return arm if arm == int(match[1]) else None
        if match := _NAME_THEN_LEVELS.fullmatch(text):
            return self._read_levels(match[1] or match[2])
        return self._read_levels(text)

    def _read_levels(self, text: str) -> int | None:
        """Return the combination, if some separator splits the text into a level of each factor."""
        names = "|".join(re.escape(name) for each in self.levels for name in each.factor_names)
        # With no separator, split in front of a factor's name that a dose follows.
        name_and_dose = rf"(?=(?:{names}) ?\d)"
        after_digit = rf"(?<=\d){name_and_dose}"  # As in "a200b10".
        at_space = rf" {name_and_dose}(?<!drug )"  # As in "drug a 200 drug b 10".
        before_name = f"{after_digit}|{at_space}"
        for separator in (*_SEPARATORS, before_name):
            parts = [part.strip() for part in re.split(separator, text.strip("()"))]
            if len(parts) == len(self.levels):
                levels = self._levels_in(parts)
                if levels in self.grid.cells:
                    return self.combination_at(levels)
        return None

    def _levels_in(self, parts: list[str]) -> tuple[int, ...]:
        """Return each factor's level, leaving out any factor that the parts do not settle.

        A part that names no factor is taken to be in the grid's order.

        With a factor left out, the result is too short to be a combination, so the caller rejects
        it.
        """
        matches_by_factor: dict[int, list[int]] = {}
        for position, part in enumerate(parts):
            named = self._matches_by_named_factor(part)
            if named:
                matches_by_factor.update(named)
            else:
                matches_by_factor[position] = self.levels[position].matches(Cell(part))
        in_order = (matches_by_factor[factor] for factor in sorted(matches_by_factor))
        return tuple(matches[0] for matches in in_order if len(matches) == 1)

    def _matches_by_named_factor(self, part: str) -> dict[int, list[int]]:
        """Return the levels that a part such as "drug b 10 mg" can mean, by the factor it names."""
        matches_by_factor = {}
        for factor, level_names in enumerate(self.levels):
            dose = level_names.without_name(part)
            matches = level_names.matches(Cell(dose)) if dose else []
            if matches:
                matches_by_factor[factor] = matches
        return matches_by_factor

    def _usual_labels(self, arm: int) -> list[str]:
        """Return the labels that this program writes for an arm, and their close relatives."""
        label = self.grid.label(arm)
        labels = [label, self.grid.mention(arm), f"{arm}: {label}"]
        if arm != CONTROL:
            levels = self.grid.cells[arm - 1]
            pairs = zip(self.grid.factors, levels, strict=True)
            with_units = [factor.label(level) for factor, level in pairs]
            for parts in (self.grid.levels_at(levels), with_units):
                labels += ["+".join(parts), "/".join(parts)]
        return labels
