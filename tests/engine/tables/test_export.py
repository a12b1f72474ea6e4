"""Exported tables, read back with other readers. The results are made up."""

import csv

import openpyxl
import pytest

from poblrm.errors import InputError
from poblrm.project.results import Results
from poblrm.tables.export.results_file import write_results
from poblrm.tables.export.writing import NamedTable, write_tables

RISKY = ["=1+1", "+1", "-1", "@SUM(A1)", " \t=1"]
SEED = 2**63 - 1


def read_back(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def scenario_result(name, pcs, treated):
    treatment = {
        "patients": [5] * 9,
        "dlts": [1.5] * 9,
        "treated_at_overdose": 0.25,
        "treated_at_overdose_se": 0.01,
        "stops": {"sample-size": 1},
    }
    return {
        "name": name,
        "truth": [0.2, 0.3, *[0.5] * 7],
        "correct": [2],
        "stop_is_correct": False,
        "selection": [1 - pcs, pcs, *[0] * 7],
        "stopped": 0,
        "pcs": pcs,
        "pcs_se": 0.01,
        "selects_overdose": 0,
        "selects_overdose_se": 0,
        "treatment": treatment if treated else None,
    }


@pytest.fixture
def results(plain):
    designs = [
        {
            "design": name,
            "fingerprint": "0",
            "scenarios": [scenario_result("Low", low, name), scenario_result("High", high, name)],
        }
        for name, low, high in [("Ours", 0.125, 0.5), (None, 0.75, 0.625)]
    ]
    run = {"trials": 100, "seed": SEED, "version": "9.9", "seconds": 1, "paired_se": [[0.03, 0.04]]}
    return Results.parse({**run, "grid": plain.grid, "trial": plain.trial, "designs": designs})


def test_no_text_becomes_a_formula_in_csv(tmp_path):
    write_tables([NamedTable("T", RISKY, [[-0.5, None, "é", 3, float("nan")]])], tmp_path / "t.csv")
    expected = [["'" + text for text in RISKY], ["-0.5", "", "é", "3", ""]]
    assert read_back(tmp_path / "t.csv") == expected


def test_no_text_becomes_a_formula_in_xlsx(tmp_path):
    write_tables([NamedTable("T", RISKY, [[0.1 + 0.2, "a\x07b"]])], tmp_path / "t.XLSX")
    sheet = openpyxl.load_workbook(tmp_path / "t.XLSX")["T"]
    assert [(cell.value, cell.data_type) for cell in sheet[1]] == [(text, "s") for text in RISKY]
    assert [sheet["A2"].value, sheet["B2"].value] == [0.1 + 0.2, "a\ufffdb"]


def test_several_tables(tmp_path):
    tables = [NamedTable(name, ["x"], [[1]]) for name in ("a/b?", "A B", "n" * 40)]
    write_tables(tables, tmp_path / "t.xlsx")
    write_tables(tables[:2], tmp_path / "t.csv")
    assert openpyxl.load_workbook(tmp_path / "t.xlsx").sheetnames == ["a b", "A B 2", "n" * 31]
    assert read_back(tmp_path / "t.csv") == [["a/b?"], ["x"], ["1"], [], ["A B"], ["x"], ["1"]]


@pytest.mark.parametrize(("name", "cause"), [("t.xls", "must end in"), ("no/t.csv", "")])
def test_a_place_that_cannot_take_a_table(name, cause, tmp_path):
    with pytest.raises(InputError, match=f"cannot be saved: .*{cause}"):
        write_tables([NamedTable("T", ["x"], [])], tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_results_as_a_workbook(results, tmp_path):
    write_results(results, tmp_path / "r.xlsx")
    sheets = {}
    for sheet in openpyxl.load_workbook(tmp_path / "r.xlsx"):
        header, *rows = sheet.values
        sheets[sheet.title] = [dict(zip(header, row, strict=True)) for row in rows]
    ours, benchmark = sheets["Summary"]
    assert (ours["pcs_geometric"], ours["pcs_arithmetic"]) == pytest.approx((0.25, 0.3125))
    assert (benchmark["design"], benchmark["treated_at_overdose"]) == ("Benchmark", None)
    assert [row["sample_size"] for row in sheets["By scenario"]] == [45, 45, None, None]
    assert len(sheets["By arm"]) == 2 * 2 * 9
    label = "Drug A 1.5 µg + Drug B 10 mg"
    assert [*sheets["By arm"][1].values()] == ["Ours", "Low", 2, label, 0.3, 1, 0.125, 5, 1.5]
    mean = ["Ours", "Benchmark", None, -0.375, pytest.approx(0.025)]
    assert [*sheets["Paired differences"][-1].values()] == mean
    assert sheets["Run"] == [{"trials": 100, "seed": str(SEED), "version": "9.9"}]


def test_results_as_one_tidy_table(results, tmp_path):
    write_results(results, tmp_path / "r.csv")
    header, *rows = read_back(tmp_path / "r.csv")
    assert header[6:] == ["measure", "value", "trials", "seed", "version"]
    assert {tuple(row[8:]) for row in rows} == {("100", str(SEED), "9.9")}
    values = {(*row[1:5], row[6]): float(row[7]) for row in rows}
    assert len(values) == len(rows)
    assert values["Ours", "", "High", "2", "selection"] == 0.5
    assert values["Ours", "Benchmark", "Low", "", "pcs_difference"] == -0.625
