"""Fits a listing's columns to this trial: which of them give the dose, the arm and the order.

Each column already has a guessed *role*, such as "arm", with a *rank* that is higher for the surer
column: what was actually given ranks above what was only planned. This step looks at the columns
together. It may *release* one, so that it is not read, or assign it another role. Where it cannot
tell, `layout.ask` raises a doubt, and the user must say what the column means.

The *layout* holds the table and these roles. A heading's *ideas* stand for sets of synonyms:
"Subjects" and "Pts" both have the idea "patients". A *factor* is a drug or a schedule, and its
*levels* are its doses. A column of *arms* says who was given the control.

`layout.used` holds the columns that are read, as a list for each role with the best first, and
`layout[role]` is that first. `layout.chosen` holds the roles that the user gave. A `Level` is the
role of one factor's column. It is `by_number` if that has the places of the doses (1 for the
lowest), and not their amounts. `column.determines(doses)` says whether rows that agree in the
column always have the same doses.
"""

import re

from poblrm.errors import InputError
from poblrm.tables.listings.columns.column import Column
from poblrm.tables.listings.columns.layout import Layout
from poblrm.tables.listings.columns.outcome_columns import (
    CONTROL_COUNTS,
    fit_outcomes,
    missing_outcomes,
)
from poblrm.tables.reading.cells import number, quoted
from poblrm.tables.words.cell_words import is_active, is_control
from poblrm.tables.words.cohort_labels import cohort_number
from poblrm.tables.words.heading_roles import PLAIN_DATE, VISIT_DATE
from poblrm.tables.words.meanings import Level
from poblrm.trial import Trial

# "Trial A", "study_1" or "historical".
_NAME_OF_A_TRIAL = re.compile("trial|study_|hist", re.IGNORECASE)
# The start of "Cohort 2: 200 mg + 5 mg".
_NAME_OF_A_COHORT = re.compile("cohort", re.IGNORECASE)
_NO_CONTROL_NAMED = "does not say which arm is the control"


def fit_columns(layout: Layout, trial: Trial) -> None:
    """Settle the layout's roles for this trial. Later steps rely on what earlier ones settle."""
    _use_study_id_as_patient(layout)
    _fit_doses(layout)
    _fit_arms(layout, trial)
    _fit_dates(layout)
    fit_outcomes(layout)
    if layout.per_patient:
        _ask_if_rows_are_patients(layout, trial)
    # These two roles are for the data of earlier trials.
    for column in layout.release("trial"):
        if len(column.values) > 1:
            layout.ask(column, f"names several trials ({_examples(column)})")
    for column in layout.release("weight"):
        # Anything above 1 is the patient's own weight.
        if column.varies and column.numbers and max(column.numbers) <= 1:
            layout.ask(column, "seems to weight the outcomes, which this trial cannot")


def missing_columns(layout: Layout) -> list[str]:
    """Return the headings of the columns that are needed, and which the listing lacks."""
    if "combination" in layout:
        missing_doses = []
    elif not layout.level_roles:
        missing_doses = ["combination"]
    else:
        factors = enumerate(layout.names.grid.factors)
        missing_doses = [factor.name for index, factor in factors if not layout.level_role(index)]
    return missing_doses + missing_outcomes(layout)


def has_order(layout: Layout) -> bool:
    """Return whether a column that is read gives the order of entry."""
    if layout.has_any("date", "order"):
        return True
    return "cohort" in layout and layout["cohort"].all(lambda text: cohort_number(text) is not None)


def identifies_controls(layout: Layout) -> bool:
    """Return whether the columns that are read can say who was given the control."""
    in_doses = any(
        layout[role].any(lambda text: is_control(text) or number(text) == 0)
        for role in layout.dose_roles
    )
    return in_doses or layout.has_any("arm", "control", *CONTROL_COUNTS)


def _use_study_id_as_patient(layout: Layout) -> None:
    """Read "Study ID" as the patient's identifier, which is what hospitals mean by it."""
    if not layout.per_patient or "patient" in layout or "trial" not in layout:
        return
    column = layout["trial"]
    differs_by_patient = column.varies and (column.is_unique or "visit" in layout)
    if column.heading.has_idea("id", "number") and differs_by_patient:
        layout.release("trial")
        layout.assign(column, "patient")


