import json
import subprocess
import sys

import pytest

from calibration_support import small_project
from poblrm.calibration.parameters import values_of
from poblrm.cli.main import main
from poblrm.storage.project_file import load_project, save_project
from support import cohorts

# Dies without any cleaning up, as a killed process does, once it has saved five evaluations.
KILLED = """
import os, sys
from poblrm.cli import calibrate_checkpoint as checkpoint, main
write, checkpoint._SECONDS_APART, checkpoint._PAUSE_FACTOR = checkpoint._write, 0, 0
checkpoint._write = lambda run, path: (write(run, path), len(run.evaluations) > 4 and os._exit(9))
main.main(sys.argv[1:])
"""


@pytest.fixture
def path(tmp_path):
    save_project(small_project(), tmp_path / "trial.json")
    return tmp_path / "trial.json"


@pytest.fixture
def command(path, capsys):
    def run(*arguments, status=0):
        try:
            found = main(["calibrate", str(path), "--trials", "330", *map(str, arguments)])
        except SystemExit as end:
            found = end.code
        out, err = capsys.readouterr()
        assert found == status, err
        return err if status else json.loads(out) if "--json" in arguments else out

    return run


def timeless(found):
    found = {key: value for key, value in found.items() if key != "seconds"}
    if "validation" not in found:
        return found
    compared = list(map(timeless, found["compared"]))
    return found | {"validation": timeless(found["validation"]), "compared": compared}


def test_json_and_table_agree_and_the_project_is_untouched(command, path):
    before = path.read_bytes()
    found, text = command("--json"), command()
    assert (list(found["best"]), found["scenarios"]) == (["first", "spacing", "sigma"], ["1", "7"])
    assert [each["name"] for each in found["validation"]["scenarios"]] == ["1", "2", "7", "10"]
    assert found["validation"]["pcs_geometric"] > found["compared"][0]["pcs_geometric"]
    assert f"Designs evaluated: {found['evaluations']}." in text
    assert f"geometric mean PCS {found['validation']['pcs_geometric']:.1%}" in text
    assert path.read_bytes() == before


def test_write_applies_the_prior_and_keeps_the_run(command, path):
    found = command("--scenarios", "10, 2", "--write", "--json")
    project = load_project(path)
    assert values_of(project.design()) == found["best"] == project.calibration.runs[0].best
    assert found["scenarios"] == ["2", "10"]
    assert project.designs[1] == small_project().designs[1]


def test_write_does_not_amend_a_trial_under_way(command, path):
    save_project(small_project().with_cohorts(cohorts((1, 3, 0))), path)
    before = path.read_bytes()
    assert "under way" in command("--write", status=2)
    assert path.read_bytes() == before


def test_a_killed_run_resumes_to_the_same_result(command, path):
    file = path.with_name("race.checkpoint")
    options = ["--method", "race", "--scenarios", "pos2", "--json"]
    arguments = ["calibrate", path, "--trials", "330", *options, "--checkpoint", file]
    assert subprocess.run([sys.executable, "-c", KILLED, *arguments], timeout=300).returncode == 9
    saved = json.loads(file.read_text())
    assert 4 < len(saved["run"]["evaluations"]) < 16
    whole = timeless(command(*options))
    assert timeless(command(*options, "--checkpoint", file)) == whole
    # The file is really used: a forged score wins.
    saved["run"]["evaluations"] = [[0.01, 0.01, 0.1, 110, 0, 0, 110, 110, *[0] * 16]]
    file.write_text(json.dumps(saved))
    forged = command(*options, "--checkpoint", file)["best"]
    assert forged == {"first": 0.01, "spacing": 0.01, "sigma": 0.1} != whole["best"]


def test_another_file_is_never_overwritten_by_a_checkpoint(command, path):
    file, before = path.with_name("run.checkpoint"), path.read_bytes()
    assert "is not a calibration checkpoint" in command("--checkpoint", path, status=2)
    command("--scenarios", "pos2", "--checkpoint", file)
    saved = file.read_bytes()
    assert "another calibration" in command("--seed", 1, "--checkpoint", file, status=2)
    assert (path.read_bytes(), file.read_bytes()) == (before, saved)
    assert "cannot be saved" in command("--checkpoint", path.parent / "no" / "file", status=2)


def test_a_trade_off_table(command):
    found = command("--trade-off", "alpha", "--scenarios", "pos2", "--json")
    best = max(found["options"], key=lambda option: option["scores"][2])
    assert (len(found["options"]), found["chosen"][2]) == (12, best["setting"])
    assert "xi 0.01" in command("--trade-off", "subset")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--scenarios", "1,99"], 'no scenario named "99"'),
        (["--scenarios", " , "], "needs a subset"),
        (["--design", "Other"], 'no design named "Other"'),
        (["--alpha", "nan"], "above 0 and below 1"),
        (["--overdose-cap", "30"], "above 0 and below 1"),
        (["--trade-off", "alpha", "--write"], "neither --write"),
    ],
)
def test_bad_input(command, arguments, cause):
    assert cause in command(*arguments, status=2)
