import json
import shutil
from datetime import date
from pathlib import Path

import platformdirs
import pytest

from poblrm.cli.main import main
from poblrm.progress import finish
from poblrm.self_check import all_orderings, comparator_cases, paper_table, run
from poblrm_resources import REFERENCE


@pytest.fixture
def self_check(capsys, tmp_path, monkeypatch):
    monkeypatch.setattr(platformdirs, "user_data_path", lambda *_, **__: tmp_path / "data")

    def self_check(*arguments):
        status = main(["self-check", "--json", *map(str, arguments)])
        printed = capsys.readouterr()
        return status, json.loads(printed.out or "null"), printed.err

    return self_check


@pytest.fixture
def reference(tmp_path, monkeypatch):
    """A copy of the expected values, for the self-check to use."""
    folder = shutil.copytree(REFERENCE, tmp_path / "reference")
    monkeypatch.setattr(run, "REFERENCE", folder)
    return folder


@pytest.fixture
def one_case(reference, monkeypatch):
    """Only the first decision is checked. `one_case(change)` edits what is expected of it."""

    def no_table(_folder):
        yield from ()
        return []

    def one_case(change=lambda expected: None):
        path = reference / "decisions.json"
        case = json.loads(path.read_bytes())[0]
        change(case["expected"])
        path.write_text(json.dumps([case]))

    monkeypatch.setattr(run, "METHODS", {"poblrm": run.METHODS["poblrm"]})
    monkeypatch.setattr(run, "check_table", no_table)
    return one_case


def failures(printed):
    return [check["name"] for check in printed["checks"] if not check["passed"]]


def test_it_passes_on_every_model_and_the_table_and_saves_a_dated_record(self_check):
    status, printed, _ = self_check()
    assert (failures(printed), status, printed["passed"]) == ([], 0, True)
    assert {check["name"].split(":")[0] for check in printed["checks"]} == {
        "POBLRM, 42 histories",
        "POCRM, 21 histories",
        "2BLRM, 7 histories",
        "BLRM, 5 histories",
        "BOIN, 25 histories",
        "All-orderings POBLRM, 7 histories",
        "Paper's table, 20 x 2,000 trials",
    }
    record = Path(printed["record"])
    assert abs((date.fromisoformat(printed["date"][:10]) - date.today()).days) <= 1
    for words in ("Passed", printed["date"][:10], "Numba", "Chen and Mozgunov"):
        assert words in record.read_text(encoding="utf-8")
    assert printed["date"][:10] in record.name


@pytest.mark.parametrize(
    ("key", "error", "measure"),
    [
        ("estimate", 0.002, "Estimated toxicity"),
        ("estimate", float("nan"), "Estimated toxicity"),
        ("lower", 0.01, "95% limits"),
        ("upper", -0.01, "95% limits"),
        ("p_overdose", 0.01, "P(toxicity > target)"),
        ("closest", 1, "Wrong decisions"),
        ("ordering_probabilities", 0.002, "Ordering probabilities"),
        ("pseudo_prior", 0.002, "Pseudo prior"),
    ],
)
def test_one_wrong_number_fails_it(self_check, one_case, key, error, measure):
    def change(expected):
        (expected | expected["by_ordering"]["2"])[key][-1] += error

    one_case(change)
    status, printed, _ = self_check()
    assert (status, printed["passed"]) == (1, False)
    assert failures(printed) == [f"POBLRM, 1 histories: {measure}"]
    assert "FAILED: 1 of" in Path(printed["record"]).read_text(encoding="utf-8")


def test_another_ordering_fails_it(self_check, one_case):
    one_case(lambda expected: expected.update(by_ordering={"3": expected["by_ordering"]["2"]}))
    assert failures(self_check()[1]) == ["POBLRM, 1 histories: Wrong decisions"]


@pytest.mark.parametrize(
    ("key", "error", "measure"),
    [
        ("tied", 1, "Wrong decisions"),
        ("selection", 1, "Wrong final selections"),
        ("estimate", 0.004, "Estimated toxicity"),
        ("upper", float("nan"), "95% limits"),
        ("p_overdose", 0.004, "P(toxicity > target)"),
        ("p_target", 0.004, "P(on target)"),
    ],
)
def test_one_wrong_answer_over_all_orderings_fails_it(reference, key, error, measure):
    path = reference / "all-orderings.json"
    cases = json.loads(path.read_bytes())[:2]
    cases[1]["expected"][key][-1] += error
    path.write_text(json.dumps(cases))
    checks = finish(all_orderings.check_all_orderings(reference))
    assert [each.measure for each in checks if not each.passed] == [measure]


def test_a_wrong_cell_of_the_table_fails_it(reference):
    path = reference / "paper-randomised-selection.csv"
    path.write_text(path.read_text().replace("POBLRM,1,77.6", "POBLRM,1,68.6"))
    failed = [
        each.measure for each in finish(paper_table.check_table(reference)) if not each.passed
    ]
    assert failed == ["Selection (%), worst cell"]


@pytest.mark.parametrize("content", ["[]", "[{"])
def test_damaged_expected_values_fail_it(self_check, reference, content):
    (reference / "decisions.json").write_text(content)
    (reference / "paper-randomised-selection.csv").unlink()
    status, printed, _ = self_check()
    assert status == 1
    assert ["Did not run" in name for name in failures(printed)] == [True] * 4


def test_the_record_goes_where_asked_and_its_loss_hides_nothing(self_check, one_case, tmp_path):
    one_case()
    assert Path(self_check("--record", tmp_path)[1]["record"]).parent == tmp_path
    status, _, said = self_check("--record", tmp_path / "absent")
    assert (status, "absent: is not a folder" in said) == (2, True)
    (tmp_path / "data").write_text("a file is in the way")
    status, printed, said = self_check()
    assert (status, printed["passed"], printed["record"]) == (0, True, None)
    assert "--record" in said


def test_a_figure_that_is_not_a_number_fails_it_in_any_of_boins_cases(reference):
    path = reference / "boin-decisions.json"
    content = json.loads(path.read_bytes())
    content["cases"] = content["cases"][:2]
    content["cases"][1]["isotonic"][0] = float("nan")
    path.write_text(json.dumps(content))
    checks = finish(comparator_cases.check_comparator(reference))
    assert [each.measure for each in checks if not each.passed] == ["Estimated toxicity"]
