"""One outcome for each patient, from however many rows and columns speak of it."""

import re
from collections.abc import Sequence

from poblrm.errors import InputError
from poblrm.tables.listings.columns.column import Column
from poblrm.tables.listings.columns.layout import Layout
from poblrm.tables.reading.cells import Cell, Row, folded, quoted, squeezed
from poblrm.tables.words.cell_words import (
    Standing,
    flag,
    is_missing,
    outcome,
    parse_flag,
    parse_outcome,
    standing,
)
from poblrm.trial import Outcome

_BEFORE_DOSING = re.compile("screen|baseline")


def rows_by_patient(layout: Layout, rows: Sequence[Row]) -> list[tuple[str, list[Row]]]:
    """Each patient's identifier, which may be blank, and rows, in the order of the visits."""
    names = _identifiers(layout, rows)
    found: dict[object, tuple[str, list[Row]]] = {}
    for row, name in zip(rows, names, strict=True):
        _, own = found.setdefault(squeezed(name) or row.number, (name, []))
        if "visit" in layout and "patient" in layout and not name and layout["visit"].varies:
            layout.table.note(row, "is blank: say whose visit this is", layout["patient"].index)
        if own and ("visit" not in layout or _visit(layout, row) == _visit(layout, own[-1])):
            cause = (
                f"patient {quoted(name)} is already in row {own[-1].number}: give each patient one "
                'row, name the column of cycles or visits, or call this one "patients" if it '
                "counts them"
            )
            layout.table.note(row, cause, layout["patient"].index)
        own.append(row)
    return [(name, _in_order(layout, own)) for name, own in found.values()]


def _identifiers(layout: Layout, rows: Sequence[Row]) -> list[str]:
    """With the site in front, if each site numbers its own patients."""
    pairs = [(layout.cell(row, "site").text, layout.cell(row, "patient").text) for row in rows]
    pairs = [
        (site, "" if is_missing(name) and name.upper() != "NA" else name) for site, name in pairs
    ]
    known = {(site, name) for site, name in pairs if name and site}
    shared = len(known) > len({name for _, name in known})
    return [f"{site}-{name}" if shared and name else name for site, name in pairs]


def _visit(layout: Layout, row: Row) -> list[str]:
    return [squeezed(row.cell(column.index).text) for column in layout.used["visit"]]


def _in_order(layout: Layout, rows: list[Row]) -> list[Row]:
    def key(row: Row) -> list[float]:
        found: list[float] = []
        for column in layout.used["visit"]:
            text = folded(row.cell(column.index).text)
            days = [day.toordinal() for day in column.dates.options(text).values()]
            digits = [float(each) for each in re.findall(r"\d{1,9}", text)]
            found += [-1] if _BEFORE_DOSING.search(text) else days[:1] or digits or [float("inf")]
        return found

    return sorted(rows, key=key) if rows[1:] and "visit" in layout else rows


def patient_outcome(layout: Layout, rows: Sequence[Row]) -> Outcome | None:
    """None for a patient who was never dosed, or with the problem noted."""
    table, column = layout.table, layout["dlt"].index
    # An outcome that is merged over several patients is that of one of them at most.
    own = [row for row in rows if not row.cell(column).repeated]
    said = [found for row in own if (found := table.value(row, column, parse_outcome))]
    unread = any(
        not (outcome(text) or is_missing(text)) for text in (r.cell(column).text for r in own)
    )
    marks = _marks(layout, rows)
    if not said and "evaluable" in marks and _is_y_or_nothing(layout["dlt"]):
        table.remarks.append("A blank DLT flag of an evaluable patient is read as no DLT.")
        said = ["no-dlt"]
    try:
        return None if unread else _settled(said, marks)
    except InputError as error:
        table.note(rows[-1], str(error), column)
        return None


def _is_y_or_nothing(column: Column) -> bool:
    """As a flag may be in ADaM."""
    return "fl" in column.heading.words and column.values == ["Y"]


