"""Imports and exports scenarios: a row for each, and a column for each arm."""

import re
from collections.abc import Sequence
from functools import lru_cache, partial
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

from poblrm import limits
from poblrm.errors import InputError
from poblrm.grid import CONTROL
from poblrm.project import Project
from poblrm.tables.export.writing import Item, NamedTable, write_tables
from poblrm.tables.reading.cells import Cell, Row, folded, keyword, number, parse_proportion, quoted
from poblrm.tables.reading.choices import Choices
from poblrm.tables.reading.table import Source, Table, read_table, said_of
from poblrm.tables.scenarios.shapes import NAME_HEADINGS, as_rows, drop_summaries
from poblrm.tables.words.arm_names import ArmNames
from poblrm.tables.words.side_rows import take_footnotes
from poblrm.trial import Scenario
from poblrm.values import repeats

Columns = dict[str | int, int]
"""The column of "name", of "correct" and of each arm."""

_ROLES = {
    **dict.fromkeys(NAME_HEADINGS, "name"),
    **dict.fromkeys(
        (f"correct{noun}{s}" for noun in ("", "answer", "arm", "combination") for s in ("", "s")),
        "correct",
    ),
}
_STOP = "stop"
_MOST_ROWS = 20 * limits.SCENARIOS
"""In a long table, a scenario has a row for each combination."""
_MADE_BY_R = re.compile(r"X(\d{1,3})\.\.\w.*")
_IN_PERCENT = re.compile(r"(.*)[(\[]%[)\]]")


def read_scenarios(source: Source, project: Project) -> tuple[Scenario, ...]:
    """Scenarios with no name get "Scenario N", with numbers that the project has not used."""
    names = ArmNames(project.grid)
    with said_of(source):
        table = read_table(source, _Headings(names), Choices(), _MOST_ROWS)
        table.check_struck(range(limits.COLUMNS))
        as_rows(table, names)
        return _scenarios(table, names, project)


def parse_scenarios(text: str, project: Project) -> tuple[Scenario, ...]:
    return read_scenarios(text, project)


def has_header(rows: Sequence[Row], project: Project) -> bool:
    names = ArmNames(project.grid)
    return any(_is_header(names, [cell.text for cell in row.cells]) for row in rows)


def write_scenarios(project: Project, path: Path) -> None:
    write_tables([scenario_table(project)], path)


def scenario_table(project: Project) -> NamedTable:
    rows: list[list[Item]] = [
        [each.name, *each.truth.tolist(), correct_text(each.correct)] for each in project.scenarios
    ]
    return NamedTable("Scenarios", _header(project), rows)


def _header(project: Project) -> list[str]:
    arms = ["control" if arm == CONTROL else project.grid.mention(arm) for arm in project.arms]
    return ["name", *arms, "correct"]


def correct_text(correct: tuple[int, ...] | None) -> str:
    return "" if correct is None else "; ".join(map(str, correct)) or _STOP


def _role(names: ArmNames, heading: str) -> str | int | None:
    if keyword(heading) in _ROLES:
        return _ROLES[keyword(heading)]
    arm = names.find(match[1] if (match := _MADE_BY_R.fullmatch(heading)) else heading)
    if arm is None and (percent := _IN_PERCENT.fullmatch(heading)):
        return names.find(percent[1])
    return arm


class _Headings(NamedTuple):
    names: ArmNames

    def is_header(self, headings: Sequence[str]) -> bool:
        return _is_header(self.names, headings)

    def qualifies(self, heading: str) -> bool:
        return False

    def joins(self, top: str, under: str, guessed: bool) -> bool:
        return _role(self.names, under) is None


def _is_header(names: ArmNames, headings: Sequence[str]) -> bool:
    roles = [(_role(names, heading), heading) for heading in headings]
    arms = [role for role, _ in roles if isinstance(role, int)]
    words = [role for role, text in roles if role is not None and number(text) is None]
    if min(arms, default=names.grid.size + 1) > names.grid.size:
        return False
    if any(0 < (number(text) or 0) < 1 for text in headings):
        return False
    # Bare numbers may be percentages, unless they count up through the combinations.
    counting = [arm for arm in arms if arm] == list(range(1, names.grid.size + 1))
    return counting or len(words) > 1 or "name" in words


def _scenarios(table: Table, names: ArmNames, project: Project) -> tuple[Scenario, ...]:
    if not table.rows and not table.header:
        raise InputError("is empty")
    if len(table.rows) > 1:
        take_footnotes(table, names)
    if table.header:
        columns = _headed_columns(table, table.header, names, project)
    else:
        columns = _plain_columns(table, project)
    table.check()
    values = [columns[arm] for arm in project.arms]
    # In the program's own export every row is a scenario, whatever the user has called it.
    if table.headings != _header(project):
        drop_summaries(table, values)
    if table.rows[limits.SCENARIOS :]:
        table.note(table.rows[limits.SCENARIOS], f"is past the limit of {limits.SCENARIOS:,} rows")
    table.check()
    percent = in_percent(table, values)
    found = [_fields(table, row, columns, percent, project) for row in table.rows]
    table.check()
    _name_the_unnamed(found, project)
    for index, name in repeats(fields["name"] for fields in found):
        table.note(table.rows[index], f"two scenarios are named {quoted(name)}")
    scenarios = []
    for row, fields in zip(table.rows, found, strict=True):
        try:
            scenarios.append(Scenario.parse(fields))
            _check_answer(table, row, scenarios[-1], project)
        except InputError as error:
            table.note(row, str(error))
        if not table.header and _control_comes_last(fields):
            table.note(row, "has its lowest value last: put the control first, or add a header")
    table.check()
    return tuple(scenarios)


