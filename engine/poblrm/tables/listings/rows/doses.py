"""Reads which arm a row's patients were given: a combination, or the control.

The *dose columns* give the combination, by its number or label, or by a level of each factor. They
may name the control too. An *arm column*, with the role "arm" or "control", says only whether the
row is the control's. If the two disagree, their headings' ranks may settle it: 1 for what was
actually given, -1 for what was only planned, and otherwise 0.

A method that cannot read its part adds a problem to the table, and returns None.

The *layout* is the table with a *role* for each column that is read, such as "dlts" or "date". An
arm is known by its number, which is 0 for the control. A *factor* is a drug or a schedule, and its
*levels* are its doses, by index from 0.

`layout.dose_roles` are the roles of the dose columns, and `level_roles` those of the factors'
columns alone. `grid.cells[n - 1]` holds the level of each factor in combination n.
`table.value(row, column, parse)` returns the parsed cell, or adds a problem and returns None.
"""

from typing import NamedTuple

from poblrm.grid import CONTROL
from poblrm.tables.listings.columns.layout import Layout
from poblrm.tables.reading.cells import Row, normalised, number, quoted
from poblrm.tables.words.cell_words import is_active, is_control, is_missing, parse_flag
from poblrm.tables.words.level_names import SCHEDULE
from poblrm.tables.words.meanings import Level


class Given(NamedTuple):
    """What a row's patients were given."""

    arm: int
    cohort_combination: int | None = None
    """For the control, the combination that the rest of the cohort had, if the row says."""


