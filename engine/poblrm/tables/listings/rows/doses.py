"""What a row's patients were given: a combination, or the control."""

from typing import NamedTuple

from poblrm.grid import CONTROL
from poblrm.tables.listings.columns.layout import Layout
from poblrm.tables.reading.cells import Row, folded, number, quoted
from poblrm.tables.words.arm_names import SCHEDULE
from poblrm.tables.words.cell_words import is_active, is_control, is_missing, parse_flag
from poblrm.tables.words.meanings import Level


class Given(NamedTuple):
    arm: int
    beside: int | None = None
    """For a control patient, the combination of the cohort, if the row has it."""


class RowDoses:
    def __init__(self, layout: Layout, randomised: bool) -> None:
        self._layout, self._table, self._names = layout, layout.table, layout.names
        self._randomised = randomised
        self._levels = [
            role for at in range(len(layout.names.levels)) if (role := layout.level(at))
        ]
        self._complete = len(self._levels) == len(layout.names.levels)
        self.roles = layout.dose_roles
        self._dose_names_control = any(layout[role].any(is_control) for role in self.roles)
        self._check_schedules()

    def given(self, row: Row) -> Given | None:
        """None with the problem noted."""
        layout, flagged = self._layout, self._flagged(row)
        known = len(self._table.problems)
        arm = self._arm(row)
        if flagged is None or (arm is not None and flagged == (arm == CONTROL)):
            return None if arm is None else Given(arm)
        role = "arm" if "arm" in layout else "control"
        lead = layout[role].heading.rank - max(layout[each].heading.rank for each in self.roles)
        if flagged and (arm is None or lead > 0 or not self._dose_names_control):
            del self._table.problems[known:]
            if arm is None or lead > -2:
                return Given(CONTROL, arm)
        elif arm is None or lead < 0:
            return None if arm is None else Given(arm)
        cause = f"disagrees with the dose, which is that of {self._names.grid.label(arm)}"
        self._table.note(row, cause, layout[role].index)
        return None

    def _flagged(self, row: Row) -> bool | None:
        """Whether a column says that the row is the control's. None if none says."""
        layout = self._layout
        if "control" in layout and self._table.value(row, layout["control"].index, parse_flag):
            return True
        if "arm" not in layout:
            return None
        column, text = layout["arm"], layout.cell(row, "arm").text
        others = [each for each in column.values if not is_control(each)]
        if is_control(text) or is_active(text) or (others == [text] and column.any(is_control)):
            return is_control(text)
        unsure = others and not self._names.find(text) and not self._dose_names_control
        if unsure and self._randomised:
            fault = "is blank" if is_missing(text) else f"{quoted(text)} is not a known arm"
            self._table.note(row, f'{fault}: write "control" or "combination"', column.index)
        return None

    def _arm(self, row: Row) -> int | None:
        layout, table, names = self._layout, self._table, self._names
        texts = [layout.cell(row, role).text for role in self._levels]
        named = layout.cell(row, "combination").text
        if "combination" in layout and (named or not (self._complete and all(texts))):
            arm = table.value(row, layout["combination"].index, names.parse)
            if arm is not None:
                self._check_levels(row, arm)
            return arm
        if self._are_control(texts):
            return CONTROL
        levels = [level for role in self._levels if (level := self._level(row, role)) is not None]
        if len(levels) < len(self._levels):
            return None
        return table.value(row, layout[self._levels[0]].index, lambda _: names.at(levels))

    def _are_control(self, texts: list[str]) -> bool:
        words = [text for text in texts if not is_missing(text) and number(text) != 0]
        # A factor may have a level of its own called "Placebo", or one of 0 mg.
        own = [level for each in self._names.levels for level in each.factor.levels]
        if words:
            return all(map(is_control, words)) and not any(map(is_control, own))
        nothing = self._randomised and all(number(text) == 0 for text in texts)
        return nothing and not all(each.has_zero for each in self._names.levels)

    def _level(self, row: Row, role: Level) -> int | None:
        names = self._names.levels[role.factor]
        parse = names.numbered if role.by_number else names.parse
        return self._table.value(row, self._layout[role].index, parse)

    def _check_levels(self, row: Row, arm: int) -> None:
        layout, grid = self._layout, self._names.grid
        filled = [role for role in self._levels if not is_missing(layout.cell(row, role).text)]
        texts = [layout.cell(row, role).text for role in filled]
        if arm > grid.size or (
            arm == CONTROL and all(is_control(t) or number(t) == 0 for t in texts)
        ):
            return
        levels = {role.factor: self._level(row, role) for role in filled}
        if None in levels.values():
            return
        if arm == CONTROL or any(grid.cells[arm - 1][at] != level for at, level in levels.items()):
            cell = tuple(levels.values())
            other = grid.mention(grid.cells.index(cell) + 1) if cell in grid.cells else "another"
            cause = f"is {arm}, but the levels are those of {other}"
            self._table.note(row, cause, layout["combination"].index)

    def _check_schedules(self) -> None:
        """ "100 mg QD" is the grid's 100 mg, unless the column has "100 mg BID" too."""
        grid = self._names.grid
        if any(SCHEDULE.search(folded(grid.label(arm))) for arm in range(1, grid.size + 1)):
            return
        for role in self.roles:
            column = self._layout[role]
            kinds = {tuple(SCHEDULE.findall(folded(text))): text for text in column.values}
            kinds.pop((), None)
            if len(kinds) > 1 and self._table.header:
                both = " and ".join(map(quoted, list(kinds.values())[:2]))
                cause = f"has different schedules, as in {both}, and the grid has one"
                self._table.note(self._table.header, cause, column.index)
