"""Imports the data of earlier trials, whose doses need not be on this trial's grid.

The table is opened like any listing, into a *layout* that gives each column a *role*, such as
"dlts", or a `Level` for one factor's doses. But each dose is read as an amount, and there are no
cohorts to put in order. `layout.ask` raises a doubt: the user must say what that column means.

A heading's *ideas* stand for sets of synonyms: "Subjects" and "Pts" both have the idea "patients".
A problem that is added to the table is raised later with any others, and stops the import.

`layout.used` holds the columns that are read, as a list for each role. `layout.release(role)` stops
reading a role, and returns the columns that had it. A *factor* is a drug or a schedule, and
`Level(index)` is the role of its doses. With `by_number`, the column was guessed to hold their
places (1 for the lowest dose) and not their amounts.
"""

from functools import partial
from typing import TypedDict

from poblrm import limits
from poblrm.errors import InputError
from poblrm.grid import Grid
from poblrm.tables.listings.columns.doubts import ask_about_the_rest
from poblrm.tables.listings.columns.layout import Layout
from poblrm.tables.listings.columns.listing_headings import ListingHeadings
from poblrm.tables.listings.columns.outcome_columns import fit_outcomes, missing_outcomes
from poblrm.tables.listings.opening import check_columns, open_listing
from poblrm.tables.listings.reshaping import fill_down
from poblrm.tables.listings.rows.counts import row_counts
from poblrm.tables.listings.rows.patient_outcomes import patient_outcome
from poblrm.tables.listings.rows.patient_rows import PatientRows, rows_by_patient
from poblrm.tables.listings.rows.totals import check_totals, take_unnamed_total
from poblrm.tables.reading.cells import Cell, Row, parse_proportion
from poblrm.tables.reading.choices import Choices
from poblrm.tables.reading.sources import Source, naming_the_file
from poblrm.tables.words.arm_names import ArmNames
from poblrm.tables.words.cell_words import is_control, is_missing
from poblrm.tables.words.meanings import Level

_HEADER_ADVICE = (
    'the header needs {factors}, "patients" and "dlts", and may have "trial" and "weight"'
)


class HistoryRow(TypedDict):
    """The evaluable patients of one earlier trial at one set of doses."""

    doses: tuple[float, ...]
    """The dose of each factor, in the grid's order, with 0 for a drug that was not given."""
    patients: int
    dlts: int
    weight: float
    """How much these patients count: above 0 and at most 1. It is 1 if the table gives none."""
    trial: str
    """The earlier trial's name, or "" if the table gives none."""


def read_history(source: Source, grid: Grid, choices: Choices | None = None) -> list[HistoryRow]:
    """Return the data in a file or in pasted text. Patients' rows are summed by trial and dose.

    The grid gives the factors' names and units. Raise `InputError` if any of it cannot be read.
    """
    choices = choices or Choices()
    factors = ", ".join(f'"{factor.name}"' for factor in grid.factors)
    header_advice = _HEADER_ADVICE.format(factors=factors)
    with naming_the_file(source):
        headings = ListingHeadings(ArmNames(grid), choices.columns, history=True)
        layout, side_rows = open_listing(source, headings, choices, header_advice)
        _fit_columns(layout)
        ask_about_the_rest(layout, randomised=False, ordered=False)
        # One factor is enough: a single agent's trial has no column for the others.
        missing_doses = [] if layout.level_roles else [grid.factors[0].name]
        check_columns(layout, missing_doses + missing_outcomes(layout), header_advice)
        fill_down(layout)
        totals = side_rows.totals + take_unnamed_total(layout)
        history = _from_patients(layout) if layout.per_patient else _from_counts(layout)
        check_totals(layout, totals)
        layout.table.raise_problems()
        if len(history) > limits.PATIENTS:
            raise InputError(f"has more than the limit of {limits.PATIENTS:,} rows")
    return history


def _fit_columns(layout: Layout) -> None:
    """Settle the layout's roles for earlier trials, which have no grid and no control."""
    _read_level_numbers_as_doses(layout)
    # With no column of trials, one that is headed "Group" is taken to name them.
    groups = layout.release("arm")
    if "trial" not in layout and groups and groups[0].heading.has_idea("group"):
        layout.used["trial"] = [groups.pop(0)]
    for column in groups + layout.release("dose") + layout.release("control"):
        if not layout.has_every_factor or column.any(is_control):
            layout.ask(column, "may say what was given")
    layout.release("combination")
    for column in layout.release("control_patients") + layout.release("control_dlts"):
        layout.ask(column, "is about a control, which earlier trials' data cannot have")
    if layout.per_patient and "weight" in layout and max(layout["weight"].numbers, default=0) > 1:
        layout.release("weight")  # Above 1, it is a body weight and not a weight of evidence.
    if "trial" in layout:
        # Two trials may each have a patient 1. Patients with one identifier are told apart by their
        # site, so the trial is given that role too.
        layout.used["site"] = layout.used["trial"]
    fit_outcomes(layout)
    if not layout.has_every_factor:
        _ask_about_possible_doses(layout)


