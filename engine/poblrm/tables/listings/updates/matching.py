"""Finds which patients and cohorts of a new listing the trial already has.

`existing` is always the trial's cohorts, and `imported` the listing's. A cohort's `listing` holds
its named patients, and is empty if it has only counts. Patients are matched by their identifiers.
Cohorts are matched by the patients that they share, or else by their places in the order of entry.
"""

from collections.abc import Sequence
from typing import NamedTuple

from poblrm.tables.reading.cells import squeezed
from poblrm.trial import Cohort, Patient


class PlacedPatient(NamedTuple):
    """A patient, with the index of the patient's cohort."""

    cohort_index: int
    patient: Patient


def patient_key(patient: Patient) -> str:
    """Return an identifier without case or spaces, or the zeros that a spreadsheet drops: "007"."""
    key = squeezed(patient.identifier)
    return key.lstrip("0") if key.isdigit() else key


def patients_by_key(cohorts: Sequence[Cohort]) -> dict[str, PlacedPatient]:
    """Return all the named patients of these cohorts."""
    return {
        patient_key(patient): PlacedPatient(index, patient)
        for index, cohort in enumerate(cohorts)
        for patient in cohort.listing
    }


def match_cohorts(
    existing: Sequence[Cohort], imported: Sequence[Cohort], by_place: bool = True
) -> list[int | None]:
    """Return for each imported cohort the index of the same existing one, or None if it is new.

    The two must have the same combination, and no existing cohort is matched twice. `by_place`
    allows a match by place alone, where one of the two does not name its patients.
    """
    existing_patients = patients_by_key(existing)
    matches: list[int | None] = []
    for place, cohort in enumerate(imported):
        keys = [patient_key(patient) for patient in cohort.listing]
        candidates = [
            existing_patients[key].cohort_index for key in keys if key in existing_patients
        ]
        if by_place and place < len(existing) and not (existing[place].listing and cohort.listing):
            candidates.append(place)
        suitable = [
            index
            for index in candidates
            if index not in matches and existing[index].combination == cohort.combination
        ]
        matches.append(suitable[0] if suitable else None)
    return matches


def overlaps(existing: Sequence[Cohort], imported: Sequence[Cohort]) -> bool:
    """Return whether a patient is in both, and would count twice if one were added to the other."""
    return not patients_by_key(existing).keys().isdisjoint(patients_by_key(imported))


def is_cumulative(existing: Sequence[Cohort], imported: Sequence[Cohort]) -> bool:
    """Return whether the listing plainly has all of the trial so far. True for an empty trial."""
    imported_patients = patients_by_key(imported)
    for place, cohort in enumerate(existing):
        if cohort.listing and imported_patients:
            is_there = all(patient_key(each) in imported_patients for each in cohort.listing)
        else:
            is_there = place < len(imported) and _could_become(cohort, imported[place])
        if not is_there:
            return False
    return True


def _could_become(old: Cohort, new: Cohort) -> bool:
    """Return whether the new counts are the old ones, with at most some pending ones settled.

    A cohort's `patients` counts only those with a known outcome. So 0 DLTs in 2 patients, with 1
    pending, could become 0 or 1 in 3, but not 2 in 3, or 0 in 4.
    """
    new_dlts = new.dlts - old.dlts
    settled = new.patients - old.patients
    new_control_dlts = new.control_dlts - old.control_dlts
    settled_controls = new.control_patients - old.control_patients
    return (
        old.combination == new.combination
        and 0 <= new_dlts <= settled <= old.pending
        and 0 <= new_control_dlts <= settled_controls <= old.control_pending
    )
