"""Gathers the rows of each patient, in a listing that may have a row for every visit or cycle.

A patient may have several rows only if a column of visits tells them apart. With no such column,
or with the same visit as in the patient's row before, a repeat adds a problem to the table.

The order of a patient's visits decides the first dose and the latest outcome. A date such as
"01/02/2024" depends on a *convention*: day first, month first or year first. If the conventions
that fit the column give different orders, and that changes what is read of a patient, it is a
problem too.

The *layout* is the table with a *role* for each column that is read, such as "dlts" or "date".

`layout.used["visit"]` lists all the columns of visits, such as "Cycle" and "Day".
`column.dates.options(text)` gives the text's date under each convention that fits the column, and
is empty if the text is no date.
"""

import math
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from poblrm.tables.listings.columns.layout import Layout
from poblrm.tables.reading.cells import Row, normalised, quoted, squeezed
from poblrm.tables.reading.dates import CONVENTIONS
from poblrm.tables.words.cell_words import is_missing

# A visit such as "screening" or "baseline".
_BEFORE_DOSING = re.compile("screen|baseline")
# The "2" and "15" of "cycle 2 day 15".
_NUMBER_IN_VISIT = re.compile(r"\d{1,9}")


class PatientRows(NamedTuple):
    """One patient's rows."""

    identifier: str
    """The patient's identifier, or "" if the listing gives none."""
    rows: list[Row]


ReadPatient = Callable[[PatientRows], object]
"""Gives all that the import would take from a patient, as a value that can be compared."""


def rows_by_patient(layout: Layout, rows: Sequence[Row], read: ReadPatient) -> list[PatientRows]:
    """Return the patients in order of first appearance, each with rows in order of visit.

    `read` is called only to compare the possible orders of one patient's visits. A patient for whom
    they differ is left out, with a problem added to the table.
    """
    patients = _gathered(layout, rows)
    if "visit" not in layout:
        return patients
    in_order = (_in_order_of_visit(layout, patient, read) for patient in patients)
    return [patient for patient in in_order if patient is not None]


def _gathered(layout: Layout, rows: Sequence[Row]) -> list[PatientRows]:
    """Return the patients in order of first appearance, each with rows in the table's order."""
    has_visits = "visit" in layout
    needs_identifiers = has_visits and "patient" in layout and layout["visit"].varies
    patients: dict[str | int, PatientRows] = {}
    for row, identifier in zip(rows, _identifiers(layout, rows), strict=True):
        if needs_identifiers and not identifier:
            layout.table.add_problem(
                row, "is blank: say whose visit this is", layout["patient"].index
            )
        # A row with no identifier is taken as a patient of its own.
        key = squeezed(identifier) or row.number
        own_rows = patients.setdefault(key, PatientRows(identifier, [])).rows
        if own_rows and (not has_visits or _visit(layout, row) == _visit(layout, own_rows[-1])):
            cause = (
                f"patient {quoted(identifier)} is already in row {own_rows[-1].number}: give each "
                'patient one row, name the column of cycles or visits, or call this one "patients" '
                "if it counts them"
            )
            layout.table.add_problem(row, cause, layout["patient"].index)
        own_rows.append(row)
    return list(patients.values())


def _in_order_of_visit(
    layout: Layout, patient: PatientRows, read: ReadPatient
) -> PatientRows | None:
    """Return the patient with rows sorted by visit, or None if that is in doubt and matters."""
    if len(patient.rows) == 1:
        return patient
    orders: list[PatientRows] = []
    for convention in CONVENTIONS:
        rows = sorted(patient.rows, key=partial(_visit_order, layout, convention))
        order = PatientRows(patient.identifier, rows)
        if order not in orders:
            orders.append(order)
    if len(orders) == 1 or _read_alike(layout, orders, read):
        return orders[0]
    cause = (
        f"the order of the visits of patient {quoted(patient.identifier)} matters, but the day "
        "cannot be told from the month: write the dates as YYYY-MM-DD"
    )
    column = next(each for each in layout.used["visit"] if each.any(each.dates.options))
    layout.table.add_problem(patient.rows[0], cause, column.index)
    return None


def _read_alike(layout: Layout, orders: list[PatientRows], read: ReadPatient) -> bool:
    """Return whether these orders of one patient's rows all read the same, or are all refused."""
    readings = []
    for order in orders:
        with layout.table.discarding_messages():
            reading = read(order)
            readings.append("refused" if layout.table.problems else reading)
    return all(reading == readings[0] for reading in readings)


def _identifiers(layout: Layout, rows: Sequence[Row]) -> list[str]:
    """Return each row's patient, with the site in front if each site numbers its own patients.

    That is taken to be so if one identifier occurs at two sites. Patient "01" of site "A" is then
    "A-01". A row with no identifier gives "".
    """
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


def _visit_order(layout: Layout, convention: str, row: Row) -> list[float]:
    """Return a key that sorts visits: screening first, then by date or number, then any others.

    A date that does not fit the convention is read under the first one that it does fit.
    """
    key: list[float] = []
    for column in layout.used["visit"]:
        text = normalised(row.cell(column.index).text)
        dates = column.dates.options(text)
        numbers = _NUMBER_IN_VISIT.findall(text)
        if _BEFORE_DOSING.search(text):
            key.append(-1)
        elif dates:
            day = dates.get(convention) or next(iter(dates.values()))
            key.append(day.toordinal())
        elif numbers:
            key.extend(float(each) for each in numbers)
        else:
            key.append(math.inf)  # Such as "End of treatment".
    return key
