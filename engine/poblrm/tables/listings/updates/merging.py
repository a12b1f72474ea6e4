"""Makes a trial's new cohorts from those that it has and those of a new listing.

`existing` is always the trial's cohorts, and `imported` the listing's. A cohort's `listing` holds
its named patients, and is empty if it has only counts. Where the two differ, the listing's outcomes
are taken. What the user typed and the listing leaves out, such as a date or a note, is kept.

A *backfill* cohort is an extra one at a lower dose, beside those of the escalation.

`match_cohorts` gives, for each imported cohort, the index of the same existing one, or None if it
is new. Two cohorts are the same if they have one combination and share a patient. Unless `by_place`
is False, the same place in the order of entry will do where one of them has only counts. `edit` and
`with_patients` return changed copies.
"""

from collections.abc import Sequence

from poblrm.tables.listings.updates.matching import match_cohorts, patient_key, patients_by_key
from poblrm.trial import Cohort, Patient, counts_of

_COUNT_FIELDS = tuple(counts_of(()))
"""The names of a cohort's counts: "patients", "dlts" and so on."""


def updated(
    existing: Sequence[Cohort], imported: Sequence[Cohort], *, has_backfill: bool
) -> tuple[Cohort, ...]:
    """Return the listing's cohorts, with whatever the trial knows of them that it leaves out.

    This is for a listing of the whole trial: anything that it lacks is removed. `has_backfill` says
    that it has a column for backfill, which then overrules what the trial says of which cohorts are
    backfill.
    """
    matches = match_cohorts(existing, imported)
    return tuple(
        cohort if index is None else _merged_cohort(existing[index], cohort, has_backfill)
        for index, cohort in zip(matches, imported, strict=True)
    )


def supplemented(existing: Sequence[Cohort], imported: Sequence[Cohort]) -> tuple[Cohort, ...]:
    """Return the trial with the listing's patients added or updated, and with none removed."""
    imported_patients = patients_by_key(imported)
    matches = match_cohorts(existing, imported, by_place=False)
    cohorts = []
    for index, old in enumerate(existing):
        unlisted = [each for each in old.listing if patient_key(each) not in imported_patients]
        if index in matches:
            new = imported[matches.index(index)]
            if unlisted:
                new = new.with_patients([*unlisted, *new.listing])
            cohorts.append(_merged_cohort(old, new, has_backfill=False))
        elif unlisted:
            cohorts.append(old.with_patients(unlisted))
        elif not old.listing:
            cohorts.append(old)
        # Otherwise the listing has moved all of this cohort's patients to other cohorts.
    cohorts += [new for new, index in zip(imported, matches, strict=True) if index is None]
    return tuple(cohorts)


def _merged_cohort(old: Cohort, new: Cohort, has_backfill: bool) -> Cohort:
    """Return the trial's cohort, brought up to date with the listing's version of it."""
    backfill = new.backfill or (old.backfill and not has_backfill)
    counts = {field: getattr(new, field) for field in _COUNT_FIELDS}
    same_counts = all(getattr(old, field) == count for field, count in counts.items())
    # If the counts agree and there are no two lists of patients to compare, the trial's cohort
    # stays.
    if same_counts and not (old.listing and new.listing):
        return old.edit(backfill=backfill)
    # A cohort's date that is none of its patients' dates must have been typed, and so is kept. Any
    # other gives way to the listing's date, if that has one.
    date_was_typed = old.date and old.listing and all(each.date != old.date for each in old.listing)
    return old.edit(
        **counts,
        listing=_merged_patients(old.listing, new.listing),
        backfill=backfill,
        date=old.date if date_was_typed else (new.date or old.date),
        note=new.note or old.note,
        override_reason=new.override_reason or old.override_reason,
    )


def _merged_patients(old: Sequence[Patient], new: Sequence[Patient]) -> list[Patient]:
    """Return the listing's patients: first those that the cohort had, in its order, then the rest.

    A patient whom it had keeps the spelling of the identifier, and any date or note not replaced.
    """
    old_by_key = {patient_key(patient): patient for patient in old}
    places = {key: place for place, key in enumerate(old_by_key)}
    patients = []
    for patient in sorted(new, key=lambda each: places.get(patient_key(each), len(places))):
        known = old_by_key.get(patient_key(patient))
        if known:
            patient = patient.edit(
                identifier=known.identifier,
                date=patient.date or known.date,
                note=patient.note or known.note,
            )
        patients.append(patient)
    return patients
