"""The counts in a row that is a cohort, and the check of a table's totals."""

import re
from collections.abc import Sequence
from itertools import combinations, pairwise

from poblrm.errors import InputError
from poblrm.tables.listings.columns.layout import Layout
from poblrm.tables.reading.cells import (
    Cell,
    Row,
    folded,
    fraction,
    number,
    parse_count,
    quoted,
    without_share,
)
from poblrm.tables.words.cell_words import (
    NOT_EVALUABLE,
    PENDING,
    UNSURE,
    is_missing,
    outcome,
    phrase,
    standing,
)
from poblrm.trial import Cohort

_LONGEST_RISING_SIZES = 5

COUNTS = ("patients", "dlts", "treated", "no_dlts", "not_evaluable", "pending")
COUNT_ROLES = (*COUNTS, *(f"control_{role}" for role in COUNTS))


def row_counts(layout: Layout, row: Row, arm: str = "", needed: bool = True) -> dict[str, int]:
    """Those of the combination, or with `arm` "control_" those of the control."""
    table = layout.table

    def count(role: str, must: bool = False) -> int | None:
        if arm + role not in layout or (not must and is_missing(layout.cell(row, arm + role).text)):
            return None
        return table.value(
            row, layout[arm + role].index, _dlt_count if role == "dlts" else _own_count
        )

    lost, pending = count("not_evaluable"), count("pending")
    rest = (lost or 0) + (pending or 0)
    if shown := fraction(layout.cell(row, f"{arm}dlts").text):
        dlts, patients = shown
        treated = count("treated")
        if count("patients") not in (None, patients):
            table.note(
                row, f"has {patients} patients under the DLTs", layout[f"{arm}patients"].index
            )
    else:
        direct = f"{arm}patients" in layout
        treated = count("treated", needed and not direct)
        clear = count("no_dlts", needed and not direct and treated is None)
        patients = (count("patients", needed) or 0) if direct else (treated or 0) - rest
        by_sum = not direct and clear is not None
        alone = not direct and treated is None and needed
        dlts = count("dlts", patients > 0 or by_sum or alone) or 0
        if alone and not by_sum and f"{arm}dlts" in layout and layout[f"{arm}dlts"].is_fraction:
            table.note(row, 'must give the patients too, as in "1/3"', layout[f"{arm}dlts"].index)
        patients = dlts + (clear or 0) if by_sum else patients
        if clear is not None and dlts + clear != patients:
            table.note(row, f"has {dlts} with a DLT and {clear} without, but {patients} patients")
    if treated is not None:
        unexplained = treated - patients - rest
        if patients < 0 or unexplained < 0 or (unexplained and lost is not None):
            cause = (
                f"is {treated}, but {max(patients, 0)} are evaluable, {lost or 0} not evaluable "
                f"and {pending or 0} pending"
            )
            table.note(row, cause, layout[f"{arm}treated"].index)
        elif unexplained:
            lost = unexplained
            table.remark(
                [row], "Those treated but not counted as evaluable are taken as not evaluable"
            )
    return {
        "patients": max(patients, 0),
        "dlts": dlts,
        "not_evaluable": lost or 0,
        "pending": pending or 0,
    }


def _own_count(cell: Cell) -> int:
    if cell.repeated:
        raise InputError("is merged with the cell above, so that its patients would count twice")
    return parse_count(cell)


def _dlt_count(cell: Cell) -> int:
    """Such as "None" or "1 (grade 3 rash)" too."""
    described = re.fullmatch(r"(\d+) ?\((.*)\)", cell.text)
    if described and not (UNSURE.search(folded(described[2])) or standing(described[2])):
        cell = cell._replace(text=described[1])
    return _own_count(cell._replace(text="0") if phrase(cell.text) == "none" else cell)


