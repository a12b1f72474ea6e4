"""Gathers the rows of each patient, in a listing that may have a row for every visit or cycle.

A patient may have several rows only if a column of visits tells them apart. Any other repeat
adds a problem to the table, because it would count the patient twice.
"""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from poblrm.tables.listings.columns.layout import Layout
from poblrm.tables.reading.cells import Row, normalised, quoted, squeezed
from poblrm.tables.words.cell_words import is_missing

# A visit such as "screening" or "baseline".
_BEFORE_DOSING = re.compile("screen|baseline")
# The "2" and "15" of "cycle 2 day 15".
_NUMBER_IN_VISIT = re.compile(r"\d{1,9}")


class PatientRows(NamedTuple):
    """One patient's rows."""

    identifier: str
    """Blank if the listing gives none."""
    rows: list[Row]


def rows_by_patient(layout: Layout, rows: Sequence[Row]) -> list[PatientRows]:
    """Return the patients in order of first appearance, each with rows in order of visit."""
    has_visits = "visit" in layout
    needs_identifiers = has_visits and "patient" in layout and layout["visit"].varies
    patients: dict[str | int, PatientRows] = {}
    for row, identifier in zip(rows, _identifiers(layout, rows), strict=True):
        if needs_identifiers and not identifier:
            layout.table.add_problem(
                row, "is blank: say whose visit this is", layout["patient"].index
            )
        key = squeezed(identifier) or row.number  # A row with no identifier is a patient.
        own_rows = patients.setdefault(key, PatientRows(identifier, [])).rows
        if own_rows and (not has_visits or _visit(layout, row) == _visit(layout, own_rows[-1])):
            cause = (
                f"patient {quoted(identifier)} is already in row {own_rows[-1].number}: give each "
                'patient one row, name the column of cycles or visits, or call this one "patients" '
                "if it counts them"
            )
            layout.table.add_problem(row, cause, layout["patient"].index)
        own_rows.append(row)
    for patient in patients.values():
        if has_visits and len(patient.rows) > 1:
            patient.rows.sort(key=lambda row: _visit_order(layout, row))
    return list(patients.values())


def _identifiers(layout: Layout, rows: Sequence[Row]) -> list[str]:
    """Return each row's patient, with the site in front if each site numbers its own patients."""
    pairs = []
    for row in rows:
        name = layout.text(row, "patient")
        if is_missing(name) and name.upper() != "NA":  # "NA" may be a patient's initials.
            name = ""
        pairs.append((layout.text(row, "site"), name))
    complete_pairs = {(site, name) for site, name in pairs if site and name}
    sites_share_names = len(complete_pairs) > len({name for _, name in complete_pairs})
    return [f"{site}-{name}" if sites_share_names and name else name for site, name in pairs]


def _visit(layout: Layout, row: Row) -> list[str]:
    """Return what each column of visits says in this row."""
    return [squeezed(row.cell(column.index).text) for column in layout.used["visit"]]


def _visit_order(layout: Layout, row: Row) -> list[float]:
    """Return a key that sorts visits: screening first, then by date or number, then any others."""
    key: list[float] = []
    for column in layout.used["visit"]:
        text = normalised(row.cell(column.index).text)
        dates = list(column.dates.options(text).values())
        numbers = _NUMBER_IN_VISIT.findall(text)
        if _BEFORE_DOSING.search(text):
            key.append(-1)
        elif dates:
            key.append(dates[0].toordinal())
        elif numbers:
            key.extend(float(each) for each in numbers)
        else:
            key.append(math.inf)  # Such as "End of treatment".
    return key
