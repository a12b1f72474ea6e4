import pytest

from grids import make_grid, make_project
from poblrm.design.starter import new_project
from poblrm.design.warnings import project_warnings
from poblrm.errors import InputError

CONTROL = {"control": {"cohort_size": 1}}


def test_a_new_project_has_the_safety_rules_on_and_no_warnings():
    project = new_project()
    assert project.design().rules.model_dump(exclude_defaults=True) == {
        "no_skipping": True,
        "coherent": True,
        "select_tried_only": True,
        "stop_lowest": {"probability": 0.9},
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
            base = project.design().control_prior if project.trial.excess else 0
            assert project.design().skeleton.first - base < max(target, 0.05)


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