class RowDoses:
    """Reads the arm of each row of one listing. `randomised` says that the trial has a control."""

    def __init__(self, layout: Layout, randomised: bool) -> None:
        self._layout = layout
        self._table = layout.table
        self._names = layout.names
        self._randomised = randomised
        self._dose_roles = layout.dose_roles
        self._level_roles = layout.level_roles
        self._has_every_factor = layout.has_every_factor
        self._doses_name_control = any(layout[role].any(is_control) for role in self._dose_roles)

    def given(self, row: Row) -> Given | None:
        """Return what the row's patients were given, from its dose and arm columns together."""
        layout = self._layout
        on_control = self._arm_column_says_control(row)
        problems_before = len(self._table.problems)
        arm = self._arm_in_dose_columns(row)
        if arm is None:
            if not on_control:
                return None
            del self._table.problems[problems_before:]  # A control patient needs no dose.
            return Given(CONTROL)
        if on_control is None or on_control == (arm == CONTROL):
            return Given(arm)
        # The two disagree.
        arm_column = layout["arm"] if "arm" in layout else layout["control"]
        arm_rank = arm_column.heading.rank
        dose_rank = max(layout[role].heading.rank for role in self._dose_roles)
        if on_control and (arm_rank > dose_rank or not self._doses_name_control):
            # Listings often show a control patient with the doses of the rest of the cohort. So the
            # arm column is believed, unless it is only "planned" and the doses are "actual".
            del self._table.problems[problems_before:]
            planned_control_but_dosed = arm_rank < 0 and dose_rank > 0
            if not planned_control_but_dosed:
                return Given(CONTROL, cohort_combination=arm)
        elif arm_rank < dose_rank:
            return Given(arm)
        cause = f"disagrees with the dose, which is that of {self._names.grid.label(arm)}"
        self._table.add_problem(row, cause, arm_column.index)
        return None

    def check_schedules(self) -> None:
        """Add a problem if a dose column has several schedules, and the grid's labels have none.

        "100 mg QD" is the grid's 100 mg, unless the column has "100 mg BID" too.
        """
        grid = self._names.grid
        if any(SCHEDULE.search(normalised(grid.label(arm))) for arm in range(1, grid.size + 1)):
            return
        for role in self._dose_roles:
            column = self._layout[role]
            example_by_schedule = {}
            for text in column.values:
                if schedule := tuple(SCHEDULE.findall(normalised(text))):
                    example_by_schedule[schedule] = quoted(text)
            examples = list(example_by_schedule.values())
            if len(examples) > 1 and self._table.header:
                both = f"{examples[0]} and {examples[1]}"
                cause = f"has different schedules, as in {both}, and the grid has one"
                self._table.add_problem(self._table.header, cause, column.index)

    def _arm_column_says_control(self, row: Row) -> bool | None:
        """Return whether an arm column makes the row the control's, or None if none says."""
        layout = self._layout
        if "control" in layout and self._table.value(row, layout["control"].index, parse_flag):
            return True
        if "arm" not in layout:
            return None
        column = layout["arm"]
        text = layout.text(row, "arm")
        if is_control(text):
            return True
        other_arms = [value for value in column.values if not is_control(value)]
        # In a column that has only "Control" and "Arm B", the second must be the combination.
        is_the_only_other_arm = other_arms == [text] and column.any(is_control)
        if is_active(text) or is_the_only_other_arm:
            return False
        # If only this column can say who had the control, a value that is not understood is
        # refused.
        could_be_control = self._randomised and not self._doses_name_control
        if could_be_control and other_arms and not self._names.find(text):
            fault = "is blank" if is_missing(text) else f"{quoted(text)} is not a known arm"
            self._table.add_problem(row, f'{fault}: write "control" or "combination"', column.index)
        return None

    def _arm_in_dose_columns(self, row: Row) -> int | None:
        """Return the arm from the column of combinations, or else from the factors' columns."""
        layout = self._layout
        level_texts = [layout.text(row, role) for role in self._level_roles]
        has_every_level = self._has_every_factor and all(level_texts)
        if "combination" in layout and (layout.text(row, "combination") or not has_every_level):
            arm = self._table.value(row, layout["combination"].index, self._names.parse)
            if arm is not None:
                self._check_levels_agree(row, arm)
            return arm
        if self._levels_mean_control(level_texts):
            return CONTROL
        parsed = [self._level(row, role) for role in self._level_roles]
        levels = [level for level in parsed if level is not None]
        if len(levels) < len(parsed):
            return None
        # A combination that the grid leaves out is reported under the first factor.
        first_column = layout[self._level_roles[0]].index
        return self._table.value(row, first_column, lambda _: self._names.combination_at(levels))

    def _levels_mean_control(self, texts: list[str]) -> bool:
        """Return whether the factors' cells stand for the control: by its name, or by all being 0.

        They do not if the grid has a level of its own called "Placebo", or a 0 for every factor.
        """
        factors = self._names.levels
        given = [text for text in texts if not is_missing(text) and number(text) != 0]
        if given:
            if not all(is_control(text) for text in given):
                return False
            return not any(is_control(level) for each in factors for level in each.factor.levels)
        all_zero = all(number(text) == 0 for text in texts)
        return self._randomised and all_zero and not all(each.has_zero for each in factors)

    def _level(self, row: Row, role: Level) -> int | None:
        """Return the index of the level in one factor's column."""
        names = self._names.levels[role.factor]
        parse = names.parse_level_number if role.by_number else names.parse
        return self._table.value(row, self._layout[role].index, parse)

    def _check_levels_agree(self, row: Row, arm: int) -> None:
        """Add a problem if the row's levels are not those of the arm that it names."""
        layout = self._layout
        grid = self._names.grid
        if arm > grid.size:
            return  # This is refused when the cohort is made.
        roles = [role for role in self._level_roles if not is_missing(layout.text(row, role))]
        texts = [layout.text(row, role) for role in roles]
        if arm == CONTROL and all(is_control(text) or number(text) == 0 for text in texts):
            return
        levels = tuple(self._level(row, role) for role in roles)
        if None in levels:
            return
        if arm != CONTROL and levels == tuple(grid.cells[arm - 1][role.factor] for role in roles):
            return
        other = grid.mention(grid.cells.index(levels) + 1) if levels in grid.cells else "another"
        cause = f"is {arm}, but the levels are those of {other}"
        self._table.add_problem(row, cause, layout["combination"].index)
