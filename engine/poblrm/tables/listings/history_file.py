"""Imports the data of earlier trials, whose doses need not be on this trial's grid."""

from typing import TypedDict

from poblrm import limits
from poblrm.errors import InputError
from poblrm.grid import Grid
from poblrm.tables.listings.columns.doubts import ask_about_the_rest
from poblrm.tables.listings.columns.layout import Layout, ListingHeadings
from poblrm.tables.listings.columns.outcome_columns import fit_outcomes, missing_outcomes
from poblrm.tables.listings.opening import check_columns, note_missing, open_listing
from poblrm.tables.listings.reshaping import fill_down
from poblrm.tables.listings.rows.counts import check_totals, row_counts, take_unnamed_total
from poblrm.tables.listings.rows.patients import patient_outcome, rows_by_patient
from poblrm.tables.reading.cells import Cell, Row, parse_proportion
from poblrm.tables.reading.choices import Choices
from poblrm.tables.reading.table import Source, said_of
from poblrm.tables.words.arm_names import ArmNames
from poblrm.tables.words.cell_words import is_control, is_missing
from poblrm.tables.words.meanings import Level


class HistoryRow(TypedDict):
    doses: tuple[float, ...]
    """Of each factor, and 0 for a drug that was not given."""
    patients: int
    dlts: int
    weight: float
    trial: str


def read_history(source: Source, grid: Grid, choices: Choices | None = None) -> list[HistoryRow]:
    """From a file's path or from pasted text. Patients' rows are summed by trial and dose."""
    choices = choices or Choices()
    factors = ", ".join(f'"{factor.name}"' for factor in grid.factors)
    needed = f'the header needs {factors}, "patients" and "dlts", and may have "trial" and "weight"'
    with said_of(source):
        headings = ListingHeadings(ArmNames(grid), choices.columns, history=True)
        layout, side = open_listing(source, headings, choices, needed)
        _fit(layout)
        ask_about_the_rest(layout, randomised=False, ordered=False)
        # A single agent's trial has no column for the others.
        doses = any(map(layout.level, range(len(grid.factors))))
        note_missing(
            layout, ([] if doses else [grid.factors[0].name]) + missing_outcomes(layout), needed
        )
        check_columns(layout)
        fill_down(layout)
        totals = side.totals + take_unnamed_total(layout)
        rows = _patients(layout) if layout.per_patient else _cohorts(layout)
        check_totals(layout, totals)
        layout.table.check()
        if len(rows) > limits.PATIENTS:
            raise InputError(f"has more than the limit of {limits.PATIENTS:,} rows")
    return rows


def _fit(layout: Layout) -> None:
    for role in [role for role in layout.used if isinstance(role, Level) and role.by_number]:
        # Doses of 1 and 2 mg are as likely here as the numbers of this trial's levels.
        column = layout.used.pop(role)[0]
        layout.used[Level(role.factor)] = [column]
        if not column.heading.factors or column.heading.has("level number"):
            layout.ask(column, "may hold the numbers of levels, and not doses")
    groups = layout.used.pop("arm", [])
    if "trial" not in layout and groups and groups[0].heading.has("group"):
        layout.used["trial"] = [groups.pop(0)]
    for column in (*groups, *layout.used.pop("dose", ()), *layout.used.pop("control", ())):
        if not all(map(layout.level, range(len(layout.names.levels)))) or column.any(is_control):
            layout.ask(column, "may say what was given")
    layout.used.pop("combination", None)
    for count in ("control_patients", "control_dlts"):
        for column in layout.used.pop(count, ()):
            layout.ask(column, "is about a control, which earlier trials' data cannot have")
    if layout.per_patient and "weight" in layout and max(layout["weight"].numbers, default=0) > 1:
        del layout.used["weight"]  # The patient's own.
    if "trial" in layout:
        layout.used["site"] = layout.used["trial"]  # Each trial numbers its own patients.
    fit_outcomes(layout)
    if len(layout.dose_roles) < len(layout.names.levels):
        # A drug with no column is taken as not given, so no other column may look like its dose.
        for column in layout.columns:
            dose_like = column.mostly(lambda text: text[:1].isdigit()) and column.text
            if dose_like and not (layout.role(column) or column.heading.has("aside share date")):
                layout.ask(column, "may hold the doses of a drug that has no column")


def _cohorts(layout: Layout) -> list[HistoryRow]:
    found = []
    for row in layout.table.rows:
        counts = row_counts(layout, row)
        if counts["dlts"] > counts["patients"]:
            cause = f"more DLTs ({counts['dlts']}) than patients ({counts['patients']})"
            layout.table.note(row, cause, layout["dlts"].index)
        if counts["patients"]:
            found.append(_row(layout, row, counts["patients"], counts["dlts"]))
    return found


def _patients(layout: Layout) -> list[HistoryRow]:
    found: dict[object, HistoryRow] = {}
    for _, rows in rows_by_patient(layout, layout.table.rows):
        if (outcome := patient_outcome(layout, rows)) in ("dlt", "no-dlt"):
            new = _row(layout, rows[0], 0, 0)
            row = found.setdefault((new["trial"], new["doses"], new["weight"]), new)
            row["patients"] += 1
            row["dlts"] += outcome == "dlt"
    return list(found.values())


def _row(layout: Layout, row: Row, patients: int, dlts: int) -> HistoryRow:
    known = len(layout.table.problems)
    doses = tuple(_dose(layout, row, at) for at in range(len(layout.names.levels)))
    if not any(doses) and len(layout.table.problems) == known:
        layout.table.note(row, "has no dose of any drug")
    given = not is_missing(layout.cell(row, "weight").text)
    weight = layout.table.value(row, layout["weight"].index, _weight) if given else None
    trial = layout.cell(row, "trial").text
    return HistoryRow(doses=doses, patients=patients, dlts=dlts, weight=weight or 1.0, trial=trial)


def _dose(layout: Layout, row: Row, factor: int) -> float:
    role = Level(factor)
    if role not in layout:
        return 0.0
    if is_missing(layout.cell(row, role).text):
        # A blank is no drug if the whole of that trial had none, and is otherwise a gap.
        trial = layout.cell(row, "trial").text
        same = (each for each in layout.table.rows if layout.cell(each, "trial").text == trial)
        if layout.cell(row, role).text == "-" or all(
            is_missing(layout.cell(each, role).text) for each in same
        ):
            return 0.0
    return layout.table.value(row, layout[role].index, layout.names.levels[factor].amount) or 0.0


def _weight(cell: Cell) -> float:
    if not (weight := parse_proportion(cell.text)):
        raise InputError("must be above 0: delete a row that is to have no weight")
    return weight
