"""Made-up data of earlier trials."""

import pytest

from poblrm.errors import InputError
from poblrm.tables.listings.history_file import read_history
from poblrm.tables.reading.choices import Choices
from support.listings.made_up import trial

GRID = trial().grid


def read(text):
    """Return (doses, patients, DLTs, weight, trial) for a table with " / " between its rows."""
    return [tuple(row.values()) for row in read_history(text.replace(" / ", "\n"), GRID)]


@pytest.mark.parametrize(
    "text",
    [
        "trial,Drug A,Drug B,patients,dlts / A,150,0,2,0 / B,0,2.5,2,1",
        "group_id,drug_A,drug_B,num_patients,num_toxicities,cohort_time"
        " / A,150,0,2,0,0 / B,0,2.5,2,1,0 / AB,100,5,0,0,1",
        "Study;Drug A (mg);Drug B (mg);DLTs / A;150 mg;;0/2 / B;-;2,5;1/2 / Total;;;1/4",
        "Study,Patient,Weight,Drug A,Drug B,DLT / A,1,70,150,0,N / A,2,80,150,0,N"
        " / B,1,75,0,2.5,Y / B,2,75,0,2.5,NE / B,3,60,0,2.5,N",
    ],
)
def test_doses_may_be_off_the_grid_or_nothing(text):
    assert read(text) == [((150, 0), 2, 0, 1, "A"), ((0, 2.5), 2, 1, 1, "B")]


def test_visits_in_a_doubtful_order_are_refused_if_the_dose_changes():
    text = "Patient,When,Drug A,Drug B,DLT\n1,01/02/2024,150,0,N\n1,02/01/2024,{},0,N"
    choices = Choices({"When": "visit"})
    assert read_history(text.format(150), GRID, choices)[0]["doses"] == (150, 0)
    with pytest.raises(InputError, match='row 2, column "When": the order of the visits'):
        read_history(text.format(100), GRID, choices)


def test_one_drug_alone_with_weights(tmp_path):
    (tmp_path / "b.csv").write_text("Drug B,n,dlts,weight\n1,3,0,50%\n2,6,1,\n")
    assert read_history(tmp_path / "b.csv", GRID) == [
        {"doses": (0, 1), "patients": 3, "dlts": 0, "weight": 0.5, "trial": ""},
        {"doses": (0, 2), "patients": 6, "dlts": 1, "weight": 1, "trial": ""},
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Drug A,n,dlts / 100,3,4", "more DLTs"),
        ("Drug A,n,dlts / 0,3,0", "has no dose of any drug"),
        ("Drug A,n,dlts / 1.000,3,0", "can mean 1 or 1000"),
        ("Drug A,n,dlts / 1 g,3,0", "is not a dose"),
        ("Drug A,n,dlts,weight / 100,3,0,2", "must be from 0 to 1"),
        ("Drug A,Drug B,n,dlts / 100,5,3,0 / 200,,3,0", 'row 3, column "Drug B": is blank'),
        ("Drug A,Other,n,dlts / 100,75,3,0", 'column "Other": may hold the doses'),
        ("dose1,dose2,n,dlts / 1,2,3,0", "may hold the numbers of levels"),
        ("combination,n,dlts / 1,3,0", 'has no column "Drug A"'),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
