"""Puts cohorts in order of entry. The rules look at the last one, so it must be the right one."""

import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import groupby, pairwise

from poblrm.tables.listings.cohorts.grouping import Entry, Group, treated
from poblrm.tables.listings.columns.column import Column
from poblrm.tables.reading.cells import folded, number, quoted
from poblrm.tables.reading.table import Table
from poblrm.tables.words.cell_words import is_missing
from poblrm.trial import Trial

When = tuple[Decimal, ...]

_NUMBERED = re.compile(r"(?:cohort|coh|c)?[ _#.-]*?0*(\d{1,6})(?:\.0+)?( ?[:(].*| - .*| back.*)?")
_LETTERED = re.compile(r"(?:cohort )?([a-z])")
_SUFFIXED = re.compile(r"(?:.*cohort|coh|c)? ?(\d{1,6})(?:[a-z]|\.\d+)?")
_NUMERALS = (
    "i ii iii iv v vi vii viii ix x xi xii",
    "first second third fourth fifth sixth seventh eighth ninth tenth",
    "1st 2nd 3rd 4th 5th 6th 7th 8th 9th 10th",
)
_ADVICE = "sort the rows in order of entry, or add each one's date"


def cohort_number(label: str) -> int | None:
    plain = folded(label)
    for names in _NUMERALS:
        if (word := plain.replace("cohort", "").strip()) in names.split():
            return names.split().index(word) + 1
    if match := _LETTERED.fullmatch(plain):
        return ord(match[1]) - ord("a") + 1
    match = None if re.search(r"(^| )-\d", plain) else _NUMBERED.fullmatch(plain)
    return int(match[1]) if match else None


def order_keys(table: Table, column: Column) -> dict[int, Decimal]:
    """By row number, from numbers or from dates whose order is the same however they are read."""
    rows = [row for row in table.rows if not is_missing(row.cell(column.index).text)]
    texts = {row.number: row.cell(column.index).text for row in rows}
    if column.numbers:
        return {at: value for at, text in texts.items() if (value := number(text)) is not None}
    options = {at: column.dates.options(text) for at, text in texts.items()}
    for row in rows:
        if not options[row.number]:
            table.note(row, f"{quoted(texts[row.number])} is not a date or a number", column.index)
            return {}
    habits = sorted(set.intersection(*map(set, options.values()))) if rows else []
    keys = [
        {at: Decimal(found[habit].toordinal()) for at, found in options.items()} for habit in habits
    ]
    orders = {tuple(sorted(each, key=each.__getitem__)) for each in keys}
    if len(orders) != 1 and rows:
        # One reading that leaves the rows as they stand is no coincidence.
        keys = [each for each in keys if list(each.values()) == sorted(each.values())]
        if not keys:
            cause = "has dates whose day cannot be told from the month: write them as YYYY-MM-DD"
            table.note(rows[0], cause, column.index)
    return keys[0] if keys else {}


def in_order(table: Table, groups: list[Group]) -> list[Group]:
    """By date, if there are dates."""
    times = [_when(group) for group in groups]
    if all(times) and len({len(each) for each in times}) == 1:
        return sorted(groups, key=_when)
    dated = [group for group in groups if _when(group)]
    for before, group in pairwise(dated):
        if _when(group)[0] < _when(before)[0]:
            cause = f"is dated before row {before[0].row.number}, and other rows have no date"
            table.note(group[0].row, f"{cause}: {_ADVICE}")
            break
    return groups


def labelled_in_order(table: Table, groups: list[Group], trial: Trial) -> list[Group]:
    """By the cohorts' numbers and by their dates, which must agree."""
    dated = all(map(_when, groups))
    main = [group for group in groups if not group[0].cohort.backfill]
    numbers = [cohort_number(group[0].label) for group in main]
    if None in numbers or not (dated or _are_places(groups)):
        if not dated:
            _check_unnumbered(table, main)
        found = in_order(table, groups)
    else:
        numbered = _by_number(groups)
        found = in_order(table, numbered)
        sequences = ([each for each in side if each in main] for side in (numbered, found))
        for expected, group in zip(*sequences, strict=True):
            if group is not expected:
                names = quoted(group[0].label), quoted(expected[0].label)
                cause = "cohort {} is dated before cohort {}".format(*names)
                table.note(group[0].row, f"{cause}: correct them, or have one column ignored")
                break
        else:
            # Backfill that has a number of its own keeps that place.
            if len({cohort_number(group[0].label) for group in groups} - {None}) == len(groups):
                found = numbered
    _check_returns(table, [group for group in found if group in main], trial)
    return found


