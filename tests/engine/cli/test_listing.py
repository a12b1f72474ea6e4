"""`recommend --cohorts`, with made-up listings."""

import json

import pytest
from openpyxl import Workbook

from poblrm.cli.main import main
from support.projects import project_path


@pytest.fixture
def recommend(capsys):
    def run(*arguments):
        status = main(["recommend", str(project_path("paper")), *map(str, arguments)])
        return status, *capsys.readouterr()

    return run


def test_a_question_says_how_to_answer_it(recommend, tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("Combination,Z=z,DLT,Age\n1,3,0,50\n2,4,1,60\n")
    status, _, error = recommend("--cohorts", path)
    assert (status, '--column "Z=z=MEANING"' in error, str(path) in error) == (2, True, True)
    found = json.loads(recommend("--cohorts", path, "--column", "z=z=patients", "--json")[1])
    assert found["columns"] == {
        "Combination": "combination",
        "Z=z": "patients",
        "DLT": "dlts",
        "Age": "ignore",
    }
    assert [arm["patients"] for arm in found["arms"][:2]] == [3, 4]


def test_hidden_rows(recommend, tmp_path):
    book, path = Workbook(), tmp_path / "a.xlsx"
    for row in (["combination", "patients", "dlts"], [1, 3, 0], [2, 3, 1]):
        book.active.append(row)
    book.active.row_dimensions[3].hidden = True
    book.save(path)
    assert "--hidden-rows and one of: read, skip" in recommend("--cohorts", path)[2]
    status, printed, _ = recommend("--cohorts", path, "--hidden-rows", "skip")
    assert (status, "Left out, as hidden: row 3." in printed) == (0, True)


def test_an_answer_needs_a_file(recommend):
    status, _, error = recommend("--column", "n=patients")
    assert (status, "need --cohorts FILE" in error) == (2, True)
