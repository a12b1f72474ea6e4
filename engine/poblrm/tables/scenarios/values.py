"""Reads the cells of a scenario: its toxicities, and the arms that count as a correct selection.

An imported file and the window's own table of scenarios both use these.

A *scenario* is a supposed true toxicity for every *arm*: each combination, and any control.
Combinations are numbered from 1, and the control is 0.
"""

import re
from functools import lru_cache

from poblrm.errors import InputError
from poblrm.grid import CONTROL
from poblrm.project import Project
from poblrm.tables.reading.cells import (
    Cell,
    letters_and_digits,
    normalised,
    number,
    parse_proportion,
    quoted,
)
from poblrm.tables.reading.table import Table
from poblrm.tables.scenarios.columns import PERCENT_HEADING

_STOP = "stop"
# What stands between the arms in "3; 5", "3, 5" or "3 5".
_BETWEEN_ARMS = re.compile(r"[\s,;]+")
# "5", or "5.0" as a spreadsheet may write it.
_ARM_NUMBER = re.compile(r"[0-9]{1,6}(\.0+)?")


def in_percent(table: Table, columns: list[int]) -> bool:
    """Return whether the bare numbers in these columns are percentages.

    Some must be above 1. A mixture of 0.2 and 30 is taken for them only if every heading says "(%)"
    and the table is not from a workbook.
    """
    texts = {row.cell(column).text for row in table.rows for column in columns}
    values = [value for value in map(number, texts) if value]  # A 0 is the same either way.
    if not values or max(values) <= 1:
        return False
    headed_percent = table.header is not None and all(
        PERCENT_HEADING.fullmatch(table.headings[column]) for column in columns
    )
    # If no value is below 1, all are percentages. Otherwise 0.2 may be 0.2% or 20%. The heading
    # settles that in a text file, but not in a workbook, which may hold 20% as 0.2 under any
    # heading.
    return min(values) >= 1 or (headed_percent and not table.sheet)


@lru_cache(maxsize=4096)  # A large table repeats a few values. The size affects only speed.
def parse_toxicity(percent: bool, cell: Cell) -> float:
    """Return a toxicity, from 0 to 1. `percent` says that a bare number is a percentage."""
    if percent and number(cell.text) is not None:
        return parse_proportion(cell.text + "%")
    return parse_proportion(cell.text)


def parse_correct(project: Project, cell: Cell) -> tuple[int, ...] | None:
    """Return the arms that a cell such as "3; 5" names as the correct selections.

    "stop" gives no arms: the correct result is to select none. A blank gives None, which leaves the
    answer to be worked out from the target.
    """
    if not cell.text:
        return None
    if letters_and_digits(cell.text) == _STOP:
        return ()
    parts = _BETWEEN_ARMS.split(normalised(cell.text).replace("control", str(CONTROL)))
    if not all(_ARM_NUMBER.fullmatch(part) for part in parts):
        raise InputError(f'must be numbers such as "3; 5", or "{_STOP}", not {quoted(cell.text)}')
    arms = tuple(dict.fromkeys(int(float(part)) for part in parts))
    for arm in arms:
        if fault := project.arm_fault(arm):
            raise InputError(fault)
    return arms


def correct_text(correct: tuple[int, ...] | None) -> str:
    """Return a scenario's correct selections as the text that `parse_correct` reads."""
    if correct is None:
        return ""
    if not correct:
        return _STOP
    return "; ".join(str(arm) for arm in correct)
