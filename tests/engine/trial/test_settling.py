"""Pending outcomes arriving, and slips in entering cohorts."""

import pytest

from poblrm.editing.starter import new_project
from poblrm.record.checks import amendments, record_warnings
from poblrm.record.writing import is_amendment, recorded
from poblrm.tables import updated
from poblrm.trial.cohorts import Cohort, Patient
from poblrm.trial.entry_checks import entry_warnings
from poblrm.trial.settling import settles
from support.projects import listed_cohort, read_cohorts

OPEN = Cohort(combination=2, patients=2, dlts=1, pending=2, control_pending=1, note="Rash")


def listed(*patients, **fields):
    keys = ("identifier", "outcome", "date")
    listing = [dict(zip(keys, each.split(), strict=False)) for each in patients]
    return listed_cohort(1, [Patient.parse(each) for each in listing], **fields)


@pytest.mark.parametrize(
    ("change", "ordinary"),
    [
        ({"patients": 3, "pending": 1}, True),
        ({"patients": 4, "dlts": 3, "pending": 0, "note": "Rash, and fever"}, True),
        ({"not_evaluable": 3, "pending": 0, "control_pending": 0}, True),
        ({"control_patients": 1, "control_dlts": 1, "control_pending": 0}, True),
        ({"patients": 3, "dlts": 0, "pending": 1}, False),
        ({"patients": 3, "dlts": 3, "pending": 1}, False),
        ({"pending": 1}, False),
        ({"patients": 5, "pending": 0}, False),
        ({"patients": 1, "pending": 3}, False),
        ({"patients": 3, "control_pending": 0}, False),
        ({"patients": 3, "pending": 1, "combination": 3}, False),
        ({"patients": 3, "pending": 1, "backfill": True}, False),
        ({"patients": 3, "pending": 1, "note": ""}, False),
    ],
)
def test_only_what_was_pending_may_change(change, ordinary):
    assert settles(OPEN, OPEN.edit(**change)) == ordinary


def test_listed_patients_are_followed_one_by_one():
    old = listed("a no-dlt", "b pending 2026-01-05")
    assert settles(old, listed("a no-dlt", "b dlt 2026-01-05", "c pending"))
    # The same counts, but a known outcome has changed.
    assert not settles(old, listed("a dlt", "b no-dlt 2026-01-05"))
    assert not settles(old, listed("a no-dlt", "b dlt 2026-01-06"))
    assert not settles(old, Cohort(combination=1, patients=2, dlts=1))
    assert not settles(listed("a no-dlt"), listed("a no-dlt", "b dlt"))


def test_next_months_listing_is_no_amendment_but_going_back_is():
    start, head = new_project(), "patient,combination,date,dlt\n1,1,2026-01-05,0\n"
    first = read_cohorts(f"{head}2,1,2026-01-06,pending\n", start)
    then = read_cohorts(f"{head}2,1,2026-01-06,1\n3,1,2026-01-07,0\n4,2,2026-03-01,0\n", start)
    before = recorded(start, start.with_cohorts(first))
    after = recorded(before, before.with_cohorts(updated(first, then, has_backfill=False)))
    last = after.log.entries[-1]
    assert (last.event, amendments(after), record_warnings(after)) == ("cohort", [], [])
    assert last.changes[0].startswith("Cohort 1 brought up to date: ")
    assert is_amendment(after, after.with_cohorts(first + after.conduct.cohorts[1:]))
    assert is_amendment(before, after.edit(seed=before.seed + 1))


def test_dates_out_of_order_and_repeated_identifiers_are_warned_of():
    first, second = listed("007 dlt 2026-01-05"), listed("8 dlt 2026-02-05", date="2026-03-01")
    late_backfill = listed("9 dlt 2026-01-20", backfill=True)
    assert entry_warnings([first, second, late_backfill, listed("10 dlt")]) == []
    for cohort, words in [
        (OPEN.edit(date="2025-04-01"), "cohort 3 has 2025-04-01, and cohort 2 has 2026-02-05"),
        (OPEN.edit(date="2026-02-20"), "cohort 3 has 2026-02-20, and cohort 2 has 2026-03-01"),
        (listed("9 dlt 2025-01-20", backfill=True), "and cohort 1 has 2026-01-05"),
        (listed("9 dlt 2026-05-01", date="2026-04-01"), "before its first dose on 2026-05-01"),
        (listed("7 dlt"), 'Patient "007" is listed 2 times, in cohorts 1 and 3'),
        (listed("Ab dlt", "aB pending"), "2 times, in cohort 3,"),
    ]:
        (warning,) = entry_warnings([first, second, cohort])
        assert words in warning
