"""The advice while outcomes are pending, against every ending worked out patient by patient."""

import itertools
import json

import numpy as np
import pytest

import poblrm
from poblrm.cli.main import main
from poblrm.conduct import Part, recommend
from poblrm.conduct.dose_pathways import pathways, routes
from poblrm.conduct.pending import endings
from poblrm.editing.starter import new_project
from poblrm.errors import InputError
from poblrm.grid.grid import Factor, Grid
from poblrm.methods.registry import METHODS
from poblrm.progress import finish
from poblrm.storage.project_file import save_project
from poblrm.trial.cohorts import Cohort
from support.grids import is_below, make_grid, make_project
from support.projects import cohorts, with_rules
from support.random_trials import random_cohorts, random_project

DOSES = Grid(factors=tuple(Factor(name=name, levels=("10", "20", "40")) for name in "AB"))
CLEAN = cohorts((1, 3, 0), (2, 3, 0))


def waiting(combination, patients, dlts, pending, **more):
    return Cohort(combination=combination, patients=patients, dlts=dlts, pending=pending, **more)


def plain_endings(project):
    """Each pending patient in turn has a DLT, has none or is not evaluable. Each distinct trial."""
    had = project.conduct.cohorts
    patients = [
        (at, arm)
        for at, cohort in enumerate(had)
        for arm in ("", "control_")
        for _ in range(getattr(cohort, f"{arm}pending"))
    ]
    found = set()
    for outcomes in itertools.product("DNX", repeat=len(patients)):
        rows = [dict(each) for each in had]
        for (at, arm), outcome in zip(patients, outcomes, strict=True):
            rows[at][f"{arm}pending"] -= 1
            rows[at]["not_evaluable" if outcome == "X" else f"{arm}patients"] += 1
            rows[at][f"{arm}dlts"] += outcome == "D"
        found.add(tuple(Cohort(**row) for row in rows))
    return [recommend(project.with_cohorts(each)) for each in found]


def check(project):
    """Returns whether the committee can decide."""
    found, plain = recommend(project), plain_endings(project)
    pending, given = found.pending, found.combination
    assert set(pending.combinations) == {each.combination for each in plain}
    assert pending.may_stop == any(each.stop and each.stop.for_toxicity for each in plain)
    courses = {(each.stop is None, each.combination is None) for each in plain}
    common = set.intersection(*(set(each.tied) for each in plain))
    assert pending.can_decide == (len(courses) == 1 and bool(common))
    if pending.can_decide:
        assert (given in common, (found.stop is None, given is None) in courses) == (True, True)
    else:
        assert (found.stop, found.headline[:5]) == (None, "Must ")
        assert given is None or not any(each.stop for each in plain)
    reached = []
    for each in plain if given is not None else ():
        higher = (t for t in each.tied if t and (not given or is_below(project.grid, given, t)))
        reached.append(given in each.tied or any(higher))
    assert any(reached) if pending.agreed.cleared else all(reached)
    for arm in project.arms:
        closed = any(each.part(arm) == Part.CLOSED for each in plain)
        assert (found.part(arm) == Part.CLOSED) == closed
        assert not (closed and arm in found.tied)
    shown = {each.combination for _, courses in pending.rows() for each in courses}
    assert shown == ({given} if pending.can_decide else set(pending.combinations))
    return pending.can_decide


@pytest.mark.parametrize("model", METHODS)
def test_every_method_agrees_with_a_plain_enumeration(model):
    project = make_project(DOSES, model)
    assert not check(project.with_cohorts((*CLEAN, waiting(3, 1, 0, 2))))
    backfill = waiting(1, 0, 0, 1, backfill=True)
    check(project.with_cohorts((CLEAN[0], waiting(2, 2, 1, 1), backfill)))


def test_random_trials_never_rise_beyond_the_worst_ending():
    rng, decided = np.random.default_rng(13), []
    for _ in range(16):
        project = random_project(rng, rng.choice(["pocrm", "pseudo-mode"]), (1, 2), rules=True)
        design = project.designs[0]
        safe = {"one_step": True, "hold_after_toxicity": True, "cleared": {"patients": 3}}
        rules = design.rules.edit(**{key: on for key, on in safe.items() if rng.random() < 0.5})
        trial = project.trial.edit(cohorts=int(rng.choice([3, 15])))
        project = project.edit(designs=[design.edit(rules=rules)], trial=trial)
        had = random_cohorts(rng, project, rng.integers(1, 6))
        for at in rng.integers(len(had), size=rng.integers(1, 3)):
            key = "control_pending" if trial.control and rng.random() < 0.3 else "pending"
            backfill = bool(at and rng.random() < 0.2)
            had[at] = had[at].edit(**{key: getattr(had[at], key) + 1}, backfill=backfill)
        decided.append(check(project.with_cohorts(had)))
    assert 3 < sum(decided) < 13


def advice(*had, project=None):
    return recommend((project or new_project()).with_cohorts(had))


def test_three_clean_outcomes_do_not_escalate_past_three_unknown_ones():
    assert advice(*CLEAN).combination > 2
    found = advice(CLEAN[0], waiting(2, 3, 0, 3))
    assert (found.headline, found.combination) == (
        "Must wait for 3 pending outcomes.",
        1,
    )
    assert [each.rule for each in found.arm(3).exclusions] == ["pending"]


