"""`poblrm calibrate`: its output, its refusals, and the guard on `--write`."""

from functools import partial

import pytest

from poblrm.record.checks import record_warnings
from poblrm.record.writing import recorded
from poblrm.storage.project_file import load_project, save_project
from poblrm.tuning.adoption import objection
from poblrm.tuning.parameters import values_of
from support.projects import cohorts
from support.tuning.calibration import run_command, saved_project, small_project


@pytest.fixture
def path(tmp_path):
    return saved_project(tmp_path)


@pytest.fixture
def command(path, capsys):
    return partial(run_command, capsys, "calibrate", path, "--trials", 330)


def test_json_and_table_agree_and_the_project_is_untouched(command, path):
    before = path.read_bytes()
    printed, text = command("--json"), command()
    assert (list(printed["best"]), printed["scenarios"]) == (
        ["first", "spacing", "sigma"],
        ["1", "7"],
    )
    assert [each["name"] for each in printed["validation"]["scenarios"]] == ["1", "2", "7", "10"]
    assert printed["validation"]["pcs_geometric"] > printed["compared"][0]["pcs_geometric"]
    assert f"Designs evaluated: {printed['evaluations']}." in text
    assert f"geometric mean PCS {printed['validation']['pcs_geometric']:.1%}" in text
    assert path.read_bytes() == before


def test_write_applies_the_prior_and_keeps_the_run(command, path):
    printed = command("--scenarios", "10, 2", "--write", "--json")
    project = load_project(path)
    assert values_of(project.design()) == printed["best"] == project.calibration.runs[0].best
    assert printed["scenarios"] == ["2", "10"]
    assert project.designs[1] == small_project().designs[1]


def test_write_does_not_amend_a_trial_under_way(command, path):
    save_project(small_project().with_cohorts(cohorts((1, 3, 0))), path)
    before = path.read_bytes()
    assert "under way" in command("--write", status=2)
    assert path.read_bytes() == before


def test_write_to_another_design_keeps_the_trials_log_and_what_it_locked(command, path):
    project = small_project()
    project = recorded(project, project.with_cohorts(cohorts((1, 3, 0))))
    copy = project.design().edit(name="Copy")
    save_project(project.edit(designs=[*project.designs, copy]), path)
    assert "is now in" in command("--design", "Copy", "--scenarios", "pos2", "--write")
    after = load_project(path)
    assert after.design("Copy") != copy
    assert (after.log, after.designs[:2]) == (project.log, project.designs)
    assert record_warnings(after) == []


def test_a_trade_off_table(command):
    printed = command("--trade-off", "alpha", "--scenarios", "pos2", "--json")
    best = max(printed["options"], key=lambda option: option["scores"][2])
    assert (len(printed["options"]), printed["chosen"][2]) == (12, best["setting"])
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


def misled(path, first=0.01):
    """Every point of the grids is poorer than the design's own prior."""
    project = small_project()
    grids = {"first": [first], "spacing": [0.01], "sigma": [0.05, 0.1]}
    save_project(project.edit(calibration={"grids": grids}), path)
    return project.design()


def test_a_prior_that_validates_worse_is_written_only_by_force(command, path):
    own = misled(path)
    assert "validates worse" in command("--method", "grid", "--write")
    project = load_project(path)
    assert (project.design(), len(project.calibration.runs)) == (own, 1)
    assert "goes with --write" in command("--force", status=2)
    assert "is now in" in command("--method", "grid", "--write", "--force")
    assert values_of(load_project(path).design()) == project.calibration.runs[0].best


def test_a_prior_typed_since_the_stored_run_is_validated_before_it_is_replaced(command, path):
    good = misled(path)
    command("--method", "grid", "--write", "--force")
    project = load_project(path)
    typed = good.edit(prior={"sigma": 0.9})
    save_project(project.edit(designs=[typed]), path)
    assert "validates worse" in command("--method", "grid", "--write")
    assert load_project(path).design() == typed


def test_a_loss_is_allowed_only_where_it_buys_the_cap(command, path):
    own = misled(path, first=0.9)
    assert "validates worse" in command("--overdose-cap", 0.99, "--write")
    project = load_project(path)
    run = project.calibration.runs[0]
    new, *_, old = (each.treated_at_overdose.value for each in run.validation.designs)
    capped = run.edit(search=run.search.edit(overdose_cap=(new + old) / 2))
    assert new < old
    assert objection(project, own, capped) is None
