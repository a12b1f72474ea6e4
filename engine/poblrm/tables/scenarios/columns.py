"""Finds the header and the columns of a table that has a row for each scenario.

A column's *role* is an arm's number (0 for the control), "name" for the scenarios' names, or
"correct" for the arms that count as a correct selection. A table may have no header at all.

A *scenario* is a supposed true toxicity for every *arm*: each combination, and any control.

`names.find` gives the number of the arm that a text such as "5" or "200 mg + 10 mg" names, or None.
It gives any whole number as it is, even if the trial has no such arm. `project.arms` lists the arms
that it has, and `project.arm_fault` says in words why a number is not one of them.
"""

import re
from collections.abc import Sequence

from poblrm.project import Project
from poblrm.tables.reading.cells import Row, letters_and_digits, number
from poblrm.tables.reading.table import Table
from poblrm.tables.words.arm_names import ArmNames

ColumnByRole = dict[str | int, int]

# Headings, in lower-case letters and digits only.
NAME_HEADINGS = ("name", "scenario", "scenarios", "scenarioname", "scenarioid", "scenariono")
_CORRECT_HEADINGS = (
    "correct",
    "corrects",
    "correctanswer",
    "correctanswers",
    "correctarm",
    "correctarms",
    "correctcombination",
    "correctcombinations",
)
# "X5..200.mg...10.mg.", which R's read.csv makes of "5 (200 mg + 10 mg)".
_MANGLED_BY_R = re.compile(r"X(\d{1,3})\.\.\w.*")
# "5 (%)" or "d5 [%]".
PERCENT_HEADING = re.compile(r"(.*)[(\[]%[)\]]")


class ScenarioHeadings:
    """Tells the header of a table of scenarios from the rows around it, for the table reader."""

    def __init__(self, names: ArmNames) -> None:
        self._names = names

    def is_header(self, headings: Sequence[str]) -> bool:
        """Return whether these texts name arms, and cannot be a scenario's toxicities."""
        size = self._names.grid.size
        roles = [_role(self._names, heading) for heading in headings]
        arms = [role for role in roles if isinstance(role, int)]
        if not any(arm <= size for arm in arms):
            return False
        # A number such as 0.25 is a toxicity, so its row is data.
        if any(0 < (number(heading) or 0) < 1 for heading in headings):
            return False
        # A row of whole numbers, such as 5, 10, 20, may be toxicities in percent. It is a header if
        # they are just the combinations' numbers in order. Any other row needs known headings that
        # are not numbers: two of them, or one for the names.
        if [arm for arm in arms if arm != 0] == list(range(1, size + 1)):
            return True
        roles_in_words = [
            role
            for role, heading in zip(roles, headings, strict=True)
            if role is not None and number(heading) is None
        ]
        return len(roles_in_words) > 1 or "name" in roles_in_words

    def qualifies(self, heading: str) -> bool:
        """Return False: no upper heading changes the meaning of an arm's heading under it."""
        return False

    def joins(self, upper: str, lower: str, guessed: bool) -> bool:
        """Return whether an upper and a lower text make one heading, in a header of two rows.

        They do only if the lower one means nothing by itself. `guessed` plays no part here.
        """
        return _role(self._names, lower) is None


def has_header(rows: Sequence[Row], project: Project) -> bool:
    """Return whether any of the rows could be the header of this project's scenarios."""
    headings = ScenarioHeadings(ArmNames(project.grid))
    return any(headings.is_header(row.texts) for row in rows)


def find_columns(table: Table, names: ArmNames, project: Project) -> ColumnByRole:
    """Return the index of the column for each role. Add a problem if an arm has none."""
    if table.header:
        return _columns_by_heading(table, table.header, names, project)
    return _columns_by_position(table, project)


def _role(names: ArmNames, heading: str) -> str | int | None:
    """Return the role that a heading gives to its column, or None."""
    if letters_and_digits(heading) in NAME_HEADINGS:
        return "name"
    if letters_and_digits(heading) in _CORRECT_HEADINGS:
        return "correct"
    mangled = _MANGLED_BY_R.fullmatch(heading)
    arm = names.find(mangled[1] if mangled else heading)
    in_percent = PERCENT_HEADING.fullmatch(heading)
    if arm is None and in_percent:
        return names.find(in_percent[1])
    return arm


def _columns_by_heading(
    table: Table, header: Row, names: ArmNames, project: Project
) -> ColumnByRole:
    """Return the columns that the header names. Any with another heading is not read."""
    roles = [_role(names, heading) for heading in table.headings]
    columns: ColumnByRole = {}
    for column, role in enumerate(roles):
        if role is None:
            continue
        fault = project.arm_fault(role) if isinstance(role, int) else None
        if fault:
            # The project has no such arm, which is harmless only if the column is empty.
            if any(_texts(table, column)):
                table.add_problem(header, fault, column)
        elif role in columns:
            table.add_problem(header, "repeats an earlier column", column)
        else:
            columns[role] = column
    for arm in project.arms:
        if arm not in columns:
            table.add_problem(header, f"has no column for {project.grid.mention(arm)}")
    if "name" not in columns:
        name_column = _unheaded_name_column(table, roles)
        if name_column is not None:
            columns["name"] = name_column
    return columns


def _unheaded_name_column(table: Table, roles: list[str | int | None]) -> int | None:
    """Return a column that stands before all the known ones, to take the names from, or None.

    One with words comes before one of numbers, because R and pandas put their row numbers first.
    """
    filled = []
    for column, role in enumerate(roles):
        if role is not None:
            break
        if any(_texts(table, column)):
            filled.append(column)
    for column in filled:
        if any(number(text) is None for text in _texts(table, column)):
            return column
    return filled[0] if filled else None


def _columns_by_position(table: Table, project: Project) -> ColumnByRole:
    """Return the columns of a table with no header: perhaps a name, then every arm in order.

    The table must have a row. Add a problem if the number of columns does not fit.
    """
    filled = sorted({column for row in table.rows for column, text in enumerate(row.texts) if text})
    arm_count = len(project.arms)
    row_numbers = [str(count) for count in range(1, len(table.rows) + 1)]
    first_counts_rows = _texts(table, filled[0]) == row_numbers
    if first_counts_rows and len(filled) == arm_count + 2 and _has_only_words(table, filled[1]):
        filled = filled[1:]  # R's row numbers, and then the names.
    has_names = _has_only_words(table, filled[0]) or (first_counts_rows and len(filled) > arm_count)
    roles: list[str | int] = ["name"] if has_names else []
    roles.extend(project.arms)
    if len(filled) != len(roles):
        value_count = len(filled) - 1 if has_names else len(filled)
        wanted = f"{project.grid.size} combinations"
        if project.trial.control:
            wanted = f"the control and {wanted}"
        advice = 'give each scenario a row, under a header such as "name, 1, 2, ..." if need be'
        table.add_problem(
            table.rows[0], f"has {value_count} columns of values for {wanted}: {advice}"
        )
    return dict(zip(roles, filled, strict=False))


def _has_only_words(table: Table, column: int) -> bool:
    """Return whether the column has no number or percentage."""
    return all(number(text.removesuffix("%")) is None for text in _texts(table, column))


def _texts(table: Table, column: int) -> list[str]:
    return [row.cell(column).text for row in table.rows]
