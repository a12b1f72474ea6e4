"""The guard on a search's result, as a script meets it."""

import pytest

import poblrm
from poblrm.storage.project_file import load_project, save_project
from poblrm.tuning.optimisation import judgement
from support.tuning.calibration import run_command, saved_project
from support.tuning.optimisation import poor_project, shorten

MISLEADING = {"scenarios": "pos2", "trials": 300}
"""On a new project, these lead to a prior that is far worse than the design's own."""


def test_a_prior_that_validates_worse_is_not_adopted_and_the_command_agrees(tmp_path, capsys):
    project, path = poblrm.new(), tmp_path / "new.json"
    tuned = poblrm.calibrate(project, **MISLEADING)
    own = poblrm.simulate(project, trials=300, seed=tuned.validation.seed)
    assert tuned.validation.pcs_geometric < own.pcs_geometric - 0.05
    assert not tuned.adopted
    assert tuned.project.to_dict() == project.to_dict()
    assert tuned.warnings[-1] == (
        "The calibrated prior validates worse than the design’s own: its geometric mean PCS is "
        f"{tuned.validation.pcs_geometric:.1%}, against {own.pcs_geometric:.1%}."
    )
    project.save(path)
    options = ("--scenarios", "pos2", "--trials", 300, "--write")
    assert tuned.warnings[-1] in run_command(capsys, "calibrate", path, *options)
    assert load_project(path).design().model_dump(mode="json") == project.to_dict()["designs"][0]


def test_force_adopts_it_and_still_gives_the_objection():
    tuned = poblrm.calibrate(poblrm.new(), **MISLEADING, force=True)
    again = poblrm.simulate(tuned.project, trials=300, seed=tuned.validation.seed)
    assert tuned.adopted
    assert again.pcs_geometric == tuned.validation.pcs_geometric
    assert "validates worse" in tuned.warnings[-1]


def test_a_prior_that_holds_up_is_adopted(tmp_path):
    project = poblrm.load(saved_project(tmp_path))
    tuned = poblrm.calibrate(project, scenarios="all", trials=330)
    assert tuned.adopted
    assert tuned.project.to_dict()["designs"][0]["skeleton"]["first"] == tuned.best["first"]
    assert tuned.project.to_dict() != project.to_dict()
    assert not any("validates worse" in warning for warning in tuned.warnings)


def test_optimise_takes_force_and_the_hold(tmp_path, monkeypatch):
    shorten(monkeypatch, generations=1)
    monkeypatch.setattr(judgement, "MATTERS", 1)
    save_project(poor_project(), tmp_path / "poor.json")
    project = poblrm.load(tmp_path / "poor.json")
    start = project.to_dict()["designs"][0]
    kept = poblrm.optimise(project, trials=100, hold_toxicities=True)
    assert (kept.adopted, kept.design) == (False, start)
    forced = poblrm.optimise(kept.project, hold_toxicities=True, force=True)
    assert (forced.adopted, forced.verdict) == (True, kept.verdict)
    assert forced.design["skeleton"] == start["skeleton"]
    assert forced.project.to_dict()["designs"][0] == forced.design != start


@pytest.mark.parametrize(
    ("function", "name"),
    [(poblrm.calibrate, "force"), (poblrm.optimise, "force"), (poblrm.optimise, "hold_toxicities")],
)
def test_a_switch_must_be_true_or_false(function, name):
    with pytest.raises(poblrm.InputError, match=f"{name}: must be True or False"):
        function(poblrm.new(), **{name: "no"})
