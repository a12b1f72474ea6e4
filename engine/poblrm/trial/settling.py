"""The arrival of pending outcomes.

A pending patient has been dosed, but the outcome is not yet known. To *settle* a cohort is to fill
in such outcomes. That corrects nothing that was known, so the trial's log takes it as ordinary
data entry, where any other change to a cohort is an amendment and needs a reason.

A cohort holds either counts alone, or also a *listing* of its patients. Both kinds are handled.

In a cohort's counts, `patients` are those with a known outcome, and `dlts` are those of them with a
dose-limiting toxicity. The fields that begin with `control_` count the control's patients.
`waiting` is the number pending on both arms, and `enrolled` is everybody who was dosed.
"""

from collections.abc import Sequence

from poblrm.trial.cohorts import Cohort, Outcome, Patient, counts_of


def pending_patients(cohort: Cohort) -> list[Patient]:
    """Return the cohort's pending patients.

    Where only counts were entered, they are named "Patient 1" and so on, with the control's last.
    """
    if cohort.listing:
        return [patient for patient in cohort.listing if patient.outcome == "pending"]
    return [
        Patient(
            identifier=f"Patient {index + 1}",
            arm="combination" if index < cohort.pending else "control",
            outcome="pending",
        )
        for index in range(cohort.waiting)
    ]


def settled(cohort: Cohort, outcomes: Sequence[Outcome]) -> Cohort:
    """Return the cohort with these outcomes, one for each of its `pending_patients` in turn.

    An outcome may itself be "pending", for a patient who is still being followed.
    """
    updated = (
        patient.edit(outcome=outcome)
        for patient, outcome in zip(pending_patients(cohort), outcomes, strict=True)
    )
    if cohort.listing:
        listing = [
            next(updated) if patient.outcome == "pending" else patient for patient in cohort.listing
        ]
        return cohort.with_patients(listing)
    # Take the pending patients out of the counts, and count them again under their new outcomes.
    # `counts_of` gives each count by the name of its field in the cohort.
    without_pending = dict(cohort) | {"pending": 0, "control_pending": 0}
    counts = {name: without_pending[name] + count for name, count in counts_of(updated).items()}
    return cohort.edit(**counts)


def settles(old: Cohort, new: Cohort) -> bool:
    """Return whether `old` had pending patients, and `new` only adds to what it says.

    Their outcomes may arrive, blanks may be filled, and further patients may join its listing.
    """
    if not old.waiting or not _details_are_kept(old, new):
        return False
    if old.listing:
        return _listing_settles(old.listing, new.listing)
    return _counts_settle(old, new)


def _details_are_kept(old: Cohort, new: Cohort) -> bool:
    """Return whether all that `old` says apart from its patients still stands in `new`."""
    # An imported cohort takes its date from its patients, so the date may move as they are added.
    date_is_kept = old.date in (None, new.date) or (
        _is_dated_by_a_patient(old) and _is_dated_by_a_patient(new)
    )
    return (
        old.combination == new.combination
        and old.backfill == new.backfill
        and old.override_reason == new.override_reason
        and date_is_kept
        and new.note.startswith(old.note)
    )


def _is_dated_by_a_patient(cohort: Cohort) -> bool:
    """Return whether the cohort's date is that of the first dose of one of its patients."""
    return cohort.date is not None and any(each.date == cohort.date for each in cohort.listing)


def _counts_settle(old: Cohort, new: Cohort) -> bool:
    """Return whether the counts differ only by the outcomes of patients who were pending.

    On each arm, the new DLTs must be among the newly evaluable patients, and those among the
    patients who are no longer pending.
    """
    new_dlts = new.dlts - old.dlts
    newly_evaluable = new.patients - old.patients
    no_longer_pending = old.pending - new.pending

    new_control_dlts = new.control_dlts - old.control_dlts
    newly_evaluable_controls = new.control_patients - old.control_patients
    controls_no_longer_pending = old.control_pending - new.control_pending

    return (
        old.enrolled == new.enrolled
        and 0 <= new_dlts <= newly_evaluable <= no_longer_pending
        and 0 <= new_control_dlts <= newly_evaluable_controls <= controls_no_longer_pending
    )


def _listing_settles(old: Sequence[Patient], new: Sequence[Patient]) -> bool:
    """Return whether each old patient has a new entry of their own, which only adds to the old."""
    unmatched = list(new)
    for patient in old:
        match = next((each for each in unmatched if _patient_settles(patient, each)), None)
        if match is None:
            return False
        unmatched.remove(match)
    return True


def _patient_settles(old: Patient, new: Patient) -> bool:
    """Return whether `new` is the same patient, with nothing changed that was already known."""
    if old.identifier != new.identifier or old.arm != new.arm:
        return False
    if old.date is not None and old.date != new.date:
        return False
    if old.outcome == "pending":
        return True
    return old.outcome == new.outcome and old.note in new.note
