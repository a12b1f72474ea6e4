"""Finds the rows of a table that are not data, and takes them out.

These *side rows* are totals, footnotes, page numbers, repeats of the header, and the headings of
sections. Totals and footnotes are handed back, to be checked against the data later. A section's
heading, such as "Cohort 2: 200 mg + 5 mg", becomes cells in each of the rows under it.

An *arm* is a combination or the control. A *backfill* cohort is an extra one at a lower dose,
beside those of the escalation. Every row that is given here must have a filled cell. The limits on
words, by which a label is told from a sentence, are rules of thumb.

`names` recognises the trial's doses. `names.spelt_out` gives the number of a combination that is
written as doses, such as "200 mg + 5 mg", or None. `names.find` also takes an arm's number.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from poblrm.tables.reading.cells import (
    Cell,
    Row,
    normalised,
    number,
    quoted,
    rows_without,
    squeezed,
)
from poblrm.tables.reading.table import Table
from poblrm.tables.words.arm_names import ArmNames
from poblrm.tables.words.cell_words import (
    ESCALATION,
    is_active,
    is_control,
    mentions_backfill,
    outcome_of,
    plain_words,
)

# "total", "cohort 2 subtotal", "all patients" or "total to date".
_TOTAL = re.compile(
    r"(?:cohort \w+ )?(?:(?:grand |sub ?)?totals?|sum|overall|all|both|combined|pooled)"
    r"(?: (?:all|cohorts?|patients|subjects|participants|doses?|levels|combinations|for|of|to|date"
    r"|n|number|so|far|dlts?|treated|\d+))*"
)
# "page 2 of 3" or "continued".
_PAGE_MARK = re.compile(r"page \d+( of \d+)?|continued")
# The start of "* replaced", "(a) see text", "[1] see text", "note: ..." or "source: ...".
_FOOTNOTE_MARK = re.compile(r"[*#†‡]|\[?\(?[a-z1-9][)\]] |notes?\b|source\b")
# The start of "3 patients" or ".25".
_STARTS_WITH_NUMBER = re.compile(r"[.,]?\d")
# Any letter, such as "a" or "é".
_LETTER = re.compile(r"[^\W\d]")
# The "treatment: " and " (n=3)" of "treatment: 200 mg + 5 mg (n=3)".
_SECTION_TRIMMINGS = re.compile(r"\s*\(n ?= ?\d+\)|^(?:treatment|dose|combination|arm) ?: ?")
# "cohort 2", "cohort 2: 200 mg + 5 mg" or "cohort 2 (200 mg + 5 mg)".
_COHORT_SECTION = re.compile(r"cohort:? ?(?P<label>\w{1,3})(?: ?[:(,-] ?(?P<doses>.+?)\)?)?")

_ROWS_TO_FIRST_DATA = 3
"""A section's heading has a row of data within this many rows below it. A rule of thumb."""


class SideRows(NamedTuple):
    """The rows that were taken out of a table, and have still to be checked."""

    totals: list[Row]
    footnotes: list[Row]
    repeated_headers: list[Row]
    """The rows that repeat the header. Empty if the table has sections, as each may repeat it."""


def set_aside(table: Table, names: ArmNames, is_free_text: Callable[[int], bool]) -> SideRows:
    """Leave only data in the table, and return the side rows that need checking.

    `is_free_text` says whether the column with a given index holds notes or other such words.
    """
    header = [squeezed(text) for text in table.headings if text]
    repeated_headers = [
        row for row in table.rows if [squeezed(text) for text in row.filled_texts] == header
    ]
    totals = [row for row in table.rows if _is_total(row, is_free_text)]
    decorations = [row for row in table.rows if _is_decoration(row)]
    table.rows = rows_without(table.rows, repeated_headers + totals + decorations)
    footnotes = take_footnotes(table, names)
    has_sections = _spread_sections(table, names)
    return SideRows(totals, footnotes, [] if has_sections else repeated_headers)


def take_footnotes(table: Table, names: ArmNames) -> list[Row]:
    """Remove the rows of prose at the foot of the table, and return them."""
    footnotes: list[Row] = []
    while table.rows and _is_prose(table.rows[-1], names):
        footnotes.insert(0, table.rows.pop())
    table.remark_on(footnotes, "Left out, as footnotes")
    return footnotes


def _is_decoration(row: Row) -> bool:
    """Return whether the row is a ruled line, such as "-----", or a page number."""
    words = plain_words(" ".join(row.texts))
    return not words or bool(_PAGE_MARK.fullmatch(words))


