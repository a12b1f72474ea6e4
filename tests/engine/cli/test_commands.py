import errno
import json
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

from poblrm.cli.main import main
from poblrm.conduct import recommend
from poblrm.editing.starter import new_project
from poblrm.storage.project_file import load_project
from poblrm.trial.scenario import Scenario
from support.projects import DATA, cohorts, project_data, project_path

PAPER, RANDOMISED = project_path("paper"), project_path("paper-randomised")
GANDHI = DATA / "gandhi-cohorts.csv"


@pytest.fixture
def command(capsys):
    def run(*arguments, status=0):
        try:
            found = main([str(each) for each in arguments])
        except SystemExit as end:
            found = end.code
        out, err = capsys.readouterr()
        assert found == status, err
        if status:
            assert not out
            return err
        return json.loads(out) if "--json" in arguments else out

    return run


def saved(tmp_path, data):
    path = tmp_path / "trial.json"
    path.write_text(json.dumps(data), encoding="utf-8")
    return path


def test_recommend_as_json(command):
    before = PAPER.read_bytes()
    found = command("recommend", PAPER, "--cohorts", GANDHI, "--json")
    assert [found[key] for key in ("combination", "tied", "stop", "ordering")] == [8, [8], None, 6]
    assert sum(found["ordering_probabilities"]) == pytest.approx(1)
    assert found["pseudo_prior"] == pytest.approx([0.73776, 3.06971, 2.30412, 4.27162], abs=1e-4)
    arm = found["arms"][7]
    assert [arm[key] for key in ("combination", "patients", "dlts", "admissible")] == [
        8,
        2,
        1,
        True,
    ]
    assert arm["lower"] < round(arm["estimate"], 3) == 0.281 < arm["upper"]
    assert 0 < arm["p_overdose"] < 0.5
    assert PAPER.read_bytes() == before


def test_recommend_as_a_table(command):
    lines = command("recommend", PAPER, "--cohorts", GANDHI).splitlines()
    assert lines[0] == "Keep Drug A at a2 and Drug B at b3."
    (row,) = (line for line in lines if line.endswith("  recommended"))
    assert row.split()[0] == "8"
    assert " 0.281 (" in row


def test_a_stop_for_toxicity_has_no_combination(command, tmp_path):
    data = project_data("paper-randomised")
    data["designs"][1]["rules"] = {"stop_lowest": {"probability": 0.9}}
    data["conduct"] = {"design": "POCRM", "cohorts": [{"combination": 1, "patients": 9, "dlts": 9}]}
    found = command("recommend", saved(tmp_path, data), "--json")
    assert [found[key] for key in ("design", "combination", "stop")] == [
        "POCRM",
        None,
        "stop-lowest",
    ]
    assert [arm["combination"] for arm in found["arms"]] == list(range(10))
    assert command("recommend", saved(tmp_path, data)).startswith("Stop the trial for toxicity.")


@pytest.mark.parametrize("name", ["simulate", "benchmark"])
def test_simulate_and_benchmark(command, tmp_path, name):
    options = (name, RANDOMISED, "--trials", 50, "--seed", 3)
    found = command(*options, "--workers", 1, "--json")
    assert (found["trials"], found["seed"], len(found["scenarios"])) == (50, 3, 20)
    first = found["scenarios"][0]
    assert (first["name"], first["stopped"], first["pcs"]) == ("1", 0, first["selection"][0])
    assert sum(first["selection"]) == pytest.approx(1)
    assert found["pcs_geometric"] < found["pcs_arithmetic"]
    assert found["seconds"] > 0
    text = command(*options, "--export", tmp_path / "out.xlsx")
    assert f"Geometric mean PCS: {100 * found['pcs_geometric']:.1f}" in text
    assert len(openpyxl.load_workbook(tmp_path / "out.xlsx").sheetnames) > 1


def test_scenarios_are_as_in_the_project_file(command):
    found = command("scenarios", RANDOMISED, "--json")["scenarios"]
    assert len({Scenario.parse(each).toxicity for each in found}) == 20
    assert len(command("scenarios", PAPER, "--sample", 5).splitlines()) == 2 + 5


def test_check_lists_warnings(command, tmp_path):
    data = project_data("paper")
    data["scenarios"][0]["toxicity"][0] = 0.99
    path = saved(tmp_path, data)
    assert "is not monotone" in command("check", path, "--json")["warnings"][0]
    assert "Warning: scenarios[0]" in command("check", path)


def test_bad_input_names_the_file_the_place_and_the_cause(command, tmp_path):
    data = project_data("paper")
    data["designs"][0]["rules"] = {"no_skiping": True}
    path = saved(tmp_path, data)
    for name in ("check", "recommend", "simulate", "benchmark", "scenarios"):
        assert command(name, path, "--json", status=2) == (
            f"{path}: designs[0].rules.no_skiping: "
            'is an unknown key (did you mean "no_skipping"?)\n'
        )
    assert "missing.json: cannot be read" in command("check", tmp_path / "missing.json", status=2)
    message = command("simulate", PAPER, "--design", "CRM", status=2)
    assert message.startswith(f'{PAPER}: there is no design named "CRM"')
    assert "from 1 to 10,000,000" in command("simulate", PAPER, "--trials", 10**8, status=2)
    (tmp_path / "cohorts.csv").write_text("combination,patients,dlts\n1,3,0\n2,3,4\n")
    message = command("recommend", PAPER, "--cohorts", tmp_path / "cohorts.csv", status=2)
    assert message.startswith(f"{tmp_path / 'cohorts.csv'}: row 3")
    assert "more DLTs" in message


