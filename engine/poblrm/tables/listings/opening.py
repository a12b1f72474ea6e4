"""Opens a listing, of this trial or of earlier ones, as far as its columns."""

from poblrm import limits
from poblrm.errors import InputError
from poblrm.tables.listings.columns.layout import Layout, ListingHeadings
from poblrm.tables.listings.reshaping import spread_parameters
from poblrm.tables.reading.choices import Choices
from poblrm.tables.reading.headers import likely_header
from poblrm.tables.reading.table import Source, read_table
from poblrm.tables.words.side_rows import SideRows, set_aside

_MOST_ROWS = 20 * limits.PATIENTS
"""A patient may have a row for each visit."""


def open_listing(
    source: Source, headings: ListingHeadings, choices: Choices, needed: str
) -> tuple[Layout, SideRows]:
    """`needed` says what the header must have."""
    table = read_table(source, headings, choices, _MOST_ROWS)
    if not table.header:
        # With headings that are not known, the user can still say what each means.
        if not (found := likely_header(table.rows)):
            raise InputError(f"has no header row: {needed}" if table.rows else "is empty")
        table.header, table.rows = found[0], table.rows[found[1] :]
    header = table.header

    def is_remark(column: int) -> bool:
        return headings.read(header.cell(column).text).has("aside note detail")

    side = set_aside(table, headings.names, is_remark)
    spread_parameters(table)
    return Layout(table, headings), side


def note_missing(layout: Layout, missing: list[str], needed: str) -> None:
    if missing and layout.table.header:
        names = " or ".join(f'"{name}"' for name in missing)
        layout.table.note(layout.table.header, f"has no column {names}: {needed}")


def check_columns(layout: Layout) -> None:
    table = layout.table
    harmless = {
        column.index
        for column in layout.columns
        if not layout.role(column) and (column.heading.has("aside") or column in layout.chosen)
    }
    table.check_struck({column for _, column in table.struck} - harmless)
    table.check()
