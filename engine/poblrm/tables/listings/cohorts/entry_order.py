"""Puts a listing's cohorts in the order in which they entered the trial.

A design's rules look at the last cohort, so it must be the right one, however the listing is
sorted. The order comes from dates, from a column of order, from the cohorts' numbers, or else from
the rows. Where these disagree or leave it unclear, a problem is added to the table.

An *entry* is one patient or one row of counts, and a *group* is the entries of one cohort.

A *backfill* cohort is an extra one at a lower dose, beside those of the escalation. A problem that
is added to the table is raised later with any others, and stops the import.

An entry's `label` is its text in the column of cohorts, and `entry.cohort` holds its combination,
its date and whether it is backfill. `on_combination` leaves out the entries of control patients. A
*run* is consecutive patients who had the same combination. `cohort_number` reads 3 from a label
such as "Cohort 3" or "C", and `leading_number` also reads it from "3a".
"""

import re
from decimal import Decimal
from itertools import groupby, pairwise
from typing import NamedTuple

from poblrm.tables.listings.cohorts.grouping import Group, on_combination
from poblrm.tables.listings.rows.entries import Entry
from poblrm.tables.reading.cells import quoted
from poblrm.tables.reading.table import Table
from poblrm.tables.words.cohort_labels import cohort_number, leading_number
from poblrm.trial import Trial

Start = tuple[Decimal, ...]
"""When a group began: its first date, then its first value in the column of order.

Either part is left out if the group lacks it, so that the tuple may be empty.
"""

_ADVICE = "sort the rows in order of entry, or add each one's date"
_LONGEST_NUMBER = 20
"""The digits to which the numbers in an identifier are padded, so that they sort as text."""


class _Run(NamedTuple):
    """Patients in a row who had the same combination."""

    combination: int
    patients: int


def sorted_by_start(table: Table, groups: list[Group]) -> list[Group]:
    """Return the groups sorted by when they began, if all of them say so in the same way.

    Otherwise they stay as they are, and a problem is added if any that do say so are out of order.
    """
    starts = [_start(group) for group in groups]
    if all(starts) and len({len(start) for start in starts}) == 1:
        return sorted(groups, key=_start)
    dated = [group for group in groups if _start(group)]
    for earlier, later in pairwise(dated):
        if _start(later)[0] < _start(earlier)[0]:
            cause = f"is dated before row {earlier[0].row.number}, and other rows have no date"
            table.add_problem(later[0].row, f"{cause}: {_ADVICE}")
            break
    return groups


def sorted_by_label_and_start(table: Table, groups: list[Group], trial: Trial) -> list[Group]:
    """Return labelled cohorts in order of their numbers and of their dates, which must agree."""
    all_dated = all(_start(group) for group in groups)
    escalation = _without_backfill(groups)
    all_numbered = all(_number(group) is not None for group in escalation)
    if all_numbered and (all_dated or _numbers_give_order(groups)):
        ordered = _sorted_by_number_and_start(table, groups)
    else:
        if not all_dated:
            _check_rows_give_order(table, escalation)
        ordered = sorted_by_start(table, groups)
    _check_no_overlap(table, _without_backfill(ordered), trial)
    return ordered


def check_undated_patients(table: Table, patients: list[Entry], trial: Trial) -> None:
    """With no cohorts or dates, add a problem if something speaks against the rows' order.

    Nothing is checked unless every patient of the escalation has an identifier.
    """
    entries = [entry for entry in on_combination(patients) if not entry.cohort.backfill]
    if not entries or not all(entry.patient for entry in entries):
        return
    runs = _runs(entries)
    runs_by_identifier = _runs(sorted(entries, key=_identifier_key))
    # The last cohort may still be filling.
    # Identifiers are often given out in order of entry. They are believed if sorting by them puts
    # the patients into runs of at least a cohort's size.
    identifiers_give_cohorts = all(
        run.patients >= trial.cohort_size for run in runs_by_identifier[:-1]
    )
    if identifiers_give_cohorts and _combinations(runs_by_identifier) != _combinations(runs):
        cause = "the patients' identifiers give another order than the rows"
    elif _count_interrupted(runs, trial) > 1:  # One cohort may really have been cut short.
        cause = "the rows go back and forth between combinations, as if sorted by something else"
    else:
        return
    table.add_problem(entries[0].row, f"{cause}: {_ADVICE} or cohort")


def _start(group: Group) -> Start:
    """Return when a group began, as far as its rows say."""
    # A control patient may have been dosed at any time, so the combination's patients date it.
    entries = on_combination(group) or group
    days = [Decimal(each.cohort.date.toordinal()) for each in entries if each.cohort.date]
    orders = [each.order for each in entries if each.order is not None]
    return tuple(min(values) for values in (days, orders) if values)


def _number(group: Group) -> int | None:
    """Return the number in the group's label, or None if it has none."""
    return cohort_number(group[0].label)


