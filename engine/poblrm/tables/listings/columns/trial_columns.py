"""Fits a listing's columns to a trial: which give the dose, the arm and the order."""

import re

from poblrm.errors import InputError
from poblrm.tables.listings.cohorts.entry_order import cohort_number
from poblrm.tables.listings.columns.column import Column
from poblrm.tables.listings.columns.layout import Layout
from poblrm.tables.listings.columns.outcome_columns import (
    CONTROL_COUNTS,
    fit_outcomes,
    missing_outcomes,
)
from poblrm.tables.reading.cells import number, quoted
from poblrm.tables.words.cell_words import is_active, is_control
from poblrm.tables.words.meanings import Level
from poblrm.trial import Trial


def fit_columns(layout: Layout, trial: Trial) -> None:
    if layout.per_patient and "patient" not in layout and "trial" in layout:
        # Hospitals call a patient's number in the trial the study ID.
        column = layout["trial"]
        if (
            column.heading.has("id number")
            and column.varies
            and (column.is_unique or "visit" in layout)
        ):
            layout.assign(layout.used.pop("trial")[0], "patient")
    _fit_doses(layout)
    _fit_arms(layout, trial)
    _fit_dates(layout)
    fit_outcomes(layout)
    if layout.per_patient:
        _fit_patients(layout, trial)
    for column in layout.used.pop("trial", ()):
        if len(column.values) > 1:
            layout.ask(column, f"names several trials ({', '.join(column.values[:3])})")
    for column in layout.used.pop("weight", ()):
        if column.varies and column.numbers and max(column.numbers) <= 1:
            layout.ask(column, "seems to weight the outcomes, which this trial cannot")


def missing_columns(layout: Layout) -> list[str]:
    factors = layout.names.grid.factors
    missing = [each.name for at, each in enumerate(factors) if not layout.level(at)]
    if "combination" in layout or len(missing) == len(factors):
        missing = [] if "combination" in layout else ["combination"]
    return missing + missing_outcomes(layout)


def doses_by_row(layout: Layout) -> list[object]:
    roles = layout.dose_roles
    return [tuple(layout.cell(row, role).text for role in roles) for row in layout.table.rows]


def has_order(layout: Layout) -> bool:
    return "date" in layout or "order" in layout or _is_numbered(layout)


def _fit_doses(layout: Layout) -> None:
    names = layout.names
    levels = [role for at in range(len(names.levels)) if (role := layout.level(at))]
    complete = len(levels) == len(names.levels)
    unread = layout.used.pop("dose", [])
    if "combination" in layout and levels:
        ranks = [layout.rank(role) for role in levels]
        if complete and layout.rank("combination") < min(0, *ranks):
            del layout.used["combination"]
        for role in levels if "combination" in layout else ():
            if layout.rank(role) < min(0, layout.rank("combination")):
                del layout.used[role]
    elif not ("combination" in layout or complete):
        if "cohort" in layout and layout["cohort"].mostly(names.is_label):
            layout.assign(layout["cohort"], "combination")
            if not re.match(r"(?i)cohort", layout["cohort"].values[0]):
                del layout.used["cohort"]
        elif not levels and (numbered := _numbered_arms(layout)):
            layout.used["arm"].remove(numbered[0])
            layout.assign(numbered[0], "combination")
        for column in unread if "combination" not in layout else ():
            layout.ask(column, "may hold the grid's combination numbers, or a numbering of its own")
    for role in levels if not (complete and all(each.by_number for each in levels)) else ():
        # Under a drug's name, 1 and 2 beside another drug's real doses are doses off the grid.
        if role.by_number and role in layout and layout[role] not in layout.chosen:
            heading = layout[role].heading
            if heading.position is None and not heading.has("level number"):
                layout.assign(layout.used.pop(role)[0], Level(role.factor))
    if "combination" in layout:
        column = layout["combination"]
        if list(column.heading.factors) != sorted(column.heading.factors):
            layout.ask(column, "names the factors in another order than the grid's")