def check_sizes(layout: Layout, cohorts: Sequence[Cohort]) -> None:
    """Patients' numbers, or running totals, would pass for ever larger cohorts."""
    columns = layout.used.get("patients") or layout.used.get("treated")
    if not columns or len(cohorts) < 2:
        return
    column, sizes = columns[0], [each.patients for each in cohorts]
    rising = all(a < b for a, b in pairwise(sizes))
    counting = len(sizes) > _LONGEST_RISING_SIZES and sizes == list(range(1, len(sizes) + 1))
    repeats = len({each.combination for each in cohorts}) < len(cohorts)
    singular = layout["dlts"].is_headed("dlt") and (repeats or column.is_headed("patients", "n"))
    alone = not ("patients" in layout and "treated" in layout)
    if alone and max(each.dlts for each in cohorts) <= 1 and (counting or (rising and singular)):
        layout.ask(column, "seems to number the patients, and not to count them")
    tallied = any(
        a.combination == b.combination
        and {a.dlts, b.dlts} == {0, 1}
        and min(a.patients, b.patients) < 3
        for a, b in pairwise(cohorts)
    )
    if (
        tallied
        and layout["dlts"].is_flag
        and layout["dlts"].is_headed("dlt", "toxicity")
        and "cohort" not in layout
    ):
        layout.ask(layout["dlts"], "may count DLTs, or say whether all of a row's patients had one")
    *before, last = cohorts
    summed = all(
        sum(getattr(each, key) for each in before) == getattr(last, key)
        for key in ("patients", "dlts")
    )
    if summed and len(before) > 2 and "cohort" not in layout and "date" not in layout:
        cause = (
            'has the sums of the rows above it: call it "Total", or add a column of cohort numbers'
        )
        layout.table.note(layout.table.rows[-1], cause)
    grown = [
        a.patients < b.patients and a.dlts <= b.dlts
        for a, b in combinations(cohorts, 2)
        if a.combination == b.combination
    ]
    running = rising and all(
        a.dlts <= b.dlts and b.patients - a.patients > 1 for a, b in pairwise(cohorts)
    )
    named = "total" in column.heading.words
    both = named and "total" in layout["dlts"].heading.words
    if (running and len(sizes) > (2 if named else 3)) or (both and grown and all(grown)):
        layout.ask(column, "has numbers that seem to be running totals, and not each cohort's own")


def take_unnamed_total(layout: Layout) -> list[Row]:
    """A last row with no dose, whose counts are the sums of those above it."""
    *rows, last = layout.table.rows or [Row(0, ())]
    doses = layout.dose_roles
    if layout.per_patient or len(rows) < 2 or any(layout.cell(last, role).text for role in doses):
        return []
    if not _numbers(layout.cell(last, "dlts").text) or _faults(layout, last, rows):
        return []
    return [layout.table.rows.pop()]


def check_totals(layout: Layout, totals: Sequence[Row]) -> None:
    """A total must be that of the whole table, or of the rows since the last total."""
    table, start = layout.table, 0
    for total in totals:
        dosed = all(layout.cell(total, role).text for role in layout.dose_roles)
        named = re.search("total|sum", " ".join(total.texts).casefold())
        if dosed and not named and (layout.per_patient or len(table.rows) < 2):
            table.note(total, 'may be a total or may be data: call it "Total", or something else')
        spans = (range(start, total.number), range(total.number), range(2**31))
        faults = []
        for span in spans:
            faults.append(_faults(layout, total, [row for row in table.rows if row.number in span]))
            if not faults[-1]:
                break
        for column, cause in min(reversed(faults), key=len):
            table.note(total, cause, column)
        start = total.number
    table.remark(totals, "Left out, as totals that agree with the table")


def _faults(layout: Layout, total: Row, rows: list[Row]) -> list[tuple[int, str]]:
    found = []
    roles = ("patient", "dlt", "evaluable", "not_evaluable") if layout.per_patient else COUNT_ROLES
    for role in (role for role in roles if role in layout):
        text = layout.cell(total, role).text
        if role == "patient" and (stated := re.search(r"\d+", text)):
            text = stated[0]
        said, made = _numbers(text), _sums(layout, role, rows)
        if said and said != made[: len(said)]:
            sums = "/".join(map(str, made[: len(said)]))
            found.append(
                (layout[role].index, f"is a total of {quoted(text)}, but the rows make {sums}")
            )
    return found


def _sums(layout: Layout, role: str, rows: list[Row]) -> list[int]:
    if not layout.per_patient:
        parts = [[*_numbers(layout.cell(row, role).text), 0, 0] for row in rows]
        return [sum(each[at] for each in parts) for at in (0, 1)]

    def patients(*test: str) -> int:
        cells = (
            (layout.cell(row, "patient").text or row.number, layout.cell(row, role)) for row in rows
        )
        return len({who for who, cell in cells if not test or outcome(cell.text) in test})

    if role == "patient":
        return [patients()]
    return [patients("dlt"), patients("dlt", "no-dlt")]


def _numbers(text: str) -> list[int]:
    value = number(without_share(text))
    return [int(value)] if value is not None else list(fraction(text) or ())


def check_footnotes(layout: Layout, footnotes: Sequence[Row], counts: dict[str, int]) -> None:
    """A footnote that explains a term is harmless, but not one that corrects the table."""
    for row in footnotes:
        text = " ".join(filter(None, row.texts))
        particular = re.search(r"(?i)^\W*[*†‡]|\d|\b(one|two|three)\b", text) and "=" not in text
        for pattern, count in ((NOT_EVALUABLE, "not_evaluable"), (PENDING, "pending")):
            if particular and pattern.search(phrase(text)) and not counts[count]:
                cause = f"says {quoted(text)}, which the table does not show"
                layout.table.note(row, f"{cause}: enter that in the table, or delete the footnote")
