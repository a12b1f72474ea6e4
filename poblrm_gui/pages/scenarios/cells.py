"""Turns the scenario table's cells into text, and typed or pasted text into a new project.

A *scenario* is a supposed true toxicity for every *arm*, which is a combination or the control. It
has one row, whose columns are its name, each arm's toxicity with any control first, and its
*answer*: the selections that count as correct, if the user has set them by hand. Rows and columns
count from 0. Text that cannot be used raises `InputError`.

A scenario's `truth` is its toxicities in the order of `project.arms`. Its `correct` is None unless
the answer was set by hand.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from poblrm import tables
from poblrm.editing import add_scenarios, change_item
from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.storage import check_size
from poblrm.trial import Scenario
from poblrm.values import uniquely_named
from poblrm_gui.widgets.numbers import exact

_MOST_TITLE_ROWS = 10
"""A pasted table's header is looked for in so many of its first rows. It is only a choice."""

NAME = 0
"""The column of the scenario's name."""
MOST_ARMS_BESIDE = 10
"""A table of more arms than this does not fit beside the page's picture of the grid."""


class _PastedRow(NamedTuple):
    """A row of the table that a paste has reached."""

    source: tables.Row
    """The row of the pasted text, which any problem is reported at."""
    values: list[Any]
    """Its values after the paste, by column."""


def correct_column(project: Project) -> int:
    """Return the column of the correct answer, which is the last that can be typed in."""
    return len(project.arms) + 1


def arm_at(project: Project, column: int) -> int | None:
    """Return the arm whose toxicity is in a column, or None for any other column."""
    return project.arms[column - 1] if NAME < column < correct_column(project) else None


def column_of(project: Project, arm: int) -> int:
    """Return the column that holds an arm's toxicity."""
    return project.arms.index(arm) + 1


def row_texts(project: Project, row: int) -> list[str]:
    """Return a row's cells as they would be typed. The answer is blank unless set by hand."""
    scenario = project.scenarios[row]
    return [
        scenario.name,
        *map(exact, scenario.truth.tolist()),
        tables.correct_text(scenario.correct),
    ]


def cell_text(project: Project, row: int, column: int) -> str:
    return row_texts(project, row)[column]


def set_cell(project: Project, row: int, column: int, text: str) -> Project:
    """Return the project with text typed into one cell."""
    values = _values_by_column(project.scenarios[row])
    parse = _parser(project, column)
    values[column] = parse(tables.Cell(text.strip()))
    return change_item(project, "scenarios", row, **_scenario_fields(project, values))


def paste_cells(project: Project, text: str, top: int, left: int) -> Project:
    """Return the project with tab-separated text pasted from the cell (`top`, `left`) on.

    It goes over the cells as in a spreadsheet, and all of it is pasted or none. Rows past the end
    become new scenarios, and so does a whole table with its header.
    """
    check_size(len(text))
    block = tables.Table(None, list(tables.split_rows(text, "\t")))
    if not block.rows:
        raise InputError("holds no cells")
    if not project.scenarios or _has_header(block.rows, project):
        return add_scenarios(project, tables.parse_scenarios(text, project))
    width = max(_width(row) for row in block.rows)
    if left == NAME and width == len(project.arms) and all(map(_starts_with_a_number, block.rows)):
        # These are toxicities alone. Taking the first for a name would shift all the others.
        left += 1
    room = correct_column(project) + 1 - left
    if width > room:
        raise InputError(f"has {width} columns, and only {room} fit from this cell")
    return project.edit(scenarios=_pasted_over(project, block, top, range(left, left + width)))


def _pasted_over(project: Project, block: tables.Table, top: int, columns: range) -> list[Scenario]:
    """Return all the scenarios, once a block is pasted over `columns` from the row `top` down."""
    pasted_rows = _read_pasted_rows(project, block, top, columns)
    # The untouched scenarios go first, so that they keep their names. A row that is copied onto
    # another brings a name that is taken, and it is the copy that is renamed.
    scenarios = {at: each for at, each in enumerate(project.scenarios) if at not in pasted_rows}
    for at, pasted in pasted_rows.items():
        try:
            scenarios[at] = Scenario.parse(_scenario_fields(project, pasted.values))
        except InputError as error:
            block.add_problem(pasted.source, str(error))
    block.raise_problems()
    named = uniquely_named((each.name, each) for each in scenarios.values())
    by_row = dict(zip(scenarios, named, strict=True))
    return [by_row[at] for at in sorted(by_row)]


def _read_pasted_rows(
    project: Project, block: tables.Table, top: int, columns: range
) -> dict[int, _PastedRow]:
    """Return the new values of each row of the table that the block reaches, by that row.

    The block gathers the problems of its cells, and `raise_problems` raises them all at once.
    """
    toxicity_offsets = [
        offset for offset, column in enumerate(columns) if arm_at(project, column) is not None
    ]
    # Whether the toxicities are percentages is decided once, for the whole block.
    percent = tables.in_percent(block, toxicity_offsets)
    parsers = [_parser(project, column, percent) for column in columns]
    next_new_row = len(project.scenarios)
    pasted_rows = {}
    for source in block.rows:
        # The block's rows are numbered from 1, and its blank lines keep their numbers.
        at = top + source.number - 1
        if at < len(project.scenarios):
            values = _values_by_column(project.scenarios[at])
        elif len(toxicity_offsets) < len(project.arms):
            raise InputError("a row past the last scenario needs a toxicity for every arm")
        else:
            at = next_new_row
            next_new_row += 1
            blank_toxicities = [None for _ in project.arms]
            values = [f"Scenario {at + 1}", *blank_toxicities, None]
        for offset, column in enumerate(columns):
            values[column] = block.value(source, offset, parsers[offset])
        pasted_rows[at] = _PastedRow(source, values)
    block.raise_problems()
    return pasted_rows


def _values_by_column(scenario: Scenario) -> list[Any]:
    """Return a scenario's name, toxicities and hand-set answer, as one list."""
    return [scenario.name, *scenario.truth.tolist(), scenario.correct]


def _scenario_fields(project: Project, values: list[Any]) -> dict[str, Any]:
    """Return the fields of a `Scenario`, from a row's values by column."""
    name, *truth, correct = values
    control = truth.pop(0) if project.trial.control else None
    return {"name": name, "toxicity": truth, "control": control, "correct": correct}


def _parser(
    project: Project, column: int, percent: bool = False
) -> Callable[[tables.Cell], object]:
    """Return the function that reads a column's cells. With `percent`, it reads 30 as 30%."""
    if column == NAME:
        return lambda cell: cell.text
    if column == correct_column(project):
        return partial(tables.parse_correct, project)
    return partial(tables.parse_toxicity, percent)


def _has_header(rows: list[tables.Row], project: Project) -> bool:
    """Return whether there is a header.

    The last row cannot be one, since a header needs data under it. A title may come above it.
    """
    return tables.has_header(rows[:-1][:_MOST_TITLE_ROWS], project)


def _width(row: tables.Row) -> int:
    """Return the number of a row's cells, up to the last that is not blank."""
    return max(at for at, cell in enumerate(row.cells, 1) if cell.text)


def _starts_with_a_number(row: tables.Row) -> bool:
    return tables.number(row.cell(0).text.removesuffix("%")) is not None
