"""A cohort's patients, and how the log words them. The data are made up."""

import pytest

from poblrm.errors import InputError
from poblrm.record.state import state_of
from poblrm.record.wording import changes
from poblrm.trial.cohorts import Cohort, Patient
from support.projects import listed_cohort

LISTING = (
    Patient(identifier="1", outcome="dlt", date="2026-01-05"),
    Patient(identifier="2", outcome="no-dlt"),
    Patient(identifier="3", outcome="pending"),
    Patient(identifier="4", outcome="not-evaluable", arm="control"),
    Patient(identifier="5", outcome="pending", arm="control"),
    Patient(identifier="6", outcome="dlt", arm="control"),
)


def logged(project, old, new):
    return changes(*(state_of(project.with_cohorts(each)) for each in (old, new)))


def test_the_counts_follow_from_the_patients():
    cohort = listed_cohort(2, LISTING)
    assert (cohort.dlts, cohort.patients, cohort.pending, cohort.not_evaluable) == (1, 2, 1, 1)
    assert (cohort.control_dlts, cohort.control_patients, cohort.control_pending) == (1, 1, 1)
    assert cohort.enrolled == 6


@pytest.mark.parametrize("count", ["patients", "dlts", "pending", "control_pending"])
def test_counts_that_contradict_the_listing_are_refused(count):
    cohort = listed_cohort(2, LISTING)
    with pytest.raises(InputError, match=f"{count}: is ., but the patients listed make it"):
        cohort.edit(**{count: getattr(cohort, count) + 1})


@pytest.mark.parametrize("patient", LISTING[3:])
def test_a_control_patient_needs_a_control_arm(patient, plain):
    with pytest.raises(InputError, match="no control arm"):
        plain.with_cohorts([listed_cohort(1, [LISTING[0], patient])])


def test_the_log_names_only_what_is_in_use(randomised):
    counts = Cohort(combination=1, patients=3, dlts=0)
    listed = listed_cohort(1, LISTING[:3:2], backfill=True)
    assert logged(randomised, [], [counts, listed]) == [
        "Cohort 1 entered: 0/3 DLTs at Drug A a1 + Drug B b1.",
        "Cohort 2 entered: 1/1 DLTs at Drug A a1 + Drug B b1, as backfill, 1 pending, "
        'patients "1" (DLT, first dosed 2026-01-05), "3" (pending).',
    ]


def test_the_log_follows_each_patient(randomised):
    old = listed_cohort(1, LISTING[1:3])
    new = old.with_patients([LISTING[2].edit(outcome="no-dlt"), LISTING[2].edit(identifier="7")])
    assert logged(randomised, [old], [new]) == [
        'Cohort 1 changed: patient "3" from (pending) to (no DLT); patient "7" added (pending); '
        'patient "2" removed (no DLT).'
    ]