def _fit_doses(layout: Layout) -> None:
    """Settle whether the dose is read from a column of combinations, from the factors', or both."""
    levels = layout.level_roles
    all_by_number = layout.has_every_factor and all(role.by_number for role in levels)
    unnamed_doses = layout.release("dose")  # Such as "Dose level", which names no factor.
    if "combination" in layout:
        _release_planned_doses(layout)
    elif not layout.has_every_factor:
        _look_for_combinations(layout)
        if "combination" not in layout:
            doubt = "may hold the grid's combination numbers, or a numbering of its own"
            for column in unnamed_doses:
                layout.ask(column, doubt)
    if not all_by_number:
        _read_numbers_as_doses(layout)
    if "combination" in layout:
        column = layout["combination"]
        if list(column.heading.factors) != sorted(column.heading.factors):
            layout.ask(column, "names the factors in another order than the grid's")


def _release_planned_doses(layout: Layout) -> None:
    """With both a combination and levels, release any that is only planned and is outranked.

    A rank below 0 means "planned". So "Planned combination" gives way to "Drug A" and "Drug B", and
    "Planned Drug A" gives way to "Combination".
    """
    rank = layout.rank("combination")
    is_outranked = all(rank < layout.rank(role) for role in layout.level_roles)
    if layout.has_every_factor and rank < 0 and is_outranked:
        layout.release("combination")
        return
    for role in layout.level_roles:
        if layout.rank(role) < min(0, rank):
            layout.release(role)


def _look_for_combinations(layout: Layout) -> None:
    """With too few columns for the dose, take the combinations from "Cohort" or "Treatment"."""
    names = layout.names
    if "cohort" in layout and layout["cohort"].mostly(names.is_label):
        column = layout["cohort"]
        layout.assign(column, "combination")
        # "Cohort 2: 200 mg + 5 mg" names a cohort as well, but "200 mg + 5 mg" does not.
        if not _NAME_OF_A_COHORT.match(column.values[0]):
            layout.release("cohort")
    elif not layout.level_roles:
        columns = [each for each in layout.used.get("arm", ()) if not each.any(is_active)]
        if columns:
            best = next((each for each in columns if each.mostly(names.find)), columns[0])
            layout.used["arm"].remove(best)
            layout.assign(best, "combination")


def _read_numbers_as_doses(layout: Layout) -> None:
    """Take back a guess that a column has levels' numbers, unless its heading says that it has.

    This is called unless every factor's column seems to hold such numbers. If "Drug A" has 100 and
    200, then 1 and 2 under "Drug B" are taken as amounts too, and are refused if the trial has no
    such doses.
    """
    for role in layout.level_roles:
        column = layout[role]
        heading = column.heading
        headed_as_numbers = heading.position is not None or heading.has_idea("level", "number")
        if role.by_number and not headed_as_numbers and column not in layout.chosen:
            layout.release(role)
            layout.assign(column, Level(role.factor))


def _fit_arms(layout: Layout, trial: Trial) -> None:
    """Read the arm from the best column that names the control, and look into the other columns."""
    columns = layout.release("arm")
    naming_control = [each for each in columns if each.any(is_control) or each in layout.chosen]
    if naming_control:
        best, *rivals = naming_control
        layout.used["arm"] = [best]
        for rival in rivals:
            same_rank = layout.guesses[rival].rank == layout.rank("arm")
            if same_rank and _control_by_row(rival) != _control_by_row(best):
                layout.ask(rival, f"disagrees with {quoted(best.name)} on who had the control")
    for column in columns:
        if column in naming_control:
            continue
        if not naming_control:
            _fit_unexplained_groups(layout, column, trial)
        elif layout.guesses[column].rank > layout.rank("arm"):
            _fit_actual_arm(layout, column, trial)


def _control_by_row(column: Column) -> list[bool]:
    return [is_control(cell.text) for cell in column.cells]


