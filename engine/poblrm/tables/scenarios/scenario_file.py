"""Imports and exports scenarios, as a table with a row for each and a column for each arm.

A scenario is a supposed true toxicity for every arm. The table may also have a column of names,
and one of the arms that count as a "correct" selection. An import gives all of its scenarios or
none: each step adds its problems to the table, and they are then raised together.

An *arm* is a combination, numbered from 1, or the control, 0. The MTD is the maximum tolerated
dose, which a trial should select.

`columns` gives the index of the column for each arm's number, and for "name" and "correct" if the
table has them. A scenario's `truth` is its toxicities in the order of `project.arms`, with any
control first. `scenario.answer(...).arms` are the arms that count as correct: those that the user
gave, or else those closest to the target.
"""

from functools import partial
from pathlib import Path
from typing import Any

from poblrm import limits
from poblrm.errors import InputError
from poblrm.grid import CONTROL
from poblrm.project import Project
from poblrm.tables.export.writing import Item, NamedTable, write_tables
from poblrm.tables.reading.cells import Row, letters_and_digits, number, quoted
from poblrm.tables.reading.choices import Choices
from poblrm.tables.reading.sources import Source, naming_the_file, read_table
from poblrm.tables.reading.table import Table
from poblrm.tables.scenarios.columns import ColumnByRole, ScenarioHeadings, find_columns
from poblrm.tables.scenarios.shapes import make_row_per_scenario
from poblrm.tables.scenarios.summaries import drop_summaries
from poblrm.tables.scenarios.values import correct_text, in_percent, parse_correct, parse_toxicity
from poblrm.tables.words.arm_names import ArmNames
from poblrm.tables.words.side_rows import take_footnotes
from poblrm.trial import Scenario
from poblrm.values import repeats

Fields = dict[str, Any]
"""The fields of a `Scenario`, before it is validated."""

_MOST_ROWS = 20 * limits.SCENARIOS
"""The most rows that are read: an allowance of 20 for each scenario that a project may have.

A table may give a scenario a row for each combination.
"""


def read_scenarios(source: Source, project: Project) -> tuple[Scenario, ...]:
    """Return the scenarios in a CSV or XLSX file, or in text. Raise `InputError` for any fault.

    Those with no name get "Scenario N", with numbers that the project has not used.
    """
    names = ArmNames(project.grid)
    with naming_the_file(source):
        table = read_table(source, ScenarioHeadings(names), Choices(), _MOST_ROWS)
        # Every column matters here, so text that a workbook strikes through is refused in any.
        table.check_struck(range(limits.COLUMNS))
        make_row_per_scenario(table, names)
        if not table.rows and not table.header:
            raise InputError("is empty")
        if len(table.rows) > 1:
            take_footnotes(table, names)
        columns = find_columns(table, names, project)
        table.raise_problems()
        return _scenarios(table, columns, project)


def parse_scenarios(text: str, project: Project) -> tuple[Scenario, ...]:
    """Return the scenarios in pasted text, as `read_scenarios` does."""
    return read_scenarios(text, project)


def write_scenarios(project: Project, path: Path) -> None:
    """Save the project's scenarios to a CSV or XLSX file, from which they can be read again."""
    write_tables([scenario_table(project)], path)


def scenario_table(project: Project) -> NamedTable:
    """Return the project's scenarios as a table to export."""
    rows: list[list[Item]] = [
        [each.name, *each.truth.tolist(), correct_text(each.correct)] for each in project.scenarios
    ]
    return NamedTable("Scenarios", _exported_header(project), rows)


def _exported_header(project: Project) -> list[str]:
    arms = ["control" if arm == CONTROL else project.grid.mention(arm) for arm in project.arms]
    return ["name", *arms, "correct"]


def _scenarios(table: Table, columns: ColumnByRole, project: Project) -> tuple[Scenario, ...]:
    """Return a scenario for each row of a table whose columns are known."""
    value_columns = [columns[arm] for arm in project.arms]
    # In the program's own export every row is a scenario, whatever the user has called it.
    if table.headings != _exported_header(project):
        drop_summaries(table, value_columns)
    if len(table.rows) > limits.SCENARIOS:
        table.add_problem(
            table.rows[limits.SCENARIOS], f"is past the limit of {limits.SCENARIOS:,} rows"
        )
    table.raise_problems()
    percent = in_percent(table, value_columns)
    fields_by_row = [_read_fields(table, row, columns, percent, project) for row in table.rows]
    table.raise_problems()
    _name_the_unnamed(fields_by_row, project)
    for index, name in repeats(fields["name"] for fields in fields_by_row):
        table.add_problem(table.rows[index], f"two scenarios are named {quoted(name)}")
    scenarios = []
    for row, fields in zip(table.rows, fields_by_row, strict=True):
        try:
            scenario = Scenario.parse(fields)
            _check_mtd_columns(table, row, scenario, project)
            scenarios.append(scenario)
        except InputError as error:
            table.add_problem(row, str(error))
        if not table.header and _control_seems_last(fields):
            table.add_problem(
                row, "has its lowest value last: put the control first, or add a header"
            )
    table.raise_problems()
    return tuple(scenarios)


def _read_fields(
    table: Table, row: Row, columns: ColumnByRole, percent: bool, project: Project
) -> Fields:
    """Return the fields in one row. `percent` says that a bare number is a percentage."""
    parse = partial(parse_toxicity, percent)
    toxicity_by_arm = {arm: table.value(row, columns[arm], parse) for arm in project.arms}
    control = toxicity_by_arm.pop(CONTROL, None)
    fields: Fields = {"control": control, "toxicity": list(toxicity_by_arm.values())}
    if "name" in columns:
        fields["name"] = table.value(row, columns["name"], lambda cell: cell.text)
    if "correct" in columns:
        fields["correct"] = table.value(row, columns["correct"], partial(parse_correct, project))
    return fields


def _name_the_unnamed(fields_by_row: list[Fields], project: Project) -> None:
    """Give each scenario that has no name the first "Scenario N" that is free."""
    names = [scenario.name for scenario in project.scenarios]
    names += [fields.get("name", "") for fields in fields_by_row]
    taken = {letters_and_digits(name) for name in names}
    count = 0
    for fields in fields_by_row:
        while not fields.get("name"):
            count += 1
            if f"scenario{count}" not in taken:
                fields["name"] = f"Scenario {count}"


def _check_mtd_columns(table: Table, row: Row, scenario: Scenario, project: Project) -> None:
    """Add a problem if a column of MTDs, which is not read, differs from what will be correct."""
    for column, heading in enumerate(table.headings):
        if "mtd" not in letters_and_digits(heading):
            continue
        arm = number(row.cell(column).text)
        if arm in project.arms and arm not in scenario.answer(project.trial, can_stop=False).arms:
            cause = 'is not the closest to the target: name the column "correct", or remove it'
            table.add_problem(row, cause, column)


def _control_seems_last(fields: Fields) -> bool:
    """Return whether the last value is the lowest, as if the control's came last and not first."""
    control = fields["control"]
    toxicities = fields["toxicity"]
    return control is not None and toxicities[-1] < control and toxicities[-1] == min(toxicities)
