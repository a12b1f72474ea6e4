"""`poblrm optimise`: its output, its checkpoint, and the guard on `--write`."""

import json
from functools import partial

import pytest

from poblrm.storage.project_file import load_project, save_project
from poblrm.tuning.optimisation import judgement
from support.projects import cohorts
from support.tuning.calibration import run_command
from support.tuning.optimisation import poor_project, shorten


@pytest.fixture
def path(tmp_path, monkeypatch):
    shorten(monkeypatch)
    save_project(poor_project(), tmp_path / "trial.json")
    return tmp_path / "trial.json"


@pytest.fixture
def command(path, capsys):
    return partial(run_command, capsys, "optimise", path, "--trials", 400)


def test_the_design_written_is_the_one_printed_and_simulates_to_its_validation(
    command, path, capsys
):
    before, checkpoint = path.read_bytes(), ("--checkpoint", path.with_name("run.json"))
    text = command(*checkpoint)
    assert path.read_bytes() == before
    assert "another optimisation" in command(*checkpoint, "--seed", 1, status=2)
    printed = command("--json", "--write", *checkpoint)
    assert all(sentence in text for sentence in printed["verdict"])
    assert printed["design"] == json.loads(path.read_text(encoding="utf-8"))["designs"][0]
    again = ["simulate", path, "--trials", 400, "--seed", printed["validation"]["seed"], "--json"]
    assert run_command(capsys, *again) == printed["validation"]
    boin, gap = printed["compared"]["boin"], printed["means"]["own"]["optimised_less_boin"]["pcs"]
    assert gap["value"] == printed["validation"]["pcs_geometric"] - boin["pcs_geometric"]


def test_a_result_that_is_no_better_is_written_only_by_force(command, path, monkeypatch):
    monkeypatch.setattr(judgement, "MATTERS", 1)
    printed = command("--json", "--write")
    assert printed["verdict"][0] == "Keep your start."
    assert printed["validation"]["scenarios"] == printed["compared"]["start"]["scenarios"]
    assert load_project(path).designs == poor_project().designs
    assert "is now in" in command("--write", "--force")
    assert load_project(path).design().prior.sigma == printed["optimised"]["prior"]["sigma"]


def test_held_toxicities_are_kept_and_the_hold_is_stored(command, path):
    printed = command("--json", "--write", "--hold-toxicities")
    assert printed["optimised"]["skeleton"] == {"first": 0.03, "spacing": 0.02}
    assert printed["hold_toxicities"]
    assert load_project(path).calibration.optimisations[0].hold_toxicities
    random = printed["means"]["random"]
    assert random["start"]["geometric_pcs"]["value"] < random["start"]["pcs"]["value"]


def test_write_does_not_amend_a_trial_under_way(command, path):
    save_project(poor_project().with_cohorts(cohorts((1, 3, 0))), path)
    assert "under way" in command("--write", status=2)


def test_a_file_that_is_no_checkpoint_is_refused(command, path):
    assert "is not an optimisation checkpoint" in command("--checkpoint", path, status=2)
