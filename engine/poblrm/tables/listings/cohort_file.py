"""Imports cohorts from a CSV or XLSX file, or from the clipboard: all of them, or none.

This file runs the steps in order. The listing is opened into a *layout*, which says what each
column means. Its rows become *entries*, one for each patient or each row of counts. These are
gathered into *groups*, one for each cohort. The steps add their problems to the table, and
`table.raise_problems()` raises them together wherever the next step needs sound input.

A *listing* is a table of patients or cohorts, from a trial's database or a spreadsheet. Its *side
rows* are those that are not data, such as totals and footnotes.

`"cohort" in layout` says whether a column is read as the cohorts' labels, and `layout.per_patient`
whether a row is one patient. An entry holds its counts as a small cohort of its own, in
`entry.cohort`.
"""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from poblrm import limits
from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.tables.listings.cohorts.entry_order import (
    check_undated_patients,
    sorted_by_label_and_start,
    sorted_by_start,
)
from poblrm.tables.listings.cohorts.grouping import (
    Group,
    cohort_fields,
    group_by_label,
    group_by_runs,
    group_with_controls,
    on_combination,
)
from poblrm.tables.listings.columns.doubts import ask_about_the_rest
from poblrm.tables.listings.columns.layout import ColumnReading, Layout
from poblrm.tables.listings.columns.listing_headings import ListingHeadings
from poblrm.tables.listings.columns.trial_columns import (
    fit_columns,
    identifies_controls,
    missing_columns,
)
from poblrm.tables.listings.opening import check_columns, open_listing
from poblrm.tables.listings.reshaping import fill_down
from poblrm.tables.listings.rows.count_checks import check_counts
from poblrm.tables.listings.rows.entries import Entry, checked_cohort, read_entries
from poblrm.tables.listings.rows.totals import check_footnotes, check_totals, take_unnamed_total
from poblrm.tables.reading.cells import quoted, squeezed
from poblrm.tables.reading.choices import Choices, Question, Unanswered
from poblrm.tables.reading.sources import Source
from poblrm.tables.words.arm_names import ArmNames
from poblrm.tables.words.meanings import role_of
from poblrm.tables.words.side_rows import SideRows
from poblrm.trial import Cohort, Trial

_HEADER_ADVICE = (
    'the header needs "combination" (or a column for each of {factors}), and either '
    '"patients" and "dlts" for a row per cohort, or "dlt" for a row per patient'
)


@dataclass(frozen=True)
class Reading:
    """What was made of a listing, as far as it could be read."""

    cohorts: tuple[Cohort, ...] = ()
    """The cohorts in order of entry. There are none if there is an error."""
    columns: tuple[ColumnReading, ...] = ()
    """What each column was read as. There are none if the table could not be opened."""
    remarks: tuple[str, ...] = ()
    """What the user should know of how it was read, such as the rows that were left out."""
    error: InputError | None = None
    question: Question | None = None
    """The question, such as which sheet is meant, whose answer would get past this error."""

    @property
    def meanings(self) -> dict[str, str]:
        """What each heading was read as, apart from those that are in doubt."""
        return {column.name: column.meaning for column in self.columns if column.meaning}

    def checked(self) -> "Reading":
        """Return this reading, or raise its error if it has one."""
        if self.error:
            raise self.error
        return self


def examine_cohorts(source: Source, project: Project, choices: Choices | None = None) -> Reading:
    """Read a listing's cohorts, and say how it was read or why it could not be.

    Parameters
    ----------
    source
        The path of a CSV or XLSX file, or the text of a table.
    project
        Its grid and its trial say what the listing may hold. It is not changed.
    choices
        What the user has said about the listing. These come on top of the meanings of headings
        that the project remembers.

    Returns
    -------
    Reading
        Bad input is returned in its `error`, and not raised, so that the user can still be shown
        the columns.
    """
    choices = choices or Choices()
    factors = ", ".join(f'"{factor.name}"' for factor in project.grid.factors)
    header_advice = _HEADER_ADVICE.format(factors=factors)
    layout = None
    cohorts: tuple[Cohort, ...] = ()
    error = None
    question = None
    try:
        meanings = _remembered_meanings(project) | dict(choices.columns)
        headings = ListingHeadings(ArmNames(project.grid), meanings)
        layout, side_rows = open_listing(source, headings, choices, header_advice)
        _check_chosen_columns_exist(layout, choices)
        # Settle which columns give the dose, the arm, the order and the outcomes. Then have the
        # user say what any other column means, if it could matter.
        fit_columns(layout, project.trial)
        ask_about_the_rest(layout, randomised=bool(project.trial.control))
        check_columns(layout, missing_columns(layout), header_advice)
        entries = _checked_entries(layout, side_rows, project)
        cohorts = _cohorts(layout, entries, project)
    except InputError as refusal:
        error = refusal.within(source) if isinstance(source, Path) else refusal
        question = refusal.question if isinstance(refusal, Unanswered) else None
    if layout is None:
        return Reading(error=error, question=question)
    return Reading(cohorts, layout.readings(), layout.table.remarks_in_words(), error, question)


