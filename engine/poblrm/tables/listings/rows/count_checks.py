"""Checks that the counts in a row per cohort are really each cohort's own.

Patients' numbers, running totals and a row of sums would all pass for cohorts. Each check looks at
the cohorts as they were read, in the rows' order. If they look like one of these, it stops the
import: `layout.ask` has the user say what a column means.

The *layout* is the table with a *role* for each column that is read, such as "dlts" or "date".

The role "patients" counts those who are evaluable, and "treated" all who were dosed. `is_headed`
tests a column's whole heading, in lower case and without punctuation.
"""

from collections.abc import Sequence
from itertools import combinations, pairwise

from poblrm.tables.listings.columns.column import Column
from poblrm.tables.listings.columns.layout import Layout
from poblrm.trial import Cohort

# The fewest rows in which each pattern is suspected, since a short real trial may show it by
# chance. They are rules of thumb, and decide only whether the import is stopped.
_ROWS_COUNTING_FROM_ONE = 6
_ROWS_OF_RUNNING_TOTALS = 4
_ROWS_OF_RUNNING_TOTALS_IF_SO_HEADED = 3
_ROWS_ABOVE_A_SUM = 3

_USUAL_COHORT_SIZE = 3
"""A row with fewer patients than this may be only a part of a cohort."""


def check_counts(layout: Layout, cohorts: Sequence[Cohort]) -> None:
    """Add a problem to the table for each way in which the counts look like something else.

    `cohorts` has one for each row that was read. Nothing is checked with fewer than two, or with no
    column that counts patients.
    """
    if not layout.has_any("patients", "treated") or len(cohorts) < 2:
        return
    size_column = layout["patients"] if "patients" in layout else layout["treated"]
    if _numbers_patients(layout, size_column, cohorts):
        layout.ask(size_column, "seems to number the patients, and not to count them")
    if _tallies_by_outcome(layout, cohorts):
        layout.ask(layout["dlts"], "may count DLTs, or say whether all of a row's patients had one")
    if _ends_with_sums(cohorts) and not layout.has_any("cohort", "date"):
        advice = 'call it "Total", or add a column of cohort numbers'
        layout.table.add_problem(
            layout.table.rows[-1], f"has the sums of the rows above it: {advice}"
        )
    if _has_running_totals(layout, size_column, cohorts):
        doubt = "has numbers that seem to be running totals, and not each cohort's own"
        layout.ask(size_column, doubt)


def _numbers_patients(layout: Layout, size_column: Column, cohorts: Sequence[Cohort]) -> bool:
    """Return whether each row seems to be one patient, whose number was taken for a count.

    No row may have more than one DLT. The counts must then be 1, 2, 3 and so on, or else rise in
    every row beside a column that is headed "DLT", in the singular.
    """
    has_two_counts = "patients" in layout and "treated" in layout
    if has_two_counts or any(cohort.dlts > 1 for cohort in cohorts):
        return False
    sizes = [cohort.patients for cohort in cohorts]
    if len(sizes) >= _ROWS_COUNTING_FROM_ONE and sizes == list(range(1, len(sizes) + 1)):
        return True
    repeats_a_dose = len({cohort.combination for cohort in cohorts}) < len(cohorts)
    return (
        all(earlier < later for earlier, later in pairwise(sizes))
        and layout["dlts"].is_headed("dlt")
        and (repeats_a_dose or size_column.is_headed("patients", "n"))
    )


def _tallies_by_outcome(layout: Layout, cohorts: Sequence[Cohort]) -> bool:
    """Return whether a dose may have one row for its patients with a DLT, and one for the rest.

    In such a table, "DLT 1, N 2" means that both patients had a DLT, and not one of the two. The
    sign is two neighbouring rows at one dose, with a 0 and a 1, of which one is small for a cohort.
    """
    dlts = layout["dlts"]
    if "cohort" in layout or not (dlts.is_flag and dlts.is_headed("dlt", "toxicity")):
        return False
    return any(
        first.combination == second.combination
        and {first.dlts, second.dlts} == {0, 1}
        and min(first.patients, second.patients) < _USUAL_COHORT_SIZE
        for first, second in pairwise(cohorts)
    )


def _ends_with_sums(cohorts: Sequence[Cohort]) -> bool:
    """Return whether the last row's counts are the sums of those above it."""
    *above, last = cohorts
    return (
        len(above) >= _ROWS_ABOVE_A_SUM
        and last.patients == sum(cohort.patients for cohort in above)
        and last.dlts == sum(cohort.dlts for cohort in above)
    )


def _has_running_totals(layout: Layout, size_column: Column, cohorts: Sequence[Cohort]) -> bool:
    """Return whether the counts only ever grow: over the whole trial, or at each combination.

    Over the whole trial, each row must add at least two patients. Growth at each combination counts
    only if both columns are headed "total".
    """
    headed_total = size_column.heading.has_word("total")
    enough_rows = _ROWS_OF_RUNNING_TOTALS_IF_SO_HEADED if headed_total else _ROWS_OF_RUNNING_TOTALS
    grows_by_cohorts = all(
        later.patients - earlier.patients > 1 and later.dlts >= earlier.dlts
        for earlier, later in pairwise(cohorts)
    )
    if grows_by_cohorts and len(cohorts) >= enough_rows:
        return True
    if not (headed_total and layout["dlts"].heading.has_word("total")):
        return False
    grows_on_return = [
        later.patients > earlier.patients and later.dlts >= earlier.dlts
        for earlier, later in combinations(cohorts, 2)
        if earlier.combination == later.combination
    ]
    return bool(grows_on_return) and all(grows_on_return)