def _read_level_numbers_as_doses(layout: Layout) -> None:
    """Take 1 and 2 under a drug's name as doses, and not as the numbers of this trial's levels."""
    for role in list(layout.used):
        if isinstance(role, Level) and role.by_number:
            column = layout.release(role)[0]
            layout.used[Level(role.factor)] = [column]
            if not column.heading.factors or column.heading.has_idea("level", "number"):
                layout.ask(column, "may hold the numbers of levels, and not doses")


def _ask_about_possible_doses(layout: Layout) -> None:
    """Ask about unread columns of numbers, since a drug with no column is taken as not given."""
    for column in layout.columns:
        if layout.role(column) or column.heading.has_idea("unrelated", "share", "date"):
            continue
        if column.text and column.mostly(lambda text: text[:1].isdigit()):
            layout.ask(column, "may hold the doses of a drug that has no column")


def _from_counts(layout: Layout) -> list[HistoryRow]:
    """Return each row of counts that has evaluable patients."""
    history = []
    for row in layout.table.rows:
        counts = row_counts(layout, row)
        if counts.dlts > counts.patients:
            cause = f"more DLTs ({counts.dlts}) than patients ({counts.patients})"
            layout.table.add_problem(row, cause, layout["dlts"].index)
        if counts.patients:
            history.append(_history_row(layout, row, counts.patients, counts.dlts))
    return history


def _from_patients(layout: Layout) -> list[HistoryRow]:
    """Return the evaluable patients, summed over those with the same trial, doses and weight."""
    sums: dict[object, HistoryRow] = {}
    read = partial(_from_patient, layout)
    for patient in rows_by_patient(layout, layout.table.rows, read):
        own = read(patient)
        if own is None:
            continue
        key = (own["trial"], own["doses"], own["weight"])
        if key in sums:
            sums[key]["patients"] += own["patients"]
            sums[key]["dlts"] += own["dlts"]
        else:
            sums[key] = own
    return list(sums.values())


def _from_patient(layout: Layout, patient: PatientRows) -> HistoryRow | None:
    """Return one patient's counts at the first visit's doses, or None unless evaluable."""
    outcome = patient_outcome(layout, patient.rows)
    if outcome not in ("dlt", "no-dlt"):
        return None
    return _history_row(layout, patient.rows[0], patients=1, dlts=1 if outcome == "dlt" else 0)


def _history_row(layout: Layout, row: Row, patients: int, dlts: int) -> HistoryRow:
    """Return these counts with the row's doses, weight and trial. A fault adds a problem."""
    table = layout.table
    problems_before = len(table.problems)
    doses = tuple(_dose(layout, row, factor) for factor in range(len(layout.names.levels)))
    if not any(doses) and len(table.problems) == problems_before:
        table.add_problem(row, "has no dose of any drug")
    weight = None
    if not is_missing(layout.text(row, "weight")):
        weight = table.value(row, layout["weight"].index, _parse_weight)
    trial = layout.text(row, "trial")
    return HistoryRow(doses=doses, patients=patients, dlts=dlts, weight=weight or 1.0, trial=trial)


def _dose(layout: Layout, row: Row, factor: int) -> float:
    """Return the row's dose of one factor: 0 if it was not given, or if a problem is added."""
    role = Level(factor)
    text = layout.text(row, role)
    if role not in layout or text == "-":
        return 0.0
    if is_missing(text):
        # If this column is blank for the whole of that trial, the drug was not given. Any other
        # blank is a missing value, which is refused below.
        trial = layout.text(row, "trial")
        trial_rows = (each for each in layout.table.rows if layout.text(each, "trial") == trial)
        if all(is_missing(layout.text(each, role)) for each in trial_rows):
            return 0.0
    parse = layout.names.levels[factor].parse_amount
    return layout.table.value(row, layout[role].index, parse) or 0.0


def _parse_weight(cell: Cell) -> float:
    """Return a weight above 0 and at most 1. Raise `InputError` for anything else."""
    weight = parse_proportion(cell.text)
    if weight == 0:
        raise InputError("must be above 0: delete a row that is to have no weight")
    return weight
