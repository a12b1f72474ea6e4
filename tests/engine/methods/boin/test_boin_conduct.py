"""What a meeting and a protocol are told of BOIN. The data is made up."""

import json

import pytest
from scipy import stats

from poblrm.cli.main import main
from poblrm.conduct import recommend
from poblrm.conduct.dose_pathways import pathways
from poblrm.errors import InputError
from poblrm.progress import finish
from poblrm.record.checks import recomputed_warnings
from poblrm.record.writing import recorded, with_shown
from poblrm.scenario_sets.on_target import sample_set
from poblrm.storage.project_file import parse_project, project_text, save_project
from poblrm.trial.cohorts import Cohort
from poblrm.trial.stops import Stop
from poblrm.tuning import plan_search
from poblrm_resources import REFERENCE
from support.grids import make_grid, make_project
from support.projects import cohorts, with_rules

STANDARD = {"eliminate": {"probability": 0.95}}


def trial(*rows, target=0.3, **rules):
    project = make_project(make_grid((3, 3)), "boin", target=target)
    return with_rules(project, **STANDARD, **rules).with_cohorts(cohorts(*rows))


def test_a_new_design_has_elimination_alone_and_says_what_it_lacks():
    project = make_project(make_grid((3, 3)), "boin")
    rules = project.designs[0].rules
    assert [key for key, settings in rules if settings] == ["eliminate"]
    assert rules.eliminate.probability == 0.95
    assert rules.lacking(project.trial) == [
        "hold_after_toxicity",
        "cleared",
        "step_down",
        "no_retreat",
        "select_below_half",
    ]


@pytest.mark.parametrize("rows", [[(1, 1, 0)], [(1, 6, 0), (1, 3, 2)]])
def test_the_safe_set_holds_back_what_the_standard_one_allows(rows):
    project = trial(*rows)
    assert recommend(project).tied == (2, 4)
    design = project.designs[0]
    safe = design.edit(rules=design.rules.named_sets(project.trial)["Safe"])
    assert recommend(project, safe).tied == (1,)


def test_only_tried_combinations_have_figures(tmp_path, capsys):
    save_project(trial((1, 3, 1), (2, 1, 0)), tmp_path / "p.json")
    assert main(["recommend", str(tmp_path / "p.json"), "--json"]) == 0
    first, second, *untried = json.loads(capsys.readouterr().out)["arms"]
    # They are the wrong way round, and so are pooled.
    assert first["estimate"] == second["estimate"] == pytest.approx(1.1 / 4.2)
    for arm, own in ((first, stats.beta(2, 3)), (second, stats.beta(1, 2))):
        assert (arm["lower"], arm["upper"]) == pytest.approx(own.interval(0.95), abs=1e-4)
        assert arm["p_overdose"] == pytest.approx(own.sf(0.3))
    keys = ("estimate", "lower", "upper", "p_overdose", "p_under", "p_target")
    assert {arm[key] for arm in untried for key in keys} == {None}
    assert {each for arm in untried for each in arm["averaged"].values()} == {None}
    assert main(["recommend", str(tmp_path / "p.json")]) == 0
    assert "nan" not in capsys.readouterr().out


def test_the_log_keeps_its_answer():
    project = recorded(trial(), trial((1, 3, 0)))
    project = parse_project(project_text(with_shown(project, recommend(project))).encode())
    assert [arm.toxicity is None for arm in project.log.entries[-1].shown.arms[:2]] == [False, True]
    assert recomputed_warnings(project) == []


def test_the_extra_safe_stop_waits_for_three_patients():
    rule = {"stop_lowest": {"probability": 0.9}}
    assert recommend(trial((1, 2, 2), **rule)).combination == 1
    assert recommend(trial((1, 3, 2), **rule)).stop == Stop.LOWEST_TOO_TOXIC


def test_overdose_control_closes_what_is_above_and_no_other_untried_combination():
    found = recommend(trial((1, 3, 0), (2, 5, 1), overdose={"limit": 0.33, "probability": 0.25}))
    assert [arm.combination for arm in found.arms if arm.admissible] == [1, 4, 7]
    assert found.combination == 1
    assert found.arm(3).exclusions[0].reason.startswith("It is above A a2 + B b1")


def test_backfill_is_not_the_current_combination():
    project = trial((1, 3, 0), (2, 3, 1))
    backfill = Cohort(combination=1, patients=6, dlts=0, backfill=True)
    assert recommend(project.with_cohorts([*project.conduct.cohorts, backfill])).tied == (2,)
    assert recommend(project.with_cohorts([backfill])).combination in (1, 2, 4)


def test_the_reasons_give_the_rate_and_the_scores():
    rate, scores = recommend(trial((1, 3, 0), (2, 3, 2), (1, 3, 0))).reasons
    assert "0/6 DLTs. That rate, 0.000, is at or below the boundary of 0.236" in rate
    for name, n, y in (("A a2 + B b1", 3, 2), ("A a1 + B b2", 0, 0)):
        low, high = stats.beta.cdf([0.236491, 0.358519], 0.5 + y, 0.5 + n - y)
        assert f"{name} {high - low + 0.0005 * n:.3f}" in scores


def test_pathways_follow_the_boundaries():
    steps = finish(pathways(trial((1, 3, 0)), 1, first=2))
    assert [step.combination for step in steps][1:] == [2, 1, 1]
    assert steps[0].combination in (3, 5)


@pytest.mark.parametrize("index", [0, 1])
def test_the_decision_table_is_the_packages(index):
    theirs = json.loads((REFERENCE / "boin-decisions.json").read_bytes())["boundaries"][index]
    project = trial(target=theirs["target"], stop_lowest={"probability": 0.9})
    design = project.designs[0]
    rows = design.decision_table(project.setup(design)).rows
    keys = ["patients", "escalate_at_most", "deescalate_at_least", "eliminate_at_least"]
    wanted = zip(*(theirs[key] for key in [*keys, "extrasafe_stop_at_least"]), strict=True)
    assert rows == [["–" if each is None else str(each) for each in row] for row in wanted]
    assert design.decision_table(project.setup(design), 3).rows == rows[2::3]


def test_it_has_nothing_to_calibrate():
    project = trial()
    with pytest.raises(InputError, match="has no prior: nothing to tune"):
        plan_search(project.edit(scenarios=sample_set(project, 2)), None)


def test_pending_outcomes_give_every_move_that_they_could():
    waiting = Cohort(combination=2, patients=1, dlts=0, pending=2)
    found = recommend(trial((1, 3, 0)).with_cohorts([*cohorts((1, 3, 0)), waiting]))
    assert {1, 2} < set(found.pending.combinations) <= {1, 2, 3, 5}
