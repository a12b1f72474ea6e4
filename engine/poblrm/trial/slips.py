"""What looks like a slip in entering the cohorts. It may be right, so it is only a warning."""

import datetime
from collections.abc import Iterator, Sequence

from poblrm.trial.cohorts import Cohort
from poblrm.values import listed

_MOST_NAMED = 3


def entry_warnings(cohorts: Sequence[Cohort]) -> list[str]:
    """Sentences. The latest are named."""
    found = []
    for slips, noun in ((list(_dates(cohorts)), "date"), (list(_repeats(cohorts)), "identifier")):
        found += slips[-_MOST_NAMED:]
        if (more := len(slips) - _MOST_NAMED) > 0:
            found.append(f"The same goes for {more} more {noun}{'s' * (more > 1)}.")
    return found


def _dates(cohorts: Sequence[Cohort]) -> Iterator[str]:
    before: list[tuple[int, datetime.date, datetime.date | None]] = []
    for number, cohort in enumerate(cohorts, 1):
        doses = [each.date for each in cohort.listing if each.date]
        if not (dates := [*doses, *filter(None, [cohort.date])]):
            continue
        if cohort.date and doses and cohort.date < min(doses):
            yield f"Cohort {number} is dated {cohort.date}, before its first dose on {min(doses)}."
        if before:
            # Backfill runs beside the escalation, so it need only follow the trial's beginning.
            other, began, dated = before[0 if cohort.backfill else -1]
            pairs = [(min(dates), began), (None if cohort.backfill else cohort.date, dated)]
            if wrong := [(own, theirs) for own, theirs in pairs if own and theirs and own < theirs]:
                yield (
                    f"The dates are out of order: cohort {number} has {wrong[0][0]}, and cohort "
                    f"{other} has {wrong[0][1]}."
                )
        if not cohort.backfill:
            before.append((number, min(dates), cohort.date))


def _repeats(cohorts: Sequence[Cohort]) -> Iterator[str]:
    seen: dict[str, list[tuple[str, int]]] = {}
    for number, cohort in enumerate(cohorts, 1):
        for patient in cohort.listing:
            key = "".join(patient.identifier.casefold().split())
            # A spreadsheet drops the zeros of "007".
            key = key.lstrip("0") if key.isdigit() else key
            seen.setdefault(key, []).append((patient.identifier, number))
    for places in seen.values():
        if len(places) > 1:
            numbers = list(dict.fromkeys(str(number) for _, number in places))
            yield (
                f'Patient "{places[0][0]}" is listed {len(places)} times, in '
                f"cohort{'s' * (len(numbers) > 1)} {listed(numbers)}, and is counted each time."
            )