def _check_answer(table: Table, row: Row, scenario: Scenario, project: Project) -> None:
    """A column of MTDs is not read, and so must not differ from the answers that will count."""
    for column, heading in enumerate(table.headings):
        arm = number(row.cell(column).text) if "mtd" in keyword(heading) else None
        if arm in project.arms and arm not in scenario.answer(project.trial, can_stop=False).arms:
            cause = 'is not the closest to the target: name the column "correct", or remove it'
            table.note(row, cause, column)


def _headed_columns(table: Table, header: Row, names: ArmNames, project: Project) -> Columns:
    columns: Columns = {}
    for column, heading in enumerate(table.headings):
        role = _role(names, heading)
        if isinstance(role, int) and (fault := project.arm_fault(role)):
            if any(row.cell(column).text for row in table.rows):
                table.note(header, fault, column)
        elif role is not None and columns.setdefault(role, column) != column:
            table.note(header, "repeats an earlier column", column)
    for arm in project.arms:
        if arm not in columns:
            table.note(header, f"has no column for {project.grid.mention(arm)}")
    # Whatever its heading. R and pandas write none over their row names, which may come first.
    leading = takewhile(
        lambda at: _role(names, table.headings[at]) is None, range(len(table.headings))
    )
    filled = [at for at in leading if any(row.cell(at).text for row in table.rows)]
    worded = [at for at in filled if any(number(row.cell(at).text) is None for row in table.rows)]
    if filled:
        columns.setdefault("name", (worded or filled)[0])
    return columns


def _plain_columns(table: Table, project: Project) -> Columns:
    """With no header: perhaps a name, then every arm in order."""
    used = sorted({at for row in table.rows for at, cell in enumerate(row.cells) if cell.text})
    first = [row.cell(used[0]).text for row in table.rows]
    counting = first == [str(count + 1) for count in range(len(first))]
    worded = all(number(text.removesuffix("%")) is None for text in first)
    roles: list[str | int] = list(project.arms)
    if counting and len(used) == len(roles) + 2:  # R's row numbers, and then the names.
        worded = all(number(row.cell(used[1]).text.removesuffix("%")) is None for row in table.rows)
        used = used[worded:]
    if worded or (counting and len(used) > len(roles)):
        roles.insert(0, "name")
    if len(used) != len(roles):
        wanted = "the control and " * bool(project.trial.control) + str(project.grid.size)
        cause = (
            f"has {len(used) - ('name' in roles)} columns of values for {wanted} combinations: "
            'give each scenario a row, under a header such as "name, 1, 2, ..." if need be'
        )
        table.note(table.rows[0], cause)
    return dict(zip(roles, used, strict=False))


def in_percent(table: Table, columns: list[int]) -> bool:
    """Whether the bare numbers are percentages. A mixture of 0.2 and 30 is not taken for them."""
    texts = {row.cell(column).text for row in table.rows for column in columns}
    values = [value for value in map(number, texts) if value]
    headed = table.header and all(_IN_PERCENT.fullmatch(table.headings[at]) for at in columns)
    # A workbook holds a cell that shows 30% as 0.3, whatever its heading.
    declared = bool(headed) and not table.sheet
    return bool(values) and max(values) > 1 and (declared or min(values) >= 1)


def _fields(
    table: Table, row: Row, columns: Columns, percent: bool, project: Project
) -> dict[str, Any]:
    proportion = partial(parse_toxicity, percent)
    truth = {arm: table.value(row, columns[arm], proportion) for arm in project.arms}
    fields: dict[str, Any] = {"control": truth.pop(CONTROL, None), "toxicity": [*truth.values()]}
    if "name" in columns:
        fields["name"] = table.value(row, columns["name"], lambda cell: cell.text)
    if "correct" in columns:
        fields["correct"] = table.value(row, columns["correct"], partial(parse_correct, project))
    return fields


@lru_cache(maxsize=4096)  # A large table repeats a few values.
def parse_toxicity(percent: bool, cell: Cell) -> float:
    """`percent` says that a bare number is a percentage."""
    bare = percent and number(cell.text) is not None
    return parse_proportion(cell.text + "%" * bare)


def parse_correct(project: Project, cell: Cell) -> tuple[int, ...] | None:
    if not cell.text:
        return None
    if keyword(cell.text) == _STOP:
        return ()
    parts = re.split(r"[\s,;]+", folded(cell.text).replace("control", str(CONTROL)))
    if not all(re.fullmatch(r"[0-9]{1,6}(\.0+)?", part) for part in parts):
        raise InputError(f'must be numbers such as "3; 5", or "{_STOP}", not {quoted(cell.text)}')
    arms = tuple(dict.fromkeys(int(float(part)) for part in parts))
    for fault in filter(None, map(project.arm_fault, arms)):
        raise InputError(fault)
    return arms


def _name_the_unnamed(found: list[dict[str, Any]], project: Project) -> None:
    names = [each.name for each in project.scenarios] + [each.get("name", "") for each in found]
    taken = set(map(keyword, names))
    numbers = range(1, len(names) + 1)
    free = (f"Scenario {count}" for count in numbers if f"scenario{count}" not in taken)
    for fields in found:
        fields["name"] = fields.get("name") or next(free)


def _control_comes_last(fields: dict[str, Any]) -> bool:
    control, (*others, last) = fields["control"], fields["toxicity"]
    return control is not None and last < control and last <= min(others, default=last)
