"""Turns a table with a row for each combination into one with a row for each scenario.

Such a table names the combination in one column, or in a column for each factor. It has two forms:

    wide:  Combination  Low   High        long:  Scenario  Combination  Toxicity
           1            0.05  0.30               Low       1            0.05
           2            0.10  0.45               Low       2            0.10

Both become rows such as "Low, 0.05, 0.10", under the header "name, 1, 2".

A *scenario* is a supposed true toxicity for every *arm*: each combination, and any control. A
*factor* is a drug or a schedule. A problem that is added to the table is raised later with any
others, and stops the import.
"""

import re
from typing import NamedTuple

from poblrm.errors import InputError
from poblrm.grid import CONTROL
from poblrm.tables.reading.cells import Cell, Row, letters_and_digits, quoted
from poblrm.tables.reading.headers import MOST_TITLE_ROWS
from poblrm.tables.reading.table import Table
from poblrm.tables.scenarios.columns import NAME_HEADINGS
from poblrm.tables.words.arm_names import ArmNames
from poblrm.tables.words.cell_words import is_control
from poblrm.tables.words.heading_roles import guess_from_heading
from poblrm.tables.words.headings import HeadingReader
from poblrm.tables.words.meanings import Level, Role

ArmColumns = dict[Role, int]
"""The indices of the columns that name a row's arm: "combination", and each factor's `Level`."""

# In lower-case letters and digits only, "toxicity", "ptox", "probability" or "p".
_VALUE_HEADING = re.compile("tox|prob|dlt|truth|^p$|value")


class _ArmRow(NamedTuple):
    """A row, with the arm that it is about."""

    row: Row
    arm: int


def make_row_per_scenario(table: Table, names: ArmNames) -> None:
    """Turn the table in place, if it has a row for each combination. Leave any other as it is.

    Raise `InputError` if it has that shape but cannot be turned, as when a value is given twice.
    """
    all_rows = [table.header, *table.rows] if table.header else table.rows
    for index, header in enumerate(all_rows[:MOST_TITLE_ROWS]):
        arm_columns = _arm_columns(header, names)
        rows = all_rows[index + 1 :]
        if arm_columns and rows:
            if _arm(rows[0], arm_columns, names) is not None:
                arm_rows = _rows_with_arms(table, header, rows, arm_columns, names)
                _turn(table, header, arm_rows, arm_columns)
            return


def _arm_columns(header: Row, names: ArmNames) -> ArmColumns:
    """Return the columns that name the arm, or {} if this row's headings are not enough for it."""
    reader = HeadingReader(names.levels)
    column_by_role = {}
    for column, text in enumerate(header.texts):
        if guess := guess_from_heading(reader.read(text)):
            column_by_role[guess.role] = column
    levels = [Level(factor) for factor in range(len(names.levels))]
    if "combination" not in column_by_role and not all(role in column_by_role for role in levels):
        return {}
    roles: list[Role] = ["combination", *levels]
    return {role: column_by_role[role] for role in roles if role in column_by_role}


def _arm(row: Row, arm_columns: ArmColumns, names: ArmNames) -> int | None:
    """Return the arm that a row is about, or None if it names none."""
    if "combination" in arm_columns:
        return names.find(row.cell(arm_columns["combination"]).text)
    cells = [row.cell(column) for column in arm_columns.values()]
    try:
        levels = [each.parse(cell) for each, cell in zip(names.levels, cells, strict=True)]
        return names.combination_at(levels)
    except InputError:
        return CONTROL if is_control(cells[0].text) else None


def _rows_with_arms(
    table: Table, header: Row, rows: list[Row], arm_columns: ArmColumns, names: ArmNames
) -> list[_ArmRow]:
    """Make this the table's header, and return the rows that name an arm.

    Any other row adds a problem to the table, unless it is a footnote.
    """
    arms = [_arm(row, arm_columns, names) for row in rows]
    arms_in_header = {names.find(text) for text in header.texts[1:]}
    # If the same arms run along the top and down the side, the table could be read either way.
    if table.header and set(arms) == arms_in_header:
        table.add_problem(
            header, 'could list scenarios or combinations: head the first column "name"'
        )
    table.header = header
    arm_rows = []
    for row, arm in zip(rows, arms, strict=True):
        if arm is not None:
            arm_rows.append(_ArmRow(row, arm))
        elif len(row.filled_texts) > 1:  # A lone cell is a footnote.
            table.add_problem(row, "does not name a combination")
    return arm_rows


def _turn(table: Table, header: Row, arm_rows: list[_ArmRow], arm_columns: ArmColumns) -> None:
    """Replace the table's header and rows with those of a row for each scenario.

    An arm for which a scenario has no row gets a blank cell.
    """
    name_column, value_columns = _name_and_value_columns(table, header, arm_columns)
    table.raise_problems()
    cells_by_scenario: dict[str, dict[int, Cell]] = {}
    first_row_numbers: dict[str, int] = {}
    for row, arm in arm_rows:
        for column in value_columns:
            name = header.cell(column).text if name_column is None else row.cell(name_column).text
            if not name and not row.cell(column).text:
                cause = "has no scenario's name and no toxicity: fill them in, or delete the row"
                table.add_problem(row, cause)
                continue
            cell_by_arm = cells_by_scenario.setdefault(name, {})
            if arm in cell_by_arm:
                table.add_problem(row, f"gives {quoted(name)} a second value for combination {arm}")
            cell_by_arm[arm] = row.cell(column)
            first_row_numbers.setdefault(name, row.number)
    table.raise_problems()
    arms = sorted({each.arm for each in arm_rows})
    table.header = Row(header.number, (Cell("name"), *(Cell(str(arm)) for arm in arms)))
    table.rows = []
    for name, cell_by_arm in cells_by_scenario.items():
        values = [cell_by_arm.get(arm, Cell()) for arm in arms]
        table.rows.append(Row(first_row_numbers[name], (Cell(name), *values)))


def _name_and_value_columns(
    table: Table, header: Row, arm_columns: ArmColumns
) -> tuple[int | None, list[int]]:
    """Return the column of scenarios' names, which the wide form lacks, and those of toxicities.

    In the wide form the first is None, and every headed column that does not name the arm is a
    scenario. The long form must have just one column of toxicities, or a problem is added.
    """
    headings = {
        column: letters_and_digits(text)
        for column, text in enumerate(header.texts)
        if text and column not in arm_columns.values()
    }
    name_columns = [column for column, heading in headings.items() if heading in NAME_HEADINGS]
    if not name_columns:
        return None, list(headings)
    value_columns = [column for column, text in headings.items() if _VALUE_HEADING.search(text)]
    if len(value_columns) != 1:
        table.add_problem(header, 'needs one column of values, headed "toxicity"')
    return name_columns[0], value_columns