def test_users_text_prints_in_any_locale_and_cannot_steer_the_terminal(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    data = project_data("paper")
    data["scenarios"], data["title"] = [], "5 µg \x1b[2J"
    arguments = [sys.executable, "-m", "poblrm", "check", saved(tmp_path, data)]
    assert b"5 \\xb5g  [2J" in subprocess.check_output(arguments)


@pytest.mark.parametrize(("name", "cause"), [("out.xls", "must end in"), ("no/out.csv", "no such")])
def test_a_bad_export_is_refused_before_the_run(command, tmp_path, name, cause):
    assert cause in command("simulate", PAPER, "--trials", 5, "--export", tmp_path / name, status=2)


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege")
def test_an_export_to_a_link_that_leads_nowhere(command, tmp_path):
    path = tmp_path / "out.csv"
    path.symlink_to(path)
    command("simulate", PAPER, "--trials", 5, "--export", path)
    assert "pcs" in path.read_text(encoding="utf-8")


def test_closed_streams(command, monkeypatch):
    monkeypatch.setattr(sys, "stderr", None)
    assert len(command("simulate", PAPER, "--trials", 5, "--json")["scenarios"]) == 20
    monkeypatch.setattr(sys, "stdout", None)
    assert main(["scenarios", str(PAPER)]) == 0


def test_a_pipe_that_is_closed_on_windows(monkeypatch, tmp_path):
    def refuse(_text):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr("platform.system", lambda: "Windows")
    with (tmp_path / "pipe").open("w") as pipe:
        pipe.write = refuse
        monkeypatch.setattr(sys, "stdout", pipe)
        assert main(["scenarios", str(PAPER)]) == 141


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_output_to_a_full_disk(command, monkeypatch):
    with Path("/dev/full").open("w") as full:
        monkeypatch.setattr(sys, "stdout", full)
        assert "the disk is full" in command("scenarios", PAPER, status=2)


def test_new_writes_the_windows_project_and_never_overwrites(command, tmp_path):
    path = tmp_path / "trial.json"
    command("new", path, "--levels", "3x3")
    project = load_project(path)
    assert (project.edit(scenarios=()), len(project.scenarios)) == (new_project(), 20)
    assert command("check", path, "--json") == {"warnings": [], "shortfalls": {}}
    before = path.read_bytes()
    assert "never overwritten" in command("new", path, "--levels", "2x2", status=2)
    assert path.read_bytes() == before


def test_new_takes_its_options_and_samples_a_large_grid(command, tmp_path):
    options = "--levels 5x5x2 --target 0.25 --cohort-size 2 --cohorts 20 --model pocrm"
    command("new", tmp_path / "a.json", *options.split())
    project = load_project(tmp_path / "a.json")
    assert (project.grid.shape, len(project.scenarios)) == ((5, 5, 2), 50)
    assert (project.trial.target, project.trial.sample_size) == (0.25, 40)
    design = project.designs[0]
    assert (design.model, design.rules.lacking(project.trial)) == ("pocrm", [])


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--levels 3,3", "such as 4x3"),
        ("--levels 2x2x2x2x2", "1 to 4 factors"),
        ("--levels 11x10", "the limit is 100"),
        ("--levels 1", "at least two combinations"),
        ("--target 25", "target: must be below 1"),
        ("--levels 2x2x2 --model blrm2", "two factors"),
    ],
)
def test_new_refuses_with_the_cause(command, tmp_path, options, said):
    assert said in command("new", tmp_path / "a.json", *options.split(), status=2)
    assert not list(tmp_path.iterdir())


def test_each_pathway_is_what_recommend_would_say(command, tmp_path):
    path, table = tmp_path / "trial.json", tmp_path / "cohorts.csv"
    command("new", path)
    table.write_text("combination,patients,dlts\n1,3,1\n")
    found = command("pathways", path, "--cohorts", table, "--ahead", 2, "--json")
    assert sum(4 ** (2 - len(each["dlts"])) for each in found["pathways"]) == 16
    assert "Stop for toxicity" in command("pathways", path, "--cohorts", table)
    for each in found["pathways"]:
        rows = zip([found["combination"], *each["combinations"]], each["dlts"], strict=False)
        given = [(1, 3, 1), *((arm, 3, dlts) for arm, dlts in rows)]
        advice = recommend(load_project(path).with_cohorts(cohorts(*given)))
        assert (advice.combination, advice.stop) == (each["combinations"][-1], each["stop"])
