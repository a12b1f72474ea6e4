"""Imports cohorts from a CSV or XLSX file, or from the clipboard: all of them, or none."""

import contextlib
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from poblrm import limits
from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.tables.listings.cohorts.entry_order import check_undated, in_order, labelled_in_order
from poblrm.tables.listings.cohorts.grouping import (
    Entry,
    Group,
    by_label,
    by_runs,
    merged,
    treated,
    with_controls,
)
from poblrm.tables.listings.columns.doubts import ask_about_the_rest
from poblrm.tables.listings.columns.layout import ColumnReading, Layout, ListingHeadings
from poblrm.tables.listings.columns.trial_columns import (
    finds_controls,
    fit_columns,
    missing_columns,
)
from poblrm.tables.listings.opening import check_columns, note_missing, open_listing
from poblrm.tables.listings.reshaping import fill_down
from poblrm.tables.listings.rows.counts import (
    check_footnotes,
    check_sizes,
    check_totals,
    take_unnamed_total,
)
from poblrm.tables.listings.rows.entries import CohortRows
from poblrm.tables.reading.cells import quoted, squeezed
from poblrm.tables.reading.choices import Choices, Question, Unanswered
from poblrm.tables.reading.table import Source
from poblrm.tables.words.arm_names import ArmNames
from poblrm.tables.words.meanings import role_of
from poblrm.tables.words.side_rows import SideRows
from poblrm.trial import Cohort, Trial

_NEEDED = (
    'the header needs "combination" (or a column for each of {factors}), and either '
    '"patients" and "dlts" for a row per cohort, or "dlt" for a row per patient'
)


@dataclass(frozen=True)
class Reading:
    """What was made of a listing, as far as it could be read."""

    cohorts: tuple[Cohort, ...] = ()
    columns: tuple[ColumnReading, ...] = ()
    remarks: tuple[str, ...] = ()
    error: InputError | None = None
    question: Question | None = None
    """An answer to it would end the error."""

    @property
    def meanings(self) -> dict[str, str]:
        """What each heading was read as."""
        return {each.name: each.meaning for each in self.columns if each.meaning}

    def checked(self) -> "Reading":
        if self.error:
            raise self.error
        return self


def examine_cohorts(source: Source, project: Project, choices: Choices | None = None) -> Reading:
    """The choices come on top of the meanings that the project remembers."""
    choices, layout = choices or Choices(), None
    needed = _NEEDED.format(factors=", ".join(f'"{each.name}"' for each in project.grid.factors))
    try:
        headings = ListingHeadings(
            ArmNames(project.grid), _remembered(project) | {**choices.columns}
        )
        layout, side = open_listing(source, headings, choices, needed)
        _check_chosen(layout, choices)
        fit_columns(layout, project.trial)
        ask_about_the_rest(layout, bool(project.trial.control))
        note_missing(layout, missing_columns(layout), needed)
        check_columns(layout)
        found = Reading(_cohorts(layout, side, project))
    except InputError as error:
        question = error.question if isinstance(error, Unanswered) else None
        found = Reading(
            error=error.within(source) if isinstance(source, Path) else error, question=question
        )
    if not layout:
        return found
    return replace(found, columns=layout.readings(), remarks=layout.table.remarks_in_words())


def _remembered(project: Project) -> dict[str, str]:
    found = {}
    for each in project.conduct.columns:
        with contextlib.suppress(InputError):  # It may name a factor that has since been renamed.
            role_of(each.meaning, project.grid)
            found[each.heading] = each.meaning
    return found


def _check_chosen(layout: Layout, choices: Choices) -> None:
    names = [column.name for column in layout.columns]
    for heading in choices.columns:
        if squeezed(heading) not in map(squeezed, names):
            raise InputError(
                f"has no column {quoted(heading)}: it has {', '.join(map(quoted, names))}"
            )


def _cohorts(layout: Layout, side: SideRows, project: Project) -> tuple[Cohort, ...]:
    table, trial = layout.table, project.trial
    fill_down(layout)
    totals = side.totals + take_unnamed_total(layout)
    rows = CohortRows(layout, project)
    entries = rows.entries()
    table.check()
    _check_limit(layout, entries)
    if not layout.per_patient:
        check_sizes(layout, [entry.cohort for entry in entries])
    for row in side.restarts if not any(each in layout for each in ("cohort", "patient")) else ():
        table.note(row, "begins a second table, which may repeat the first: keep one, or join them")
    check_totals(layout, totals)
    counts = {
        "not_evaluable": sum(each.cohort.not_evaluable for each in entries),
        "pending": sum(each.cohort.pending + each.cohort.control_pending for each in entries),
    }
    check_footnotes(layout, side.footnotes, counts)
    groups = _groups(layout, entries, trial)
    table.check()
    cohorts = [rows.cohort(group[0].row, merged(group, trial)) for group in groups]
    table.check()
    starts = [min(each.row.number for each in group) for group in groups]
    if starts != sorted(starts):
        table.remarks.append("The cohorts are put in order of entry, which is not the rows' order.")
    if trial.control and cohorts and not finds_controls(layout):
        table.remarks.append("The table has no control patients.")
    return tuple(filter(None, cohorts))


def _groups(layout: Layout, entries: list[Entry], trial: Trial) -> list[Group]:
    table = layout.table
    if "cohort" not in layout:
        if layout.per_patient and "date" not in layout and "order" not in layout:
            check_undated(table, entries, trial)
        ordered = [entry for (entry,) in in_order(table, [[entry] for entry in entries])]
        return by_runs(ordered, trial) if layout.per_patient else with_controls(ordered, trial)
    groups = by_label(entries)
    for group in groups:
        for before, entry in pairwise(treated(group)):
            same = entry.cohort.combination == before.cohort.combination
            if not (same and layout.per_patient):
                fault = "is already" if same else "has another combination"
                table.note(
                    entry.row, f"cohort {quoted(entry.label)} {fault} in row {before.row.number}"
                )
    return labelled_in_order(table, groups, trial)


def _check_limit(layout: Layout, entries: list[Entry]) -> None:
    patients = 0
    for entry in entries:
        patients += entry.cohort.enrolled
        if patients > limits.PATIENTS:
            cause = f"takes the trial past the limit of {limits.PATIENTS:,} patients"
            layout.table.note(entry.row, cause)
            layout.table.check()
