"""Reads the counts in a row that is a whole cohort.

A listing may give its evaluable patients in any of these ways, which are tried in this order:

1. with the DLTs, as the 3 of "1/3";
2. in a column with the role "patients";
3. as those with a DLT ("dlts") plus those without ("no_dlts");
4. as those "treated", less those who are "not_evaluable" or "pending".

Any other counts that it gives must agree. The control has the same roles, with "control_" in front.

The *layout* is the table with a *role* for each column that is read, such as "dlts" or "date". An
*arm* is a combination or the control. A problem that is added to the table is raised later with any
others, and stops the import.

`fraction` reads "1/3" as 1 DLT in 3 patients, and gives None for other text. `UNSURE` finds words
that hedge, and `status_of` words such as "pending" or "withdrew".
"""

import re
from typing import NamedTuple

from poblrm.errors import InputError
from poblrm.tables.listings.columns.layout import Layout
from poblrm.tables.reading.cells import Cell, DltFraction, Row, fraction, normalised, parse_count
from poblrm.tables.words.cell_words import UNSURE, is_missing, plain_words, status_of

_COUNTS = ("patients", "dlts", "treated", "no_dlts", "not_evaluable", "pending")
COUNT_ROLES = (*_COUNTS, *(f"control_{role}" for role in _COUNTS))

# "1 (grade 3 rash)".
_DESCRIBED_COUNT = re.compile(r"(?P<count>\d+) ?\((?P<description>.*)\)")


class Counts(NamedTuple):
    """The patients of one arm in one row."""

    patients: int
    """The number who are evaluable, which leaves out the two kinds below."""
    dlts: int
    not_evaluable: int
    pending: int


class _Stated(NamedTuple):
    """A row's counts, before they are checked against the number treated."""

    patients: int
    """The number who are evaluable. It is negative if the other counts exceed those treated."""
    dlts: int
    treated: int | None
    """The number treated, or None if the row does not give it."""


def row_counts(layout: Layout, row: Row, control: bool = False, required: bool = True) -> Counts:
    """Return a row's counts for its combination, or for the control. A fault adds a problem.

    `required` says that a blank count of patients is a fault, and is not taken as 0.
    """
    return _CountReader(layout, row, "control_" if control else "").read(required)


class _CountReader:
    """Reads one arm's counts in one row. `prefix` goes in front of each role."""

    def __init__(self, layout: Layout, row: Row, prefix: str) -> None:
        self._layout = layout
        self._row = row
        self._prefix = prefix

    def read(self, required: bool) -> Counts:
        """Return the counts. One that cannot be read is 0, and adds a problem to the table."""
        not_evaluable = self._count("not_evaluable")
        pending = self._count("pending") or 0
        dlt_fraction = fraction(self._text("dlts"))
        if dlt_fraction:
            stated = self._from_fraction(dlt_fraction)
        elif self._has("patients"):
            stated = self._from_patients_column(required)
        else:
            stated = self._from_other_columns(required, (not_evaluable or 0) + pending)
        return Counts(
            patients=max(stated.patients, 0),
            dlts=stated.dlts,
            not_evaluable=self._settle_not_evaluable(stated, not_evaluable, pending),
            pending=pending,
        )

    def _from_fraction(self, shown: DltFraction) -> _Stated:
        """Return the counts of a row that has "1/3" under the DLTs."""
        treated = self._count("treated")
        if self._count("patients") not in (None, shown.patients):
            self._add_problem("patients", f"has {shown.patients} patients under the DLTs")
        return _Stated(shown.patients, shown.dlts, treated)

    def _from_patients_column(self, required: bool) -> _Stated:
        """Return the counts of a row that has a column of evaluable patients."""
        treated = self._count("treated")
        without_dlt = self._count("no_dlts")
        patients = self._count("patients", required) or 0
        dlts = self._count("dlts", required=patients > 0) or 0
        if without_dlt is not None and dlts + without_dlt != patients:
            cause = f"has {dlts} with a DLT and {without_dlt} without, but {patients} patients"
            self._layout.table.add_problem(self._row, cause)
        return _Stated(patients, dlts, treated)

    def _from_other_columns(self, required: bool, without_outcome: int) -> _Stated:
        """Return the counts of a row whose evaluable patients have to be worked out.

        `without_outcome` counts those who are not evaluable or are pending.
        """
        treated = self._count("treated", required)
        # With no number treated, the patients can only be those with a DLT plus those without.
        lacks_treated = required and treated is None
        without_dlt = self._count("no_dlts", required=lacks_treated)
        if without_dlt is not None:
            dlts = self._count("dlts", required=True) or 0
            return _Stated(dlts + without_dlt, dlts, treated)
        patients = (treated or 0) - without_outcome
        dlts = self._count("dlts", required=patients > 0 or lacks_treated) or 0
        if lacks_treated and self._has("dlts") and self._layout[self._prefix + "dlts"].is_fraction:
            self._add_problem("dlts", 'must give the patients too, as in "1/3"')
        return _Stated(patients, dlts, treated)

    def _settle_not_evaluable(self, stated: _Stated, counted: int | None, pending: int) -> int:
        """Return the number who are not evaluable, and check that all those treated add up.

        `counted` is that number as the row gives it. If it gives none, they are the remainder.
        """
        not_evaluable = counted or 0
        if stated.treated is None:
            return not_evaluable
        remainder = stated.treated - stated.patients - not_evaluable - pending
        if stated.patients < 0 or remainder < 0 or (remainder > 0 and counted is not None):
            self._add_problem(
                "treated",
                f"is {stated.treated}, but {max(stated.patients, 0)} are evaluable, "
                f"{not_evaluable} not evaluable and {pending} pending",
            )
        elif remainder > 0:
            remark = "Those treated but not counted as evaluable are taken as not evaluable"
            self._layout.table.remark_on([self._row], remark)
            return remainder
        return not_evaluable

    def _count(self, role: str, required: bool = False) -> int | None:
        """Return one count. None stands for no column, a fault, or a blank that is allowed."""
        if not self._has(role) or (not required and is_missing(self._text(role))):
            return None
        parse = _parse_dlts if role == "dlts" else _parse_unmerged_count
        return self._layout.table.value(self._row, self._layout[self._prefix + role].index, parse)

    def _has(self, role: str) -> bool:
        return self._prefix + role in self._layout

    def _text(self, role: str) -> str:
        return self._layout.text(self._row, self._prefix + role)

    def _add_problem(self, role: str, cause: str) -> None:
        self._layout.table.add_problem(self._row, cause, self._layout[self._prefix + role].index)


def _parse_unmerged_count(cell: Cell) -> int:
    """Return a cell's count. Raise `InputError` if it has none, or is merged with the one above."""
    if cell.repeated:
        raise InputError("is merged with the cell above, so that its patients would count twice")
    return parse_count(cell)


def _parse_dlts(cell: Cell) -> int:
    """Return a count of DLTs, which may also be written as "None" or "1 (grade 3 rash)"."""
    text = cell.text
    if match := _DESCRIBED_COUNT.fullmatch(text):
        # Words such as "possible" or "pending" change the count, so they are not dropped.
        description = match["description"]
        if not (UNSURE.search(normalised(description)) or status_of(description)):
            text = match["count"]
    if plain_words(text) == "none":
        text = "0"
    return _parse_unmerged_count(cell._replace(text=text))
