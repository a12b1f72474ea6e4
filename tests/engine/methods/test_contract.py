"""What the rest of the program relies on, of every registered method."""

import numpy as np
import pytest

from poblrm.conduct import recommend
from poblrm.decision.policy import Policy
from poblrm.editing.edits import set_value
from poblrm.editing.starter import new_design, new_project
from poblrm.errors import InputError
from poblrm.methods.model import Tails
from poblrm.methods.registry import METHODS, every_parameter
from poblrm.progress import finish
from poblrm.scenario_sets.on_target import sample_set
from poblrm.simulation.run import simulate
from poblrm.storage.project_file import parse_project, project_text
from poblrm.trial.states import joined
from poblrm.tuning.parameters import structure, values_of, with_values
from poblrm.values.forms import value_at
from support.grids import make_grid
from support.projects import cohorts

every_method = pytest.mark.parametrize("model", METHODS)


def project_of(model):
    project = new_project()
    return project.edit(designs=[new_design(model, project.grid, project.trial)])


@every_method
def test_a_design_is_saved_whole_under_its_own_key(model):
    project = project_of(model)
    assert project.designs[0].model == model
    assert parse_project(project_text(project).encode()) == project
    assert list(project.designs[0].model_dump())[-1] == "rules"


@every_method
@pytest.mark.parametrize("shape", [(4,), (2, 4), (2, 2, 2)])
@pytest.mark.parametrize("control", [None, {"cohort_size": 1}])
def test_a_starter_suits_every_trial_that_is_not_refused(model, shape, control):
    method, grid = METHODS[model], make_grid(shape)
    trial = new_project().trial.edit(control=control)
    if cause := method.refusal(grid, trial):
        with pytest.raises(InputError, match=cause):
            new_design(model, grid, trial)
    else:
        assert list(new_design(model, grid, trial).problems_in(grid, trial)) == []


@every_method
def test_every_field_leads_to_a_value_that_can_be_set(model):
    project = project_of(model)
    design = project.designs[0]
    setup = project.setup(design)
    groups = [*design.form(setup), *design.rules.form(setup)]
    for field in (each for group in groups for row in group.rows for each in row):
        assert field.tip or field.kind == "note"
        if field.kind == "switch":
            values = [field.on, field.off]
        else:
            values = [value for value, _ in field.options] or [value_at(design, field.place)]
        for value in values if field.kind not in ("note", "button") else ():
            changed = set_value(project, 0, field.place, value).designs[0]
            assert bool(value_at(changed, field.place)) == bool(value)


@every_method
def test_what_calibration_may_vary_can_be_read_and_set(model):
    project = project_of(model)
    design = project.designs[0]
    values = values_of(design)
    assert values.keys() <= design.tunable.keys() <= every_parameter().keys()
    assert with_values(project, design, values) == design
    for key, value in values.items():
        changed = with_values(project, design, {key: value * 0.9 + 0.001})
        assert values_of(changed) == values | {key: value * 0.9 + 0.001}
        assert structure(changed) == structure(design)


@every_method
def test_a_protocol_names_the_method(model):
    project = project_of(model)
    design = project.designs[0]
    assert design.long_name in next(iter(design.model_clauses(project.setup(design)))).text


@every_method
def test_an_answer_does_not_depend_on_the_rest_of_the_batch(model):
    project = project_of(model)
    policy = Policy(project, project.designs[0])
    history = policy.replay(cohorts((1, 3, 0), (2, 3, 0), (5, 3, 2), (2, 4, 1), (5, 2, 0)))

    def figures(states):
        fit, rows = policy.fit(states), np.arange(len(states.enrolled))
        assert fit.scores.shape[1] == (len(project.orderings) if policy.design.has_orderings else 1)
        tails = Tails(np.array([0, 0, 4]), np.array([0.2, 0.4, 0.3]))
        estimates = fit.estimates(rows, 0 * rows, fine=True)
        return np.hstack((fit.exceedance(rows, 0 * rows, tails, fine=True), estimates))

    together = figures(joined(history))
    assert np.array_equal(together, np.vstack([figures(state) for state in history]))
    assert ((together >= 0) & (together <= 1)).all()
    assert (together[:, 0] > together[:, 1]).all()


@every_method
def test_a_trial_climbs_without_dlts_and_is_simulated_alike_on_any_workers(model):
    project = project_of(model)
    assert recommend(project).combination == project.trial.start
    assert recommend(project.with_cohorts(cohorts((1, 3, 0), (1, 3, 0)))).combination > 1
    project = project.edit(scenarios=sample_set(project, 3))
    one, two = (finish(simulate(project, project.designs, 12, workers=n)).designs for n in (1, 2))
    assert one == two