def _without_backfill(groups: list[Group]) -> list[Group]:
    return [group for group in groups if not group[0].cohort.backfill]


def _sorted_by_number_and_start(table: Table, groups: list[Group]) -> list[Group]:
    """Return numbered cohorts in order, and add a problem if their dates give another."""
    by_number = _sorted_by_number(groups)
    by_start = sorted_by_start(table, by_number)
    pairs = zip(_without_backfill(by_number), _without_backfill(by_start), strict=True)
    for expected, actual in pairs:
        if actual is not expected:
            table.add_problem(
                actual[0].row,
                f"cohort {quoted(actual[0].label)} is dated before cohort "
                f"{quoted(expected[0].label)}: correct them, or have one column ignored",
            )
            return by_start
    # The two can now differ only in the backfill. If that has numbers of its own, they place it.
    numbers = {_number(group) for group in groups} - {None}
    return by_number if len(numbers) == len(groups) else by_start


def _sorted_by_number(groups: list[Group]) -> list[Group]:
    """Return the groups by number. Backfill with none stays behind the cohort that it follows."""
    keyed_groups = []
    previous_number = 0
    for group in groups:
        is_backfill = group[0].cohort.backfill
        number = _number(group) or (previous_number if is_backfill else 0)
        keyed_groups.append(((number, is_backfill), group))
        previous_number = number
    keyed_groups.sort(key=lambda pair: pair[0])
    return [group for _, group in keyed_groups]


def _numbers_give_order(groups: list[Group]) -> bool:
    """Return whether the cohorts' numbers give their order, and do not merely name their doses.

    Some trials call each dose a cohort, so that "Cohort 5" may have come before "Cohort 3". Numbers
    in order of entry all differ, and skip little: one gap is allowed, as in 1, 2, 4. If every
    number is also that of the cohort's combination, no gap is allowed.
    """
    escalation = _without_backfill(groups)
    if len({_number(group) for group in escalation}) < len(escalation):
        return False
    numbers = sorted({number for number in map(_number, groups) if number is not None})
    gaps = sum(1 for earlier, later in pairwise(numbers) if later - earlier > 1)
    same_as_doses = all(_number(group) == group[0].cohort.combination for group in escalation)
    return gaps == 0 if same_as_doses else gaps <= 1


def _check_rows_give_order(table: Table, groups: list[Group]) -> None:
    """Add a problem if two cohorts' rows are mixed, or their labels run backwards."""
    for earlier, later in pairwise(groups):
        earlier_number = leading_number(earlier[0].label)
        later_number = leading_number(later[0].label)
        backwards = (
            earlier_number is not None
            and later_number is not None
            and later_number < earlier_number
        )
        mixed = earlier[-1].row.number > later[0].row.number
        if mixed or backwards:
            labels = f"{quoted(later[0].label)} and {quoted(earlier[0].label)}"
            table.add_problem(
                later[0].row, f"the order of cohorts {labels} is not clear: {_ADVICE}"
            )
            return


def _check_no_overlap(table: Table, groups: list[Group], trial: Trial) -> None:
    """Add a problem if a cohort gains a whole cohort's worth of patients after the next began.

    Some trials call a dose a cohort, and add to it when they return to that dose.
    """
    for group, following in pairwise(groups):
        # Only the first part of a start is compared: the date, or with none the value of order.
        next_start = _start(following)[:1]
        if not next_start:
            continue
        late = [entry for entry in on_combination(group) if _start([entry])[:1] > next_start]
        # One late patient may be a replacement, so it takes two even where cohorts have only one.
        if len(late) >= max(trial.cohort_size, 2):
            cause = f"cohort {quoted(group[0].label)} goes on after the next has begun"
            advice = "mark these patients as backfill, or have the cohort column ignored"
            table.add_problem(late[0].row, f"{cause}: {advice}")


def _runs(patients: list[Entry]) -> list[_Run]:
    """Return the runs of one combination that the patients make, in the order given."""
    runs = groupby(entry.cohort.combination for entry in patients)
    return [_Run(combination, len(list(run))) for combination, run in runs]


def _combinations(runs: list[_Run]) -> list[int]:
    return [run.combination for run in runs]


def _count_interrupted(runs: list[_Run], trial: Trial) -> int:
    """Return how many runs are short of a cohort, and have a combination that comes back later."""
    combinations = _combinations(runs)
    return sum(
        1
        for index, run in enumerate(runs)
        if run.patients < trial.cohort_size and run.combination in combinations[index + 1 :]
    )


def _identifier_key(entry: Entry) -> list[str]:
    """Return a key that sorts patients by identifier, with "P9" before "P10"."""
    identifier = entry.patient.identifier if entry.patient else ""
    parts = re.split(r"(\d+)", identifier.casefold())  # "p", "10" and "" for "P10".
    return [part.zfill(_LONGEST_NUMBER) for part in parts]
