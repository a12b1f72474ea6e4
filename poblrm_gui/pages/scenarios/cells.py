"""The cells of the scenario table as text: a name, each arm's toxicity, the correct answer."""

from collections.abc import Callable
from functools import partial
from typing import Any

from poblrm import tables
from poblrm.editing import add_scenarios, change_item
from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.storage import check_size
from poblrm.trial import Scenario
from poblrm.values import uniquely_named
from poblrm_gui.widgets.numbers import exact

_MOST_TITLE_ROWS = 10

NAME = 0
MOST_ARMS_BESIDE = 10
"""A table of more arms than this does not fit beside the heat map."""


def correct_column(project: Project) -> int:
    return len(project.arms) + 1


def arm_at(project: Project, column: int) -> int | None:
    return project.arms[column - 1] if NAME < column < correct_column(project) else None


def column_of(project: Project, arm: int) -> int:
    return project.arms.index(arm) + 1


def row_texts(project: Project, row: int) -> list[str]:
    """As they would be typed. The correct answer is blank unless it was set by hand."""
    scenario = project.scenarios[row]
    return [
        scenario.name,
        *map(exact, scenario.truth.tolist()),
        tables.correct_text(scenario.correct),
    ]


def cell_text(project: Project, row: int, column: int) -> str:
    return row_texts(project, row)[column]


def set_cell(project: Project, row: int, column: int, text: str) -> Project:
    values = _values(project.scenarios[row])
    values[column] = _parser(project, column)(tables.Cell(text.strip()))
    return change_item(project, "scenarios", row, **_fields(project, values))


def paste_cells(project: Project, text: str, top: int, left: int) -> Project:
    """Paste over the cells from there on, as a spreadsheet does: all of it, or none.

    Rows past the end become new scenarios, and so does a whole table with its header.
    """
    check_size(len(text))
    block = tables.Table(None, list(tables.split_rows(text, "\t")))
    if not block.rows:
        raise InputError("holds no cells")
    if not project.scenarios or _is_table(block.rows, project):
        return add_scenarios(project, tables.parse_scenarios(text, project))
    width = max(_width(row) for row in block.rows)
    if left == NAME and width == len(project.arms) and all(map(_is_number, block.rows)):
        left += 1  # Toxicities alone. Taking the first for a name would shift all the others.
    if left + width > correct_column(project) + 1:
        room = correct_column(project) + 1 - left
        raise InputError(f"has {width} columns, and only {room} fit from this cell")
    return project.edit(scenarios=_pasted_over(project, block, top, range(left, left + width)))


def _pasted_over(project: Project, block: tables.Table, top: int, columns: range) -> list[Scenario]:
    toxicities = [at for at, column in enumerate(columns) if arm_at(project, column) is not None]
    percent = tables.in_percent(block, toxicities)
    parsers = [_parser(project, column, percent) for column in columns]
    rows = [_values(each) for each in project.scenarios]
    pasted: dict[int, tables.Row] = {}
    for row in block.rows:
        at = top + row.number - 1
        if at >= len(project.scenarios):
            if len(toxicities) < len(project.arms):
                raise InputError("a row past the last scenario needs a toxicity for every arm")
            at = len(rows)
            rows.append([f"Scenario {at + 1}", *[None] * (len(project.arms) + 1)])
        pasted[at] = row
        rows[at][columns.start : columns.stop] = [
            block.value(row, offset, parse) for offset, parse in enumerate(parsers)
        ]
    block.check()
    # A row that is copied onto another brings a name that is taken: the copy gives way.
    scenarios = {at: each for at, each in enumerate(project.scenarios) if at not in pasted}
    for at, row in pasted.items():
        try:
            scenarios[at] = Scenario.parse(_fields(project, rows[at]))
        except InputError as error:
            block.note(row, str(error))
    block.check()
    named = uniquely_named((each.name, each) for each in scenarios.values())
    by_row = dict(zip(scenarios, named, strict=True))
    return [by_row[at] for at in range(len(rows))]


def _values(scenario: Scenario) -> list[Any]:
    """By column."""
    return [scenario.name, *scenario.truth.tolist(), scenario.correct]


def _fields(project: Project, values: list[Any]) -> dict[str, Any]:
    name, *truth, correct = values
    control = truth.pop(0) if project.trial.control else None
    return {"name": name, "toxicity": truth, "control": control, "correct": correct}


def _parser(
    project: Project, column: int, percent: bool = False
) -> Callable[[tables.Cell], object]:
    if column == NAME:
        return lambda cell: cell.text
    if column == correct_column(project):
        return partial(tables.parse_correct, project)
    return partial(tables.parse_toxicity, percent)


def _is_table(rows: list[tables.Row], project: Project) -> bool:
    """A header has a row under it, and may have a title above."""
    return tables.has_header(rows[:-1][:_MOST_TITLE_ROWS], project)


def _width(row: tables.Row) -> int:
    return max(at for at, cell in enumerate(row.cells, 1) if cell.text)


def _is_number(row: tables.Row) -> bool:
    return tables.number(row.cell(0).text.removesuffix("%")) is not None