def _settled(said: list[Outcome], marks: dict[Standing, str]) -> Outcome | None:
    last = said[-1] if said else None
    lost = "not-evaluable" in said or "not-evaluable" in marks
    if "dlt" in said:
        if lost or "untreated" in marks:
            how = "not evaluable" if lost else "never dosed"
            raise InputError(f"has a DLT, but is marked as {how}: correct one of them")
        return "dlt"
    if "untreated" in marks:
        return None
    if "dlt" in marks and last != "pending":
        raise InputError(f"does not show the DLT that {marks['dlt']} does: correct one of them")
    if last == "pending" or ("pending" in marks and last != "not-evaluable"):
        return "pending"
    if not last and "ongoing" in marks:
        return "pending"
    if lost and "evaluable" in marks:
        raise InputError(f"is not evaluable, but {marks['evaluable']}: correct one of them")
    if lost or (not last and "left" in marks):
        return "not-evaluable"
    if not last:
        raise InputError('is blank: enter yes or no (1 or 0), "NE" or "pending"')
    unsure = marks.get("ongoing") or marks.get("left")
    if unsure and "evaluable" not in marks:
        raise InputError(
            f'is no, but {unsure}: if the DLT window was not finished, write "pending" or "NE", '
            "and otherwise have that column ignored"
        )
    return "no-dlt"


def _marks(layout: Layout, rows: Sequence[Row]) -> dict[Standing, str]:
    """What the other columns say of the patient, each with the words for it."""
    found: dict[Standing, str] = {}
    for role in ("status", "pending", "treated", "not_evaluable", "evaluable"):
        for column in layout.used.get(role, ()):
            filled = [row for row in rows if not is_missing(row.cell(column.index).text)]
            # A status moves on from visit to visit, whereas a patient is evaluable or is not.
            for row in (filled if "evaluable" in role else filled[-1:]) or rows[-1:]:
                mark = layout.table.value(row, column.index, _Mark(layout, role, column, row))
                if mark:
                    found[mark] = (
                        f"{quoted(column.name)} says {quoted(row.cell(column.index).text)}"
                    )
    return found


class _Mark:
    def __init__(self, layout: Layout, role: str, column: Column, row: Row) -> None:
        self._layout, self._role, self._column, self._row = layout, role, column, row

    def __call__(self, cell: Cell) -> Standing | None:
        if self._role == "status":
            return self._status(cell)
        if self._role == "evaluable":
            return self._evaluable(cell)
        if self._role == "treated":
            said = outcome(self._layout.cell(self._row, "dlt").text)
            return None if parse_flag(cell) or (is_missing(cell.text) and said) else "untreated"
        ticked = standing(cell.text) == self._role.replace("_", "-") or parse_flag(cell)
        return ("pending" if self._role == "pending" else "not-evaluable") if ticked else None

    def _status(self, cell: Cell) -> Standing | None:
        heading, found = self._column.heading, standing(cell.text)
        if (answer := flag(cell.text)) is not None:
            return (
                "evaluable"
                if answer and heading.has("dlt window")
                else None
                if answer
                else "ongoing"
            )
        if heading.has("dlt window") and found == "ongoing" and "comp" not in folded(cell.text):
            return "pending"
        # Whether a patient is still in the study says nothing of the first cycle.
        if heading.has("study treatment") and found in ("ongoing", "left", "evaluable"):
            return None
        if (
            found == "evaluable"
            and "evaluable" not in folded(cell.text)
            and not heading.has("dlt window")
        ):
            return None
        return found

    def _evaluable(self, cell: Cell) -> Standing | None:
        answer, found = flag(cell.text), standing(cell.text)
        if answer is not None:
            return "evaluable" if answer else "not-evaluable"
        if found in ("evaluable", "not-evaluable", "pending", "ongoing"):
            return "pending" if found == "ongoing" else found
        if is_missing(cell.text):
            said = outcome(self._layout.cell(self._row, "dlt").text)
            if said == "no-dlt" and _is_y_or_nothing(self._column):
                return "not-evaluable"
            if said != "no-dlt":
                return None
        if re.match(r"no\b", folded(cell.text)):
            return "not-evaluable"
        fault = f"must be yes or no, not {quoted(cell.text)}" if cell.text else "is blank"
        raise InputError(f"{fault}: say whether the patient is evaluable")