def _fit_actual_arm(layout: Layout, column: Column, trial: Trial) -> None:
    """Settle a column of arms that names no control, but outranks the column that does."""
    if _names_several_trials(column):
        layout.ask(column, f"seems to name several trials ({_examples(column)})")
    elif column.all(is_active):
        layout.used["arm"] = [column]  # Some were to have the control, but none was given it.
    elif len(column.values) > 1:
        layout.ask(column, _NO_CONTROL_NAMED if trial.control else "names several arms")


def _fit_unexplained_groups(layout: Layout, column: Column, trial: Trial) -> None:
    """Settle a column of arms or groups, where no such column names the control."""
    if len(column.values) <= 1:
        return
    doses = layout.doses_by_row()
    if _names_several_trials(column):
        layout.ask(column, f"seems to name several trials ({_examples(column)})")
    elif column.determines(doses):
        # Each group has one dose. If there are more groups than doses, two groups share a dose, so
        # they are cohorts and not just names for the doses.
        returns_to_a_dose = len(column.values) > len(set(doses))
        control_is_unknown = trial.control and not identifies_controls(layout)
        if control_is_unknown and not column.heading.has_idea("dose"):
            layout.ask(column, _NO_CONTROL_NAMED)
        elif returns_to_a_dose and "cohort" not in layout and column.is_whole:
            layout.assign(column, "cohort")
    elif not identifies_controls(layout):
        layout.ask(column, _NO_CONTROL_NAMED if trial.control else "names several arms")


def _names_several_trials(column: Column) -> bool:
    return len(column.values) > 1 and column.any(_NAME_OF_A_TRIAL.search)


def _examples(column: Column) -> str:
    """Return the column's first three different values, for a message."""
    return ", ".join(column.values[:3])


def _fit_dates(layout: Layout) -> None:
    """Keep the best date of first dose. Any other date gives the order, or the visit, at most.

    Dates are ranked: that of first dose, then a plain "Date", then enrolment, then a visit. The
    first two kinds can be kept as the date of first dose.
    """
    patients_repeat = "patient" in layout and not layout["patient"].is_unique
    for column in layout.release("date"):
        rank = layout.guesses[column].rank
        # If patients have several rows, the dates of their visits tell those rows apart.
        if rank == VISIT_DATE and patients_repeat and "visit" not in layout:
            layout.used["visit"] = [column]
        if "date" in layout:
            continue
        is_first_dose = rank >= PLAIN_DATE
        # The user plainly wants such a column read, so its faults are reported and not passed over.
        is_required = column in layout.chosen or column.is_headed("date", "cohortdate")
        if is_first_dose and (is_required or _has_clear_dates(column)):
            layout.used["date"] = [column]
            continue
        if (rank > VISIT_DATE or patients_repeat) and not has_order(layout):
            layout.used["order"] = [column]
        if is_first_dose:
            words = "are not kept, as some are incomplete or could be read in two ways"
            layout.table.remarks.append(f"The dates under {quoted(column.name)} {words}.")


def _has_clear_dates(column: Column) -> bool:
    """Return whether every value is a date that can be read in only one way."""
    try:
        return all(column.dates.parse(text) for text in column.values)
    except InputError:
        return False


def _ask_if_rows_are_patients(layout: Layout, trial: Trial) -> None:
    """Ask if rows that are taken for patients could be visits, or could be whole cohorts."""
    visits = [column for column in layout.used.get("visit", ()) if column.varies]
    # A bare "ID" that never repeats may only number the rows.
    identifies_patients = "patient" in layout and (
        layout.rank("patient") > 0
        or layout["patient"].heading.has_idea("study")
        or not layout["patient"].is_unique
    )
    if visits and not identifies_patients:
        layout.ask(visits[0], "may list a patient more than once, and no column says who is who")
    row_per_cohort = "cohort" in layout and layout["cohort"].is_unique and layout["cohort"].varies
    if row_per_cohort and "patient" not in layout and "dlt" in layout and trial.cohort_size > 1:
        layout.ask(layout["dlt"], "has one row for each cohort, but no column counts the patients")