def _remembered_meanings(project: Project) -> dict[str, str]:
    """Return the meanings that the user gave to headings in earlier imports, if still valid."""
    meanings = {}
    for column in project.conduct.columns:
        try:
            role_of(column.meaning, project.grid)
        except InputError:
            continue  # It may name a factor that has since been renamed.
        meanings[column.heading] = column.meaning
    return meanings


def _check_chosen_columns_exist(layout: Layout, choices: Choices) -> None:
    """Raise `InputError` if the user has given a meaning to a heading that the listing lacks."""
    names = [column.name for column in layout.columns]
    for heading in choices.columns:
        if squeezed(heading) not in map(squeezed, names):
            present = ", ".join(quoted(name) for name in names)
            raise InputError(f"has no column {quoted(heading)}: it has {present}")


def _checked_entries(layout: Layout, side_rows: SideRows, project: Project) -> list[Entry]:
    """Return the listing's entries.

    Totals or footnotes that disagree with them add problems to the table, which the caller raises.
    """
    table = layout.table
    # Fill in the cells that a report prints only in the first row of a cohort or of a patient.
    fill_down(layout)
    totals = side_rows.totals + take_unnamed_total(layout)
    entries = read_entries(layout, project)
    table.raise_problems()
    _check_patient_limit(layout, entries)
    entry_cohorts = [entry.cohort for entry in entries]
    if not layout.per_patient:
        check_counts(layout, entry_cohorts)
    # A header that is repeated may start a second copy of the same data. A column of cohorts or of
    # patients would show the copies, by a label that comes twice. With neither, it is refused.
    if not layout.has_any("cohort", "patient"):
        cause = "begins a second table, which may repeat the first: keep one, or join them"
        for row in side_rows.repeated_headers:
            table.add_problem(row, cause)
    check_totals(layout, totals)
    check_footnotes(layout, side_rows.footnotes, entry_cohorts)
    return entries


def _check_patient_limit(layout: Layout, entries: list[Entry]) -> None:
    """Raise `InputError` at the row that takes the trial past the limit on patients."""
    patients = 0
    for entry in entries:
        patients += entry.cohort.enrolled
        if patients > limits.PATIENTS:
            cause = f"takes the trial past the limit of {limits.PATIENTS:,} patients"
            layout.table.add_problem(entry.row, cause)
            layout.table.raise_problems()


def _cohorts(layout: Layout, entries: list[Entry], project: Project) -> tuple[Cohort, ...]:
    """Return the cohorts that the entries make, in order of entry."""
    table = layout.table
    trial = project.trial
    if "cohort" in layout:
        groups = _labelled_groups(layout, entries, trial)
    else:
        groups = _unlabelled_groups(layout, entries, trial)
    table.raise_problems()
    cohorts = [
        checked_cohort(layout, project, group[0].row, cohort_fields(group, trial))
        for group in groups
    ]
    table.raise_problems()
    first_rows = [min(entry.row.number for entry in group) for group in groups]
    if first_rows != sorted(first_rows):
        table.remarks.append("The cohorts are put in order of entry, which is not the rows' order.")
    if trial.control and cohorts and not identifies_controls(layout):
        table.remarks.append("The table has no control patients.")
    return tuple(cohort for cohort in cohorts if cohort)


def _labelled_groups(layout: Layout, entries: list[Entry], trial: Trial) -> list[Group]:
    """Return the groups that the column of cohorts gives, in order of entry.

    Each must have one combination, and only one row of counts for it.
    """
    groups = group_by_label(entries)
    for group in groups:
        for previous, entry in pairwise(on_combination(group)):
            if entry.cohort.combination != previous.cohort.combination:
                fault = "has another combination"
            elif not layout.per_patient:
                fault = "is already"
            else:
                continue
            cause = f"cohort {quoted(entry.label)} {fault} in row {previous.row.number}"
            layout.table.add_problem(entry.row, cause)
    return sorted_by_label_and_start(layout.table, groups, trial)


def _unlabelled_groups(layout: Layout, entries: list[Entry], trial: Trial) -> list[Group]:
    """With no column of cohorts, put the entries in order, and return groups of neighbours."""
    if layout.per_patient and not layout.has_any("date", "order"):
        check_undated_patients(layout.table, entries, trial)
    groups_of_one = sorted_by_start(layout.table, [[entry] for entry in entries])
    ordered = [group[0] for group in groups_of_one]
    if layout.per_patient:
        return group_by_runs(ordered, trial)
    return group_with_controls(ordered, trial)
