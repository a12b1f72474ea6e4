"""Listings as they arrive: an ordinary one is read, an ambiguous one refused, and none misread."""

import random

import pytest

from poblrm.errors import InputError
from poblrm.tables.listings.cohort_file import examine_cohorts
from poblrm.tables.reading.choices import Choices
from support.listings.made_up import LISTINGS, cases, in_short, trial
from support.listings.random_layouts import as_text, as_workbook, random_listing, random_trial
from support.projects import read_cohorts

PLAIN = trial()
RANDOMISED = trial(randomised=True)
FOUR_COHORTS = "1:0/3 2:0/3 6:1/4 7:2/3"
FILES = {
    "adam-listing.csv": "1:0/3 2:0/3 5:1/3n2",
    "enrolled-and-evaluable.csv": "1:0/3 2:1/3n1",
    "evaluable-flag.csv": "1:0/3 2:0/3 5:1/3n2",
    "footnote.xlsx": FOUR_COHORTS,
    "merged-cohorts.xlsx": "1:0/3 2:1/3",
    "number-treated.csv": "1:0/3 2:0/3 6:1/3",
    "pending.csv": "1:0/3 2:0/1p2",
    "planned-rows.xlsx": FOUR_COHORTS,
    "r-counts.csv": "1:0/3 2:1/4",
    "r-level-numbers.csv": "1:0/3 2:1/3",
    "row-per-cycle.csv": "1:1/3",
    "sorted-by-dose.csv": "1:0/3 2:0/3 6:0/3 2:1/3",
    "sorted-by-subject.csv": "1:0/3 2:0/3 5:0/3 8:1/3",
    "study-arm.csv": "1:0/3c0/1 2:2/3c0/1",
    "total-row.xlsx": FOUR_COHORTS,
    "two-row-header.xlsx": "1:0/3 2:0/3 5:1/4 6:2/3",
}


def each_of(name):
    """Return a mark that runs a test on each listing in a file of them."""
    parameters = []
    for title, expected, text in cases(name):
        project = RANDOMISED if title.startswith("Randomised") else PLAIN
        parameters.append(pytest.param(project, expected, text, id=title))
    return pytest.mark.parametrize(("project", "expected", "text"), parameters)


@pytest.mark.parametrize("name", FILES)
def test_a_file_reads_without_a_question(name):
    project = RANDOMISED if name == "study-arm.csv" else PLAIN
    assert in_short(read_cohorts(LISTINGS / name, project)) == FILES[name]


@each_of("ordinary.txt")
def test_an_ordinary_listing(project, expected, text):
    assert in_short(read_cohorts(text, project)) == expected


@each_of("ambiguous.txt")
def test_an_ambiguous_listing(project, expected, text):
    with pytest.raises(InputError) as caught:
        read_cohorts(text, project)
    assert expected in str(caught.value)


@pytest.mark.parametrize("seed", range(4))
def test_random_trials_in_random_layouts(seed, saved):
    rng = random.Random(seed)
    for turn in range(30):
        project = rng.choice([PLAIN, PLAIN, RANDOMISED])
        cohorts = random_trial(rng, project)
        rows = random_listing(rng, project, cohorts).rows
        source = as_text(rng, rows) if turn % 5 else saved(as_workbook(rows))
        imported = examine_cohorts(source, project).checked().cohorts
        assert in_short(imported) == in_short(cohorts)
        for read, true in zip(imported, cohorts, strict=True):
            patients = [{(p.identifier, p.arm, p.outcome) for p in c.listing} for c in (read, true)]
            assert patients[0] in (set(), patients[1])


@pytest.mark.parametrize("seed", range(4))
def test_a_column_with_an_unknown_heading_is_never_dropped_in_silence(seed):
    rng = random.Random(seed)
    asked = 0
    for _ in range(30):
        project = rng.choice([PLAIN, PLAIN, RANDOMISED])
        cohorts = random_trial(rng, project)
        rows, renamed = random_listing(rng, project, cohorts, obscure=True)
        text = as_text(rng, rows)
        reading = examine_cohorts(text, project)
        if reading.error and "" not in renamed:
            asked += 1
            reading = examine_cohorts(text, project, Choices(renamed)).checked()
        assert reading.error or in_short(reading.cohorts) == in_short(cohorts)
    assert asked > 5


def test_every_column_is_accounted_for_even_when_one_is_in_doubt():
    reading = examine_cohorts(",Combination,Anzahl,DLT,Age\n1,1,3,0,50\n2,2,3,1,60", PLAIN)
    assert {each.name: each.meaning for each in reading.columns} == {
        "column 1": "ignore",
        "Combination": "combination",
        "Anzahl": None,
        "DLT": "dlt",
        "Age": "ignore",
    }


def test_the_project_remembers_meanings_and_a_new_choice_wins():
    text = "Kombination;Anzahl;Auswertbar;Ereignisse\n2;4;3;1"
    meanings = {"Kombination": "combination", "Anzahl": "ignore", "Auswertbar": "patients"}
    meanings |= {"Ereignisse": "dlts", "Absent": "date", "Renamed": "Drug Z"}
    columns = [{"heading": key, "meaning": to} for key, to in meanings.items()]
    project = PLAIN.edit(conduct={"columns": columns})
    assert in_short(read_cohorts(text, project)) == "2:1/3"
    assert (
        in_short(examine_cohorts(text, project, Choices({"anzahl": "treated"})).cohorts)
        == "2:1/3n1"
    )


@pytest.mark.parametrize(
    ("columns", "message"),
    [({"Pts": "patients"}, 'has no column "Pts"'), ({"n": "people"}, 'cannot mean "people"')],
)
def test_a_mistaken_choice_is_refused(columns, message):
    assert message in str(
        examine_cohorts("combination,n,dlts\n1,3,0", PLAIN, Choices(columns)).error
    )


def test_numbers_that_could_be_doses_or_levels_are_asked_about():
    factors = [{"name": name, "levels": ["1", "3", "9"], "unit": "mg"} for name in ("X", "Y")]
    project = PLAIN.edit(grid={"factors": factors})
    text = "dose1,dose2,n,dlts\n3,1,3,0"
    assert 'column "dose1": may hold the doses of X' in str(examine_cohorts(text, project).error)
    for meaning, expected in (("X", "2:0/3"), ("X level number", "3:0/3")):
        assert (
            in_short(examine_cohorts(text, project, Choices({"dose1": meaning})).cohorts)
            == expected
        )