def check_undated(table: Table, patients: Sequence[Entry], trial: Trial) -> None:
    """With no cohorts or dates, the rows' order is taken unless something speaks against it."""
    entries = [each for each in treated(list(patients)) if not each.cohort.backfill]
    if not entries or not all(each.patient for each in entries):
        return
    by_name = sorted(
        entries, key=lambda each: _natural(each.patient.identifier if each.patient else "")
    )
    runs, other = _runs(entries), _runs(by_name)
    short = [
        at
        for at, (arm, size) in enumerate(runs)
        if size < trial.cohort_size and any(arm == later for later, _ in runs[at + 1 :])
    ]
    whole = all(size >= trial.cohort_size for _, size in other[:-1])
    if whole and [arm for arm, _ in other] != [arm for arm, _ in runs]:
        cause = "the patients' identifiers give another order than the rows"
    elif len(short) > 1:
        cause = "the rows go back and forth between combinations, as if sorted by something else"
    else:
        return
    table.note(entries[0].row, f"{cause}: {_ADVICE} or cohort")


def _when(group: Group) -> When:
    # A control patient may have been dosed at any time, so the combination's patients date it.
    entries = treated(group) or group
    days = [Decimal(each.cohort.date.toordinal()) for each in entries if each.cohort.date]
    places = [each.place for each in entries if each.place is not None]
    return tuple(min(found) for found in (days, places) if found)


def _by_number(groups: list[Group]) -> list[Group]:
    """Backfill with no number stays behind the cohort that it follows in the table."""
    keys, last = [], 0
    for group in groups:
        last = cohort_number(group[0].label) or (last if group[0].cohort.backfill else 0)
        keys.append((last, group[0].cohort.backfill))
    return [groups[at] for at in sorted(range(len(groups)), key=keys.__getitem__)]


def _are_places(groups: list[Group]) -> bool:
    """Numbers with gaps, or those of the combinations, may name doses and not turns."""
    found = [(cohort_number(group[0].label), group[0].cohort) for group in groups]
    numbers = sorted({number for number, _ in found if number is not None})
    main = [(number, cohort.combination) for number, cohort in found if not cohort.backfill]
    doses = all(number == combination for number, combination in main)
    steps = [b - a for a, b in pairwise(numbers)]
    return len({number for number, _ in main}) == len(main) and (
        steps.count(1) >= len(steps) - 1 and not (doses and max(steps, default=1) > 1)
    )


def _check_unnumbered(table: Table, groups: list[Group]) -> None:
    for before, group in pairwise(groups):
        earlier, later = (_leading_number(each[0].label) for each in (before, group))
        mixed = before[-1].row.number > group[0].row.number
        if mixed or (earlier is not None and later is not None and later < earlier):
            names = quoted(group[0].label), quoted(before[0].label)
            cause = "the order of cohorts {} and {} is not clear".format(*names)
            table.note(group[0].row, f"{cause}: {_ADVICE}")
            return


def _leading_number(label: str) -> int | None:
    match = _SUFFIXED.fullmatch(label)
    return int(match[1]) if match else cohort_number(label)


def _check_returns(table: Table, groups: list[Group], trial: Trial) -> None:
    """Some trials call a dose a cohort, and add to it when they return to that dose."""
    for group, following in pairwise(groups):
        if start := _when(following)[:1]:
            late = [each for each in treated(group) if _when([each])[:1] > start]
            if len(late) >= max(trial.cohort_size, 2):
                cause = f"cohort {quoted(group[0].label)} goes on after the next has begun"
                advice = "mark these patients as backfill, or have the cohort column ignored"
                table.note(late[0].row, f"{cause}: {advice}")


def _runs(entries: Sequence[Entry]) -> list[tuple[int, int]]:
    return [(arm, len([*run])) for arm, run in groupby(each.cohort.combination for each in entries)]


def _natural(text: str) -> list[str]:
    return [part.zfill(20) for part in re.split(r"(\d+)", text.casefold())]
