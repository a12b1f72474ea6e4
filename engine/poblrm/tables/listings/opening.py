"""The steps that open a listing, of this trial or of earlier ones, as far as its columns.

`open_listing` gives the *layout*: the table with a guessed role for each column. The caller fits
those roles to its own needs, and then calls `check_columns` before it reads any row.

A *listing* is a table of patients or cohorts. A *role* is the part that a column plays in the
import, such as "dlts" or "date". A heading's *ideas* stand for sets of synonyms, and the idea
"unrelated" covers age, sex and the like. `layout.chosen` holds the columns whose meaning the user
gave, which may be that they are ignored.
"""

from poblrm import limits
from poblrm.errors import InputError
from poblrm.tables.listings.columns.layout import Layout
from poblrm.tables.listings.columns.listing_headings import ListingHeadings
from poblrm.tables.listings.reshaping import spread_parameters
from poblrm.tables.reading.choices import Choices
from poblrm.tables.reading.headers import likely_header
from poblrm.tables.reading.sources import Source, read_table
from poblrm.tables.words.side_rows import SideRows, set_aside

_MOST_ROWS = 20 * limits.PATIENTS
"""The most rows that are read: an allowance of 20 visits for each patient that a trial may have."""


def open_listing(
    source: Source, headings: ListingHeadings, choices: Choices, header_advice: str
) -> tuple[Layout, SideRows]:
    """Return a listing's layout, and its totals, footnotes and other rows that are not data.

    Raise `InputError` if it cannot be read or has no header. `header_advice` then tells the user
    what the header must have.
    """
    table = read_table(source, headings, choices, _MOST_ROWS)
    if not table.header:
        # With headings that are not known, the user can still say what each means.
        match = likely_header(table.rows)
        if match is None:
            raise InputError(f"has no header row: {header_advice}" if table.rows else "is empty")
        table.header = match.header
        table.rows = table.rows[match.data_start :]
    header = table.header

    def is_free_text(column: int) -> bool:
        heading = headings.reader.read(header.cell(column).text)
        return heading.has_idea("unrelated", "note", "detail")

    side_rows = set_aside(table, headings.names, is_free_text)
    # If the table has a row for each thing recorded of a patient, give each thing a column instead.
    spread_parameters(table)
    return Layout(table, headings), side_rows


def check_columns(layout: Layout, missing: list[str], header_advice: str) -> None:
    """Raise `InputError` if columns are missing or in doubt, or the table has any other problem.

    `missing` has the headings of the missing columns. Struck-out text is asked about first, unless
    it is in a column that plainly does not matter.
    """
    table = layout.table
    if missing and table.header:
        names = " or ".join(f'"{name}"' for name in missing)
        table.add_problem(table.header, f"has no column {names}: {header_advice}")
    unread = [column for column in layout.columns if not layout.role(column)]
    harmless = {
        column.index
        for column in unread
        if column.heading.has_idea("unrelated") or column in layout.chosen
    }
    table.check_struck({place.column for place in table.struck} - harmless)
    table.raise_problems()