def test_a_first_cohort_that_is_all_pending_may_stop_the_trial():
    found = advice(waiting(1, 0, 0, 3))
    assert (found.combination, found.stop, found.tied) == (None, None, ())
    assert "may have to stop for toxicity" in " ".join(found.reasons)


def test_a_stop_waits_only_if_the_pending_could_lift_it():
    assert advice(waiting(1, 3, 3, 3)).stop is None
    found = advice(waiting(1, 4, 4, 1))
    assert (found.pending.can_decide, found.stop.for_toxicity) == (True, True)


def test_pending_patients_fill_the_trial_but_select_nothing():
    project = make_project(make_grid((3, 3)), cohorts=3)
    found = advice(*CLEAN, waiting(3, 2, 0, 1), project=project)
    assert (found.combination, found.stop) == (None, None)
    assert "may be complete" in " ".join(found.reasons)
    assert not any("selection" in each for each in found.warnings)


def test_a_patient_who_may_prove_not_evaluable_has_not_cleared_a_dose():
    project = with_rules(make_project(make_grid((4,)), target=0.6), cleared={"patients": 3})
    assert {advice(waiting(1, 3, y, 0), project=project).combination for y in (0, 1)} == {2}
    found = advice(waiting(1, 2, 0, 1), project=project)
    assert (found.pending.can_decide, found.combination) == (False, 1)


def test_a_lot_is_no_reason_to_wait():
    found = [advice(waiting(1, 9, 0, 1), project=new_project().edit(seed=n)) for n in range(8)]
    assert all(each.pending.can_decide and each.tied == (2, 4) for each in found)
    assert any(each.pending.by_lot for each in found)


def test_a_dozen_are_counted_and_too_many_are_not_guessed_at(monkeypatch):
    project = make_project(make_grid((3, 3)), control={"cohort_size": 1})
    had = (*CLEAN, *(waiting(arm, 1, 0, 3, control_pending=1) for arm in (2, 4, 5)))
    found = advice(*had, project=project)
    counts = {each[:2] for each in found.pending.endings}
    assert (found.pending.patients, found.pending.complete, len(counts)) == (12, True, 10**4)
    for most, left in ((1000, 4**4), (100, 0)):
        monkeypatch.setattr(endings, "MOST_ENDINGS", most)
        found = advice(*had, project=project)
        assert (found.combination, found.pending.can_decide) == (None, False)
        assert len({each[:2] for each in found.pending.endings}) == left
        assert "too many to check" in found.reasons[0]
        with pytest.raises(InputError, match="too many outcomes are pending"):
            finish(pathways(project.with_cohorts(had)))


def test_a_slow_model_checks_fewer_endings():
    had = (*CLEAN, *(waiting(arm, 0, 0, 3) for arm in (2, 3, 4, 5)))
    found = advice(*had, project=make_project(DOSES, "blrm"))
    assert (found.waits, found.combination, found.pending.complete) == (True, None, False)


def test_pathways_agree_with_the_advice_at_each_step():
    had = (*CLEAN, waiting(1, 2, 0, 1, backfill=True))
    found = list(routes(finish(pathways(new_project().with_cohorts(had), 2))))
    assert found[0][0].cohort.combination == advice(*had).combination
    for route in found:
        then, step = advice(*had, *(each.cohort for each in route)), route[-1]
        assert (step.combination, step.stop) == (then.combination, then.stop)
        assert step.waits != then.pending.can_decide
    assert {route[-1].waits for route in found} == {True, False}


@pytest.mark.parametrize("model", METHODS)
def test_backfill_does_not_lift_the_hold_after_a_toxic_cohort(model):
    backfill = Cohort(combination=1, patients=6, dlts=0, backfill=True)
    project = make_project(DOSES, model)
    project = project.with_cohorts((*CLEAN, *cohorts((5, 3, 2)), backfill))
    found = recommend(project)
    assert set(found.tied) <= {1, 2, 4, 5}
    if project.running_design.rules.hold_after_toxicity:
        assert {arm.combination for arm in found.arms if arm.admissible} <= {1, 2, 4, 5}
    assert (found.arm(1).patients, any("ohort 4" in each for each in found.warnings)) == (9, False)
    assert finish(pathways(project, 1))[0].cohort.combination == found.combination


def test_the_command_and_the_function_agree(tmp_path, capsys):
    project, table = tmp_path / "trial.json", tmp_path / "cohorts.csv"
    save_project(new_project(), project)
    table.write_text("combination,patients,dlts,pending\n1,3,0,0\n2,3,0,3\n")
    assert main(["recommend", str(project), "--cohorts", str(table), "--json"]) == 0
    said = json.loads(capsys.readouterr().out)
    found = poblrm.recommend(poblrm.load(project), cohorts=table)
    assert said["pending"] == json.loads(json.dumps(found.pending))
    assert (said["combination"], found.combination, said["pending"]["patients"]) == (1, 1, 3)
    main(["recommend", str(project), "--cohorts", str(table)])
    text = capsys.readouterr().out
    assert text.startswith("Must wait for 3 pending")
    assert "Any not evaluable" in text
