import pytest

from poblrm.editing.starter import new_project
from poblrm.errors import InputError
from poblrm.progress import finish
from poblrm.project.warnings import project_warnings
from poblrm.simulation.run import simulate
from support.grids import make_grid, make_project
from support.projects import load

CONTROL = {"control": {"cohort_size": 1}}


def test_a_new_project_has_the_safety_rules_on_and_no_warnings():
    project = new_project()
    assert project.design().rules.model_dump(exclude_defaults=True) == {
        "hold_after_toxicity": True,
        "one_step": True,
        "cleared": {"patients": 3},
        "eliminate": {"probability": 0.95},
        "select_tried_only": True,
        "patients_before_stop": 6,
        "step_down": True,
        "no_retreat": True,
        "select_below_half": True,
    }
    assert project_warnings(project) == []


@pytest.mark.parametrize("shape", [(2, 1), (3, 3), (10, 10), (1, 100)])
@pytest.mark.parametrize("target", [1e-9, 0.05, 0.3, 0.6, 0.999999])
def test_every_model_has_a_design_for_any_grid_and_target(shape, target):
    grid = make_grid(shape)
    assert make_project(grid, "blrm2", target=target).design().model == "blrm2"
    for model in ("poblrm", "pocrm"):
        for trial in ({}, CONTROL, CONTROL | {"target_scale": "excess"}):
            project = make_project(grid, model, target=target, **trial)
            assert project.trial.excess or project.design().skeleton.first < max(target, 0.005)


@pytest.mark.parametrize("model", ["poblrm", "pocrm"])
@pytest.mark.parametrize(
    ("shape", "trial"),
    [
        ((2, 1), {}),
        ((3, 2, 2), {"target": 0.2}),
        ((3, 3), CONTROL),
        ((3, 3), CONTROL | {"target": 0.2, "target_scale": "excess"}),
    ],
)
def test_the_defaults_escalate_when_all_is_safe_and_select_no_dose_when_all_is_toxic(
    model, shape, trial
):
    project = make_project(make_grid(shape), model, **trial)
    control = 0.05 if project.trial.control else None
    scenarios = [
        {"name": str(toxicity), "toxicity": [toxicity] * project.grid.size, "control": control}
        for toxicity in (0.05, 0.65)
    ]
    results = finish(simulate(project.edit(scenarios=scenarios), project.designs, 100, workers=1))
    safe, toxic = results.designs[0].scenarios
    assert safe.selection[-1] > 0.8
    assert toxic.selects_overdose < 0.1


@pytest.mark.parametrize(
    ("shape", "model", "said"),
    [
        ((4,), "blrm2", "two factors"),
        ((2, 2, 2), "blrm2", "two factors"),
        ((2,), "crm", "no model"),
    ],
)
def test_a_model_that_cannot_run_the_trial_is_refused(shape, model, said):
    with pytest.raises(InputError, match=said):
        make_project(make_grid(shape), model)


def test_a_new_design_on_the_papers_scenarios():
    project = new_project().edit(scenarios=load("paper").scenarios)
    (new,) = project.designs
    counts_off = new.rules.edit(step_down=False, no_retreat=False, select_below_half=False)
    released = new.edit(name="0.2.0", skeleton={"first": 0.21, "spacing": 0.063}, rules=counts_off)
    found, before = finish(simulate(project, [new, released], 10_000)).designs
    assert before.pcs_geometric.value >= 0.413
    assert before.treated_at_overdose.value <= 0.302
    # The rules on the counts may cost a point of PCS, and must spare patients for it.
    assert found.pcs_arithmetic.value >= before.pcs_arithmetic.value - 0.01
    assert found.treated_at_overdose.value <= before.treated_at_overdose.value - 0.02
    assert {each.treatment.raised_after_toxicity for each in found.scenarios} == {0}