def _is_total(row: Row, is_free_text: Callable[[int], bool]) -> bool:
    """Return whether the row's first filled cell that is not a number calls it a total."""
    for column, text in enumerate(row.texts):
        if text and number(text) is None:
            if not _TOTAL.fullmatch(plain_words(text)):
                return False
            # In a column of free text, a word such as "All" is a row's label only if that column is
            # the first. Even there, "ALL" in capitals is taken for acute lymphoblastic leukaemia.
            return not is_free_text(column) or (column == 0 and text != "ALL")
    return False


def _is_prose(row: Row, names: ArmNames) -> bool:
    """Return whether the row is words, with nothing that could be a patient's data."""
    first, *others = row.filled_texts
    if names.spelt_out(first) or not _LETTER.search(" ".join(row.filled_texts)):
        return False
    is_sentence = len(first.split()) > 2 or "=" in first or ":" in first
    reads_as_note = is_sentence or bool(_FOOTNOTE_MARK.match(normalised(first)))
    if not others:
        # A short text with a digit in it could be a patient's identifier.
        return reads_as_note or not re.search(r"\d", first)
    if len(others) == 1 and first.endswith(":"):
        return True  # Such as "Data cut-off:" and a date.
    return reads_as_note and not any(_could_be_data(text, names) for text in others)


def _could_be_data(text: str, names: ArmNames) -> bool:
    """Return whether the text is a number, an arm, a dose, or an outcome in a word or two."""
    return bool(
        _STARTS_WITH_NUMBER.match(text)
        or names.find(text) is not None
        or any(each.matches(Cell(text)) for each in names.levels)
        or (outcome_of(text) and len(text.split()) <= 2)
    )


def _spread_sections(table: Table, names: ArmNames) -> bool:
    """Turn the headings of sections into new columns, and return whether there were any.

    The row "Cohort 2: 200 mg + 5 mg" is removed, and each row under it gets "2" in a new column
    "Cohort" and the doses in a new column "Combination". A lone text that is not understood adds a
    problem to the table, which later stops the import.
    """
    if not table.header:
        return False
    width = max(len(row.cells) for row in (table.header, *table.rows))
    new_columns: dict[str, int] = {}
    section = _section_in_title(table, names)
    kept_rows = []
    for index, row in enumerate(table.rows):
        if not _may_head_section(table.rows, index):
            for heading, value in section.items():
                column = new_columns.setdefault(heading, width + len(new_columns))
                row = row.with_cell(column, Cell(value))
            kept_rows.append(row)
            continue
        text = row.filled_texts[0]
        if values := _section_values(text, names):
            section |= values
        elif text.startswith("#"):
            table.remark_on([row], "Left out, as a comment")
        elif len(text.split()) > 1 or not re.search(r"\d", text):
            advice = "put it in a column, or delete it"
            table.add_problem(row, f"{quoted(text)} may apply to the rows under it: {advice}")
        else:
            kept_rows.append(row)  # One word with a digit, such as a patient's identifier.
    table.rows = kept_rows
    for heading, column in new_columns.items():
        table.header = table.header.with_cell(column, Cell(heading))
    return bool(new_columns)


def _may_head_section(rows: list[Row], index: int) -> bool:
    """Return whether the row at this index is one cell of words, with data soon after it."""
    texts = rows[index].filled_texts
    if len(texts) > 1 or number(texts[0]) is not None:
        return False
    next_rows = rows[index + 1 : index + 1 + _ROWS_TO_FIRST_DATA]
    return any(len(row.filled_texts) > 1 for row in next_rows)


def _section_in_title(table: Table, names: ArmNames) -> dict[str, str]:
    """Return the first section's values, if its heading stands above the header.

    Only the kinds of value that a later section has too are taken.
    """
    if not table.title:
        return {}
    later_headings: set[str] = set()
    for row in table.rows:
        if len(row.filled_texts) == 1:
            later_headings.update(_section_values(row.filled_texts[0], names))
    values = _section_values(" ".join(table.title.texts).strip(), names)
    return {heading: value for heading, value in values.items() if heading in later_headings}


def _section_values(text: str, names: ArmNames) -> dict[str, str]:
    """Return what a section's heading says, by the column that it belongs in, or else {}."""
    plain = _SECTION_TRIMMINGS.sub("", normalised(text))
    if cohort := _COHORT_SECTION.fullmatch(plain):
        if not cohort["doses"]:
            return {"Cohort": cohort["label"]}
        if names.spelt_out(cohort["doses"]):
            return {"Cohort": cohort["label"], "Combination": cohort["doses"]}
    if names.spelt_out(plain):
        return {"Combination": plain}
    # Anything longer is a sentence that merely mentions an arm or backfill.
    word_count = len(plain.split())
    if word_count <= 2 and (is_control(plain) or is_active(plain)):
        return {"Arm": plain}
    if word_count <= 3 and (mentions_backfill(plain) or ESCALATION.search(plain)):
        return {"Backfill": plain}
    return {}
