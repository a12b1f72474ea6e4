"""Rows that are not data: totals, footnotes, repeated headers and headings of sections."""

import re
from collections.abc import Callable
from typing import NamedTuple

from poblrm.tables.reading.cells import Cell, Row, folded, number, quoted, squeezed, without
from poblrm.tables.reading.table import Table
from poblrm.tables.words.arm_names import ArmNames
from poblrm.tables.words.cell_words import (
    BACKFILL,
    ESCALATION,
    is_active,
    is_control,
    outcome,
    phrase,
)

_TOTAL = re.compile(
    r"(?:cohort \w+ )?(?:(?:grand |sub ?)?totals?|sum|overall|all|both|combined|pooled)"
    r"(?: (?:all|cohorts?|patients|subjects|participants|doses?|levels|combinations|for|of|to|date"
    r"|n|number|so|far|dlts?|treated|\d+))*"
)
_PAGE = re.compile(r"page \d+( of \d+)?|continued")


class SideRows(NamedTuple):
    totals: list[Row]
    footnotes: list[Row]
    restarts: list[Row]
    """Repeats of the header, unless headings of sections explain them."""


def set_aside(table: Table, names: ArmNames, is_remark: Callable[[int], bool]) -> SideRows:
    """Leave only data in the table. `is_remark` tells a column where "ALL" is not a total."""
    header = [squeezed(text) for text in table.headings if text]
    restarts = [row for row in table.rows if [squeezed(t) for t in row.texts if t] == header]
    totals = [row for row in table.rows if _is_total(row, is_remark)]
    table.rows = without(table.rows, [*restarts, *totals, *filter(_is_ornament, table.rows)])
    footnotes = take_footnotes(table, names)
    sectioned = _take_sections(table, names)
    return SideRows(totals, footnotes, [] if sectioned else restarts)


def take_footnotes(table: Table, names: ArmNames) -> list[Row]:
    footnotes: list[Row] = []
    while table.rows and _is_prose(table, names):
        footnotes.insert(0, table.rows.pop())
    table.remark(footnotes, "Left out, as footnotes")
    return footnotes


def _is_ornament(row: Row) -> bool:
    words = phrase(" ".join(row.texts))
    return not words or bool(_PAGE.fullmatch(words))


def _is_total(row: Row, is_remark: Callable[[int], bool]) -> bool:
    for at, cell in enumerate(row.cells):
        if cell.text and number(cell.text) is None:
            return (
                bool(_TOTAL.fullmatch(phrase(cell.text)))
                and not (at and is_remark(at))
                and not (is_remark(at) and cell.text == "ALL")
            )
    return False


def _is_prose(table: Table, names: ArmNames) -> bool:
    """Whether the last row is words, and nothing that could be a patient's."""
    row = table.rows[-1]
    texts = [text for text in row.texts if text]
    marked = re.match(r"[*#†‡]|\[?\(?[a-z1-9][)\]] |notes?\b|source\b", folded(texts[0]))
    sentence = len(texts[0].split()) > 2 or re.search("[=:]", texts[0])
    if names.spelt_out(texts[0]) or not re.search(r"[^\W\d]", " ".join(texts)):
        return False
    if len(texts) == 1:
        return bool(marked or sentence or not re.search(r"\d", texts[0]))
    if len(texts) == 2 and texts[0].endswith(":"):
        return True
    data = any(
        re.match(r"[.,]?\d", text)
        or names.find(text) is not None
        or any(each.matches(Cell(text)) for each in names.levels)
        for text in texts[1:]
    )
    answered = any(outcome(text) and len(text.split()) < 3 for text in texts[1:])
    return bool(marked or sentence) and not (data or answered)


def _take_sections(table: Table, names: ArmNames) -> bool:
    """A heading such as "Cohort 2: 200 mg + 5 mg" becomes columns of the rows under it."""
    if not table.header:
        return False
    width = max(len(row.cells) for row in (table.header, *table.rows))
    places: dict[str, int] = {}
    # The first section's heading may stand above the header.
    lone = [texts[0] for row in table.rows if len(texts := [*filter(None, row.texts)]) == 1]
    kinds = {heading for text in lone for heading in _section(text, names)}
    first = _section(" ".join(table.title.texts).strip(), names) if table.title else {}
    current = {heading: value for heading, value in first.items() if heading in kinds}
    rows = []
    for at, row in enumerate(table.rows):
        text, *others = filter(None, row.texts)
        later = any(sum(map(bool, each.texts)) > 1 for each in table.rows[at + 1 : at + 4])
        if others or not later or number(text) is not None:
            for heading, value in current.items():
                row = row.with_cell(places.setdefault(heading, width + len(places)), Cell(value))
            rows.append(row)
        elif found := _section(text, names):
            current |= found
        elif text.startswith("#"):
            table.remark([row], "Left out, as a comment")
        elif len(text.split()) > 1 or not re.search(r"\d", text):
            cause = (
                f"{quoted(text)} may apply to the rows under it: put it in a column, or delete it"
            )
            table.note(row, cause)
        else:
            rows.append(row)
    table.rows = rows
    for heading, place in places.items():
        table.header = table.header.with_cell(place, Cell(heading))
    return bool(places)


def _section(text: str, names: ArmNames) -> dict[str, str]:
    plain = re.sub(r"\s*\(n ?= ?\d+\)|^(?:treatment|dose|combination|arm) ?: ?", "", folded(text))
    if cohort := re.fullmatch(r"cohort:? ?(\w{1,3})(?: ?[:(,-] ?(.+?)\)?)?", plain):
        if not cohort[2]:
            return {"Cohort": cohort[1]}
        if names.spelt_out(cohort[2]):
            return {"Cohort": cohort[1], "Combination": cohort[2]}
    if names.spelt_out(plain):
        return {"Combination": plain}
    if len(plain.split()) < 3 and (is_control(plain) or is_active(plain)):
        return {"Arm": plain}
    if len(plain.split()) < 4 and (BACKFILL.search(phrase(plain)) or ESCALATION.search(plain)):
        return {"Backfill": plain}
    return {}
