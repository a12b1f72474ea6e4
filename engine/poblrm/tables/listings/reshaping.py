"""Puts a listing into the plain form: a column for each fact, and a value in every row."""

from itertools import pairwise

from poblrm.tables.listings.columns.layout import Layout
from poblrm.tables.reading.cells import Cell, Row, keyword, quoted
from poblrm.tables.reading.table import Table

_OF_THE_PARAMETER = {"param", "paramcd", "paramn", "aval", "avalc", "aseq", "parcat1"}
_MOST_PARAMETERS = 50


def spread_parameters(table: Table) -> None:
    """ADaM's basic data structure has a row for each parameter: give each a column instead."""
    at = {keyword(text): column for column, text in enumerate(table.headings)}
    name, patient = at.get("paramcd", at.get("param")), at.get("usubjid", at.get("subjid"))
    values = [at[key] for key in ("avalc", "aval") if key in at]
    if name is None or patient is None or not values or not table.header:
        return
    kept = [
        column
        for column, text in enumerate(table.headings)
        if keyword(text) not in _OF_THE_PARAMETER
    ]
    parameters = list(dict.fromkeys(row.cell(name).text for row in table.rows))
    if len(parameters) > _MOST_PARAMETERS:
        return
    keys = [patient, *(at[key] for key in ("avisit", "visit", "avisitn") if key in at)]
    found: dict[tuple[str, ...], Row] = {}
    for row in table.rows:
        key, place = (
            tuple(row.cell(each).text for each in keys),
            len(kept) + parameters.index(row.cell(name).text),
        )
        wide = found.get(key) or row._replace(cells=tuple(map(row.cell, kept)))
        value = next((row.cell(each) for each in values if row.cell(each).text), Cell())
        if wide.cell(place).text not in ("", value.text):
            table.note(row, f"gives {quoted(row.cell(name).text)} a second value for this patient")
        found[key] = wide.with_cell(place, value)
    headings = (*map(table.header.cell, kept), *map(Cell, parameters))
    table.header, table.rows = table.header._replace(cells=headings), list(found.values())


def fill_down(layout: Layout) -> None:
    """Reports print a cohort and its doses, or a patient, only in the first of their rows."""
    if not layout.per_patient:
        return
    doses = layout.dose_roles
    groups = [("cohort", [*doses, "backfill"])]
    if "visit" in layout:
        groups.append(("patient", [*doses, "cohort", "arm", "control", "site", "backfill"]))
    rows = layout.table.rows
    for leader, followers in groups:
        if leader not in layout:
            continue
        texts = [layout.cell(row, leader).text for row in rows]
        given = list(filter(None, texts))
        if not (texts and texts[0]) or ("" in texts and len(set(given)) < len(given)):
            continue
        later = [at for at, (a, b) in enumerate(pairwise(texts), 1) if b in ("", a)]
        for column in (layout[role].index for role in (leader, *followers) if role in layout):
            # Only if no later row has a value: else a blank is a gap, and not a ditto.
            if not any(rows[at].cell(column).text for at in later):
                for at in later:
                    rows[at] = rows[at].with_cell(column, rows[at - 1].cell(column))
