"""Reads the column that gives the order of entry, which may hold numbers or dates.

Only the order is kept. So dates such as "02/03/2024" may be ambiguous, provided that every
*convention* that fits them (day first, month first or year first) puts the rows in the same order,
or else that one of those leaves the rows as they stand.
"""

from decimal import Decimal

from poblrm.tables.listings.columns.column import Column
from poblrm.tables.reading.cells import Row, number, quoted
from poblrm.tables.reading.dates import CONVENTIONS
from poblrm.tables.reading.table import Table
from poblrm.tables.words.cell_words import is_missing

OrderByRow = dict[int, Decimal]
"""A value to sort by, for the number of each row that has one."""


def order_by_row(table: Table, column: Column) -> OrderByRow:
    """Return the rows' values in the column. If they give no order, add a problem and return {}."""
    rows = [row for row in table.rows if not is_missing(row.cell(column.index).text)]
    if not rows:
        return {}
    if not column.numbers:
        return _order_by_date(table, column, rows)
    values = {row.number: number(row.cell(column.index).text) for row in rows}
    return {row_number: value for row_number, value in values.items() if value is not None}


def _order_by_date(table: Table, column: Column, rows: list[Row]) -> OrderByRow:
    """Return each row's date as a count of days, or add a problem and return {}."""
    days_by_convention: dict[str, OrderByRow] = {each: {} for each in CONVENTIONS}
    for row in rows:
        text = row.cell(column.index).text
        dates = column.dates.options(text)
        if not dates:
            table.add_problem(row, f"{quoted(text)} is not a date or a number", column.index)
            return {}
        for convention, day in dates.items():
            days_by_convention[convention][row.number] = Decimal(day.toordinal())
    # Only a convention under which every row has a date can be the writer's.
    readings = [days for days in days_by_convention.values() if len(days) == len(rows)]
    if len({_sorted_row_numbers(days) for days in readings}) == 1:
        return readings[0]
    # The conventions disagree. If one of them puts the rows in the order in which they already
    # stand, that is unlikely to be chance, so it is taken as the writer's.
    for days in readings:
        if _sorted_row_numbers(days) == tuple(days):
            return days
    cause = "has dates whose day cannot be told from the month: write them as YYYY-MM-DD"
    table.add_problem(rows[0], cause, column.index)
    return {}


def _sorted_row_numbers(days: OrderByRow) -> tuple[int, ...]:
    """Return the rows' numbers from the earliest day. Rows of one day keep their order."""
    return tuple(sorted(days, key=lambda row_number: days[row_number]))
