"""Next month's listing beside the trial. The data are made up."""

from poblrm.tables import (
    changes_between,
    is_cumulative,
    overlaps,
    supplemented,
    updated,
)
from support.listings.made_up import in_short, trial
from support.projects import read_cohorts

PROJECT = trial()
MARCH = "001,1,1,no / 002,1,1,no / 003,2,2,no / 004,2,2,pending"


def read(rows, header="patient,cohort,combination,dlt"):
    """Return the cohorts in rows that are written on one line, with " / " between them."""
    return read_cohorts(f"{header} / {rows}".replace(" / ", "\n"), PROJECT)


def changes(had, new):
    return [tuple(each) for each in changes_between(had, new)]


def test_what_is_new_and_what_has_changed():
    had = read(MARCH)
    april = read("5,3,1,pending / 4,2,2,yes / 3,2,2,no / 2,1,1,no / 1,1,1,no")
    assert is_cumulative(had, april)
    assert changes(had, updated(had, april, has_backfill=False)) == [
        ("Changed", 2, 2, "004", "pending", "DLT"),
        ("New", 3, 1, "5", "", "pending"),
    ]


def test_what_was_entered_in_the_window_survives():
    first, second = read(MARCH)
    had = (
        first,
        second.edit(override_reason="PK", note="Site 2", date="2026-03-01", backfill=True),
    )
    assert updated(had, read(MARCH), has_backfill=False) == had
    new = updated(had, read(MARCH.replace("pending", "no")), has_backfill=False)[1]
    assert new == had[1].with_patients(each.edit(outcome="no-dlt") for each in second.listing)
    assert not updated(had, read(MARCH), has_backfill=True)[1].backfill


def test_a_patient_at_another_dose_is_shown():
    had = read(MARCH)
    new = read("001,1,1,no / 002,2,2,no / 003,2,2,no / 004,2,2,pending")
    assert changes(had, updated(had, new, has_backfill=False)) == [
        ("Changed", 2, 2, "002", "in cohort 1 at combination 1", "in cohort 2 at combination 2")
    ]


def test_a_listing_of_the_latest_patients_only():
    had = read(MARCH)
    latest = read("004,2,2,yes / 005,2,2,no / 006,3,1,no")
    assert (overlaps(had, latest), is_cumulative(had, latest)) == (True, False)
    replaced = changes(had, updated(had, latest, has_backfill=False))
    assert [each[3] for each in replaced if each[0] == "Removed"] == ["001", "002", "003"]
    assert in_short(supplemented(had, latest)) == "1:0/2 2:1/3 1:0/1"


def test_counts_are_cumulative_only_if_nothing_but_pending_outcomes_differ():
    header = "combination,patients,dlts,pending"
    had = read("1,3,0,0 / 2,1,0,2", header)
    settled = read("1,3,0,0 / 2,3,1,0", header)
    assert is_cumulative(had, settled)
    assert not any(
        is_cumulative(had, read(rows, header)) for rows in ("1,3,1,0 / 2,1,0,2", "1,3,0,0")
    )
    assert changes(had, settled) == [("Changed", 2, 2, "", "0/1 DLTs, 2 pending", "1/3 DLTs")]
