"""Warnings about likely mistakes in the entered cohorts: odd dates, and patients listed twice.

Such data may be right, so they are never refused. The warnings are shown with the recommendation.
Cohorts are numbered from 1, in the order of their entry.
"""

import datetime
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from poblrm.trial.cohorts import Cohort
from poblrm.values import listed

_MOST_NAMED = 3
"""How many warnings of one kind are given in full. The rest are only counted."""


class _CohortDates(NamedTuple):
    """The dates by which one cohort is compared with another."""

    number: int
    earliest: datetime.date
    """The earliest of the cohort's own date and its patients' first doses."""
    own: datetime.date | None
    """The date that was entered for the cohort as a whole."""


class _Appearance(NamedTuple):
    """One place where a patient is listed."""

    identifier: str
    cohort_number: int


def entry_warnings(cohorts: Sequence[Cohort]) -> list[str]:
    """Return sentences on dates that are out of order, and then on repeated patients."""
    return [
        *_shortened(list(_date_warnings(cohorts)), "date"),
        *_shortened(list(_repeated_patient_warnings(cohorts)), "identifier"),
    ]


def _shortened(warnings: list[str], noun: str) -> list[str]:
    """Return the last few warnings, and a sentence that counts the others."""
    unnamed = len(warnings) - _MOST_NAMED
    if unnamed <= 0:
        return warnings
    nouns = noun if unnamed == 1 else f"{noun}s"
    return [*warnings[-_MOST_NAMED:], f"The same goes for {unnamed} more {nouns}."]


def _date_warnings(cohorts: Sequence[Cohort]) -> Iterator[str]:
    """Yield a sentence for each cohort dated before its first dose, or before an earlier cohort."""
    escalation: list[_CohortDates] = []  # The dated cohorts so far, without any backfill.
    for number, cohort in enumerate(cohorts, 1):
        first_doses = [patient.date for patient in cohort.listing if patient.date]
        every_date = [*first_doses, cohort.date] if cohort.date else first_doses
        if not every_date:
            continue
        if cohort.date and first_doses and cohort.date < min(first_doses):
            yield (
                f"Cohort {number} is dated {cohort.date}, "
                f"before its first dose on {min(first_doses)}."
            )
        if cohort.backfill:
            # A backfill cohort is an extra one that runs beside the escalation, so it need only
            # follow the trial's beginning.
            if escalation:
                dates = _CohortDates(number, min(every_date), own=None)
                yield from _order_warning(escalation[0], dates)
        else:
            dates = _CohortDates(number, min(every_date), cohort.date)
            if escalation:
                yield from _order_warning(escalation[-1], dates)
            escalation.append(dates)


def _order_warning(earlier: _CohortDates, later: _CohortDates) -> Iterator[str]:
    """Yield one sentence if the cohort that was entered later has the earlier date."""
    for later_date, earlier_date in ((later.earliest, earlier.earliest), (later.own, earlier.own)):
        if later_date and earlier_date and later_date < earlier_date:
            yield (
                f"The dates are out of order: cohort {later.number} has {later_date}, and cohort "
                f"{earlier.number} has {earlier_date}."
            )
            return


def _repeated_patient_warnings(cohorts: Sequence[Cohort]) -> Iterator[str]:
    """Yield a sentence for each patient who is listed more than once."""
    by_patient: dict[str, list[_Appearance]] = {}
    for number, cohort in enumerate(cohorts, 1):
        for patient in cohort.listing:
            key = _comparable(patient.identifier)
            by_patient.setdefault(key, []).append(_Appearance(patient.identifier, number))
    for appearances in by_patient.values():
        if len(appearances) > 1:
            numbers = sorted({each.cohort_number for each in appearances})
            noun = "cohort" if len(numbers) == 1 else "cohorts"
            yield (
                f'Patient "{appearances[0].identifier}" is listed {len(appearances)} times, in '
                f"{noun} {listed(map(str, numbers))}, and is counted each time."
            )


def _comparable(identifier: str) -> str:
    """Return the identifier in lower case and without spaces, so that its spellings match."""
    key = "".join(identifier.casefold().split())
    # A spreadsheet drops the zeros of "007".
    return key.lstrip("0") if key.isdigit() else key
