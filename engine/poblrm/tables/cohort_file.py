"""Imports cohorts from a CSV or XLSX file, or from the clipboard: all of them, or none."""

from itertools import pairwise
from pathlib import Path

from poblrm import limits
from poblrm.grid import CONTROL
from poblrm.project import Project
from poblrm.tables.arm_names import ArmNames
from poblrm.tables.cells import keyword, number, quoted, squeezed
from poblrm.tables.cohort_columns import CohortHeadings
from poblrm.tables.cohort_groups import Entry, Group, by_label, by_runs, merged, treated
from poblrm.tables.cohort_rows import CohortRows
from poblrm.tables.table import Table, parse_table, read_table
from poblrm.trial import Cohort

_LONGEST_RISING_SIZES = 5


def read_cohorts(path: Path, project: Project) -> tuple[Cohort, ...]:
    headings = CohortHeadings(ArmNames(project.grid))
    with read_table(path, headings.is_header) as table:
        return _cohorts(table, headings, project)


def parse_cohorts(text: str, project: Project) -> tuple[Cohort, ...]:
    headings = CohortHeadings(ArmNames(project.grid))
    return _cohorts(parse_table(text, headings.is_header), headings, project)


def _cohorts(table: Table, headings: CohortHeadings, project: Project) -> tuple[Cohort, ...]:
    rows = CohortRows(table, headings.columns(table), headings.names, project)
    entries = [entry for row in table.rows if (entry := rows.entry(row))]
    table.check()
    _check_limit(table, entries)
    _check_arms(rows, entries)
    if rows.per_patient:
        _check_identifiers(rows)
    else:
        _check_sizes(rows, entries)
    groups = _groups(rows, entries)
    _check_order(table, groups)
    table.check()
    cohorts = [rows.cohort(group[0].row, merged(group, project.trial)) for group in groups]
    table.check()
    return tuple(filter(None, cohorts))


def _groups(rows: CohortRows, entries: list[Entry]) -> list[Group]:
    if "cohort" not in rows.columns:
        trial = rows.project.trial
        return by_runs(entries, trial) if rows.per_patient else [[entry] for entry in entries]
    groups = by_label(entries)
    for group in groups:
        for before, entry in pairwise(treated(group)):
            same = entry.cohort.combination == before.cohort.combination
            if not (same and rows.per_patient):
                fault = "is already" if same else "has another combination"
                cause = f"cohort {quoted(entry.label)} {fault} in row {before.row.number}"
                rows.table.note(entry.row, cause)
    return groups


def _check_limit(table: Table, entries: list[Entry]) -> None:
    patients = 0
    for entry in entries:
        patients += entry.cohort.enrolled
        if patients > limits.PATIENTS:
            table.note(entry.row, f"takes the trial past the limit of {limits.PATIENTS:,} patients")
            return


def _check_identifiers(rows: CohortRows) -> None:
    first: dict[str, int] = {}
    for row in rows.table.rows:
        name = rows.text(row, "patient")
        if name and (seen := first.setdefault(squeezed(name), row.number)) != row.number:
            cause = (
                f"patient {quoted(name)} is already in row {seen}: give each patient one row and "
                'an identifier of their own, or name the column "patients" if it counts them'
            )
            rows.table.note(row, cause, rows.columns["patient"])


def _check_sizes(rows: CohortRows, entries: list[Entry]) -> None:
    """Patients' numbers under "patients" would pass for ever larger cohorts."""
    sizes = [entry.cohort.patients for entry in entries]
    if len(sizes) < 2 or any(entry.cohort.dlts > 1 for entry in entries):
        return
    singular = keyword(rows.table.headings[rows.columns["dlts"]]) == "dlt"
    counting = len(sizes) > _LONGEST_RISING_SIZES and sizes == list(range(1, len(sizes) + 1))
    if counting or (singular and all(a < b for a, b in pairwise(sizes))):
        cause = (
            'seems to number the patients: use "patient" and "dlt" for a row per patient, '
            'or "patients" and "dlts" for a row per cohort'
        )
        rows.table.note(entries[0].row, cause, rows.columns["patients"])


def _check_arms(rows: CohortRows, entries: list[Entry]) -> None:
    """Arms called A and B would put the control's patients on their cohort's combination."""
    arms = {squeezed(rows.text(entry.row, "arm")) for entry in entries}
    found = any(e.cohort.control_patients or e.cohort.combination == CONTROL for e in entries)
    if rows.project.trial.control and len(arms) > 1 and not found:
        cause = 'does not say which arm is the control: write "control" there, or remove the column'
        rows.table.note(entries[0].row, cause, rows.columns["arm"])


def _check_order(table: Table, groups: list[Group]) -> None:
    """The rules look at the last cohort, so a table sorted another way would mislead them."""
    firsts = [group[0] for group in groups]
    advice = "sort the rows in order of entry"
    for before, entry in pairwise(firsts):
        earlier, later = (number(each.label.removeprefix("cohort")) for each in (before, entry))
        if earlier is not None and later is not None and later < earlier:
            table.note(entry.row, f"cohort {later} follows cohort {earlier}: {advice}")
            return
    dated = [(entry.cohort.date, entry.row) for entry in firsts if entry.cohort.date]
    if dated and dated[-1][0] < dated[0][0]:
        table.note(dated[-1][1], f"is dated before row {dated[0][1].number}: {advice}")
