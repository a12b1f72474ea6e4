"""The cells of the scenario table as text: a name, each arm's toxicity, the correct answer."""

from typing import Any

from poblrm.design.edits import add_scenarios, change_item
from poblrm.design.grid import CONTROL
from poblrm.design.names import unique_name
from poblrm.design.project import Project
from poblrm.design.scenario import Scenario
from poblrm.errors import InputError
from poblrm.storage.cells import Cell, Row, number
from poblrm.storage.delimited import split_rows
from poblrm.storage.files import check_size
from poblrm.storage.scenario_file import (
    correct_text,
    has_header,
    in_percent,
    parse_correct,
    parse_proportion,
    parse_scenarios,
)
from poblrm.storage.table import Table
from poblrm_gui.widgets.numbers import exact

NAME = 0


def correct_column(project: Project) -> int:
    return len(project.arms) + 1


def arm_at(project: Project, column: int) -> int | None:
    return project.arms[column - 1] if NAME < column < correct_column(project) else None


def column_of(project: Project, arm: int) -> int:
    return project.arms.index(arm) + 1


def cell_text(project: Project, row: int, column: int) -> str:
    """As it would be typed. The correct answer is blank unless it was set by hand."""
    scenario = project.scenarios[row]
    if column == NAME:
        return scenario.name
    if column == correct_column(project):
        return correct_text(scenario.correct)
    return exact(scenario.truth[column - 1])


def set_cell(project: Project, row: int, column: int, text: str) -> Project:
    changes = _changes(project, project.scenarios[row], column, Cell(text.strip()))
    return change_item(project, "scenarios", row, **changes)


def paste_cells(project: Project, text: str, top: int, left: int) -> Project:
    """Paste over the cells from there on, as a spreadsheet does: all of it, or none.

    Rows past the end become new scenarios, and so does a whole table with its header.
    """
    check_size(len(text))
    block = Table(None, list(split_rows(text, "\t")))
    if not block.rows:
        raise InputError("the clipboard holds no cells")
    if not project.scenarios or (len(block.rows) > 1 and _is_table(text, project)):
        return add_scenarios(project, parse_scenarios(text, project))
    width = max(_width(row) for row in block.rows)
    if left == NAME and width == len(project.arms) and all(map(_is_number, block.rows)):
        left += 1  # Toxicities alone. Taking the first for a name would shift all the others.
    if left + width > correct_column(project) + 1:
        room = correct_column(project) + 1 - left
        raise InputError(f"the clipboard has {width} columns, and only {room} fit from this cell")
    values = [at for at in range(width) if arm_at(project, left + at) is not None]
    percent = in_percent(block, values)
    scenarios = list(project.scenarios)
    for row in block.rows:
        at = top + row.number - 1
        if at >= len(project.scenarios):
            if len(values) < len(project.arms):
                raise InputError("a row past the last scenario needs a toxicity for every arm")
            at = len(scenarios)
            scenarios.append(_blank(project, scenarios))
        for offset in range(width):
            cell = row.cell(offset)
            if percent and offset in values and number(cell.text) is not None:
                cell = Cell(cell.text + "%")
            try:
                changes = _changes(project, scenarios[at], left + offset, cell)
                scenarios[at] = scenarios[at].edit(**changes)
            except InputError as error:
                block.note(row, error.problems[0].cause, offset)
        block.check()
    return project.edit(scenarios=scenarios)


def _changes(project: Project, scenario: Scenario, column: int, cell: Cell) -> dict[str, Any]:
    arm = arm_at(project, column)
    if column == NAME:
        return {"name": cell.text}
    if arm is None:
        return {"correct": parse_correct(project, cell)}
    value = parse_proportion(cell.text)
    if arm == CONTROL:
        return {"control": value}
    return {"toxicity": (*scenario.toxicity[: arm - 1], value, *scenario.toxicity[arm:])}


def _is_table(text: str, project: Project) -> bool:
    # A single column is never a table, whatever commas or spaces it holds.
    return "\t" in text and has_header(text, project)


def _width(row: Row) -> int:
    return max(at for at, cell in enumerate(row.cells, 1) if cell.text)


def _is_number(row: Row) -> bool:
    return number(row.cell(0).text.removesuffix("%")) is not None


def _blank(project: Project, others: list[Scenario]) -> Scenario:
    """Every toxicity is about to be pasted over."""
    name = unique_name(f"Scenario {len(others) + 1}", (each.name for each in others))
    control = 0.0 if project.trial.control else None
    return Scenario(name=name, toxicity=(0.0,) * project.grid.size, control=control)
