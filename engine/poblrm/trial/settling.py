"""The arrival of pending outcomes, which is no correction of anything that was known."""

from collections.abc import Sequence

from poblrm.trial.cohorts import Cohort, Outcome, Patient, counts_of


def pending_patients(cohort: Cohort) -> list[Patient]:
    """Where only counts were entered, they are numbered."""
    if cohort.listing:
        return [each for each in cohort.listing if each.outcome == "pending"]
    return [
        Patient(
            identifier=f"Patient {at + 1}",
            arm="combination" if at < cohort.pending else "control",
            outcome="pending",
        )
        for at in range(cohort.waiting)
    ]


def settled(cohort: Cohort, outcomes: Sequence[Outcome]) -> Cohort:
    """With an outcome, which may still be pending, for each of `pending_patients`."""
    pairs = zip(pending_patients(cohort), outcomes, strict=True)
    now = (patient.edit(outcome=outcome) for patient, outcome in pairs)
    if cohort.listing:
        return cohort.with_patients(
            [next(now) if each.outcome == "pending" else each for each in cohort.listing]
        )
    known = dict(cohort) | {"pending": 0, "control_pending": 0}
    return cohort.edit(**{key: known[key] + count for key, count in counts_of(now).items()})


def settles(old: Cohort, new: Cohort) -> bool:
    """Whether the new cohort only adds to one that had pending patients.

    Their outcomes may arrive, blanks may be filled, and further patients may join its list.
    """
    kept = ("combination", "backfill", "override_reason")
    if not old.waiting or any(getattr(old, name) != getattr(new, name) for name in kept):
        return False
    # An imported cohort takes its date from its patients.
    follows = all(each.date in {p.date for p in each.listing} - {None} for each in (old, new))
    if not (old.date in (None, new.date) or follows) or not new.note.startswith(old.note):
        return False
    if not old.listing:
        return old.enrolled == new.enrolled and _counts_settle(old, new)
    left = list(new.listing)
    for was in old.listing:
        if (now := next((each for each in left if _patient_settles(was, each)), None)) is None:
            return False
        left.remove(now)
    return True


def _counts_settle(old: Cohort, new: Cohort) -> bool:
    for arm in ("", "control_"):
        dlts, evaluable, pending = (
            getattr(new, arm + name) - getattr(old, arm + name)
            for name in ("dlts", "patients", "pending")
        )
        if not 0 <= dlts <= evaluable <= -pending:
            return False
    return True


def _patient_settles(old: Patient, new: Patient) -> bool:
    return (
        (old.identifier, old.arm) == (new.identifier, new.arm)
        and old.date in (None, new.date)
        and (old.outcome == "pending" or (old.outcome == new.outcome and old.note in new.note))
    )