def _numbered_arms(layout: Layout) -> list[Column]:
    """With no other column for the dose, "Treatment" holds the combinations' numbers."""
    columns = [each for each in layout.used.get("arm", ()) if not each.any(is_active)]
    return sorted(columns, key=lambda each: not each.mostly(layout.names.find))


def _fit_arms(layout: Layout, trial: Trial) -> None:
    columns = layout.used.pop("arm", [])
    naming = [each for each in columns if each.any(is_control) or each in layout.chosen]
    layout.used["arm"] = naming[:1]
    for other in naming[1:]:
        differs = [
            is_control(a.text) != is_control(b.text)
            for a, b in zip(naming[0].cells, other.cells, strict=True)
        ]
        if any(differs) and layout.guesses[other].rank == layout.rank("arm"):
            layout.ask(other, f"disagrees with {quoted(naming[0].name)} on who had the control")
    doses = doses_by_row(layout)
    for column in columns:
        outranks = bool(naming) and layout.guesses[column].rank > layout.rank("arm")
        if column in naming or (naming and not outranks):
            continue
        if len(column.values) > 1 and column.any(
            lambda text: re.search("(?i)trial|study_|hist", text)
        ):
            layout.ask(column, f"seems to name several trials ({', '.join(column.values[:3])})")
        elif outranks and column.all(is_active):
            layout.used["arm"] = [column]
        elif column.determines(doses) and not outranks and len(column.values) > 1:
            # A group that returns to a dose can only be a cohort.
            returns = len(column.values) > len(set(doses))
            if trial.control and not finds_controls(layout) and not column.heading.has("dose"):
                layout.ask(column, "does not say which arm is the control")
            elif returns and "cohort" not in layout and column.is_whole:
                layout.assign(column, "cohort")
        elif len(column.values) > 1 and (outranks or not finds_controls(layout)):
            several = (
                "does not say which arm is the control" if trial.control else "names several arms"
            )
            layout.ask(column, several)


def finds_controls(layout: Layout) -> bool:
    named = any(
        layout[role].any(lambda text: is_control(text) or number(text) == 0)
        for role in layout.dose_roles
    )
    return named or any(role in layout for role in ("arm", "control", *CONTROL_COUNTS))


def _fit_dates(layout: Layout) -> None:
    """A date of first dose is kept. Any other gives the order at most."""
    columns = layout.used.pop("date", [])
    for column in columns:
        rank = layout.guesses[column].rank
        repeated = "patient" in layout and not layout["patient"].is_unique
        if rank == 0 and repeated and "visit" not in layout:
            layout.used["visit"] = [column]
        if "date" in layout:
            continue
        strict = column in layout.chosen or column.is_headed("date", "cohortdate")
        if rank > 1 and (strict or _are_clear(column)):
            layout.used["date"] = [column]
        elif (rank > 0 or repeated) and not has_order(layout):
            layout.used["order"] = [column]
        if rank > 1 and "date" not in layout:
            words = "are not kept, as some are incomplete or could be read in two ways"
            layout.table.remarks.append(f"The dates under {quoted(column.name)} {words}.")


def _are_clear(column: Column) -> bool:
    try:
        return all(column.dates.parse(text) for text in column.values)
    except InputError:
        return False


def _is_numbered(layout: Layout) -> bool:
    return "cohort" in layout and layout["cohort"].all(lambda text: cohort_number(text) is not None)


def _fit_patients(layout: Layout, trial: Trial) -> None:
    visits = [each for each in layout.used.get("visit", ()) if each.varies]
    named = "patient" in layout and (
        layout.rank("patient") > 0
        or layout["patient"].heading.has("study")
        or not layout["patient"].is_unique
    )
    if visits and not named:
        layout.ask(visits[0], "may list a patient more than once, and no column says who is who")
    if "patient" not in layout and "cohort" in layout and "dlt" in layout and trial.cohort_size > 1:
        cohorts = layout["cohort"]
        if cohorts.is_unique and cohorts.varies:
            layout.ask(
                layout["dlt"], "has one row for each cohort, but no column counts the patients"
            )
