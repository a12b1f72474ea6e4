import json

import pytest

from poblrm.cli.main import main
from poblrm.conduct import recommend
from poblrm.design_checks import behaviour_warnings
from poblrm.editing.edits import set_value
from poblrm.editing.starter import new_project
from poblrm.methods.poblrm.model import Poblrm
from poblrm.progress import finish
from poblrm.storage.project_file import save_project
from support.grids import make_grid, make_project
from support.projects import cohorts, load, with_rules

CONTROL = {"control": {"cohort_size": 1}}
EXCESS = CONTROL | {"target_scale": "excess", "target": 0.2}


def warnings(project):
    return [problem.cause for problem in finish(behaviour_warnings(project))]


def dogmatic(first, **trial):
    """The data cannot move this prior, so it stays where its skeleton meets the target."""
    project = make_project(make_grid((6,)), "pocrm", **trial)
    project = set_value(project, 0, ("skeleton",), {"first": first, "spacing": 0.1})
    project = with_rules(project, no_skipping=True, coherent=True, select_tried_only=True)
    return set_value(project, 0, ("prior", "sigma"), 0.01)


@pytest.mark.parametrize("shape", [(2, 2), (2, 2, 2), (10, 10)])
@pytest.mark.parametrize(
    ("model", "trial"),
    [("poblrm", {}), ("poblrm", CONTROL), ("poblrm", EXCESS), ("pocrm", {}), ("pocrm", CONTROL)],
)
def test_a_new_design_has_no_warning_even_where_the_top_is_out_of_reach(shape, model, trial):
    assert warnings(make_project(make_grid(shape), model, **trial)) == []


@pytest.mark.parametrize(
    ("first", "trial", "said"),
    [
        (0.3, {}, "15 cohorts without a DLT, having climbed only to A a1."),
        (0.1, {}, "15 cohorts without a DLT, having climbed only to A a3."),
        (0.3, {"cohorts": 2}, "2 cohorts without a DLT, having climbed only to A a1."),
        (0.3, CONTROL, "having climbed only to A a1."),
    ],
)
def test_a_stuck_design(first, trial, said):
    (warning,) = warnings(dogmatic(first, **trial))
    assert warning.startswith('"Main" can get stuck.')
    assert said in warning


@pytest.mark.parametrize("trial", [{"cohorts": 1}, {"cohorts": 3}, {"start": 6}])
def test_a_trial_with_no_time_or_room_to_climb_is_not_stuck(trial):
    assert warnings(dogmatic(0.1, **trial)) == []


def test_cells_left_out_can_cut_off_a_design_that_may_not_skip():
    safe = make_project(make_grid((3, 2), [(2, 0), (0, 1), (1, 1)]))
    assert warnings(safe) == []
    project = with_rules(safe, no_skipping=True, coherent=True)
    (warning,) = warnings(project)
    assert warning.startswith('"Main" can never reach A a3 + B b2. Without skipping')
    clean = cohorts((1, 3, 0), *[(2, 3, 0)] * 10)
    assert recommend(project.with_cohorts(clean)).combination == 2
    skipping = with_rules(project, coherent=True)
    assert (warnings(skipping), recommend(skipping.with_cohorts(clean)).combination) == ([], 3)
    assert warnings(make_project(make_grid((3, 2), [(2, 0), (0, 1)]))) == []


def test_a_dead_end_is_blamed_on_the_cell_that_is_left_out():
    project = make_project(make_grid((3, 3, 2), [(2, 1, 0), (1, 1, 1), (2, 1, 1), (1, 2, 1)]))
    warning = warnings(with_rules(project, no_skipping=True, coherent=True))[0]
    assert "only to A a1 + B b3 + C c2. The next step up from there is left out" in warning


def test_a_stop_for_enough_patients_low_on_the_grid():
    (warning,) = warnings(with_rules(dogmatic(0.2), coherent=True, stop_at_patients=6))
    assert "It ends after 3 cohorts without a DLT, having climbed only to A a2" in warning


def test_a_stop_for_toxicity_without_any():
    project = with_rules(new_project(), coherent=True, overdose={"limit": 0.3, "probability": 0.01})
    warning, _ = warnings(project)
    assert "can stop for toxicity after 1 cohort without a DLT" in warning
    assert recommend(project.with_cohorts(cohorts((1, 3, 0)))).combination is None


def test_the_escalation_that_is_quoted_is_one_that_conduct_can_make():
    project = with_rules(load("paper"))
    warning = warnings(project)[0]
    label = project.grid.label
    tied = recommend(project.with_cohorts(cohorts((1, 3, 1)))).tied
    quoted = [f"1 DLT in 3 in cohort 1, it goes from {label(1)} to {label(to)}." for to in tied]
    assert any(each in warning for each in quoted)
    assert not any("escalate" in each for each in warnings(with_rules(project, coherent=True)))


def test_the_worst_cohort_is_quoted():
    rash = with_rules(dogmatic(0.1, cohorts=3))
    assert "With 3 DLTs in 3 in cohort 1, it goes from A a1 to A a3." in warnings(rash)[0]


def test_a_design_that_is_coherent_without_the_rule():
    # In cohorts of one, a one-stage CRM that starts at its prior's best dose is coherent.
    project = with_rules(dogmatic(0.3, cohort_size=1, cohorts=30))
    assert warnings(set_value(project, 0, ("prior", "sigma"), 1.5)) == []


def test_a_stopping_rule_that_the_prior_disables():
    project = with_rules(dogmatic(0.1, cohorts=5, start=3), coherent=True)
    rule = ("rules", "stop_lowest"), {"probability": 0.9}
    firm = set_value(project, 0, *rule)
    said = "With 12 DLTs in all 12 patients given a combination, it still chooses A a3."
    assert any(said in each for each in warnings(firm))
    assert recommend(firm.with_cohorts(cohorts(*[(3, 3, 3)] * 4))).combination == 3
    for other in (project, set_value(firm, 0, ("prior", "sigma"), 1.5)):
        assert not any("may not stop" in each for each in warnings(other))


def test_the_pocrm_cannot_stop_on_an_excess_and_says_so():
    project = make_project(make_grid((2, 2)), "pocrm", **EXCESS)
    assert warnings(project) == []
    project = with_rules(project, coherent=True, stop_lowest={"probability": 0.9})
    (warning,) = warnings(project)
    assert warning.endswith("the POCRM can hardly estimate an excess: try the POBLRM.")
    assert recommend(project.with_cohorts(cohorts(*[(1, 3, 3, 1, 0)] * 4))).stop is None


def test_a_model_that_fails_is_a_warning(monkeypatch):
    def fail(*_):
        raise ArithmeticError("a logistic fit did not converge")

    monkeypatch.setattr(Poblrm, "fit", fail)
    assert "cannot always decide: a logistic fit did not converge." in warnings(new_project())[0]


def test_check_reports_them(tmp_path, capsys):
    save_project(dogmatic(0.3), tmp_path / "stuck.json")
    assert main(["check", str(tmp_path / "stuck.json"), "--json"]) == 0
    (warning,) = json.loads(capsys.readouterr().out)["warnings"]
    assert warning.startswith('designs[0]: "Main" can get stuck')
