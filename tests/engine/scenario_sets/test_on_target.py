from random import Random

import numpy as np
import pytest

from poblrm.errors import InputError
from poblrm.scenario_sets.on_target import full_set, sample_set
from support.grids import make_grid, make_project, plain_antichains, random_grid
from support.projects import load

CONTROL = {"control": {"cohort_size": 1}}
SETTINGS = [{}, CONTROL, CONTROL | {"target_scale": "excess"}]


def placing_of(scenario, project):
    """Checks what every generated scenario promises, and returns where its target is."""
    toxicity = np.array(scenario.toxicity)
    assert ((scenario.truth > 0) & (scenario.truth < 1)).all()
    assert (toxicity[:, None] < toxicity)[project.grid.below].all()
    assert scenario.control is None or scenario.control < toxicity.min()
    over = toxicity - project.trial.target - (scenario.control if project.trial.excess else 0)
    placing = np.flatnonzero(np.abs(over) < 1e-9)
    assert ((over < -1e-9) == project.grid.below[:, placing].any(axis=1)).all()
    return tuple(placing + 1)


@pytest.mark.parametrize(
    ("shape", "count"), [((3, 3), 20), ((4, 2), 15), ((2, 2, 2), 20), ((4, 4), 70), ((100,), 101)]
)
def test_the_full_set_has_one_scenario_for_each_placing(shape, count):
    project = make_project(make_grid(shape))
    scenarios = full_set(project)
    assert len(scenarios) == len({placing_of(each, project) for each in scenarios}) == count


def test_the_placings_are_the_papers():
    paper = load("paper-randomised")
    answers = [
        {each.answer(paper.trial, can_stop=False).arms for each in scenarios}
        for scenarios in (full_set(paper), paper.scenarios)
    ]
    assert answers[0] == answers[1]


def test_neighbours_are_one_gap_away_and_values_are_round():
    found = {each.name: each.toxicity for each in full_set(load("paper"), gap=0.1)}
    assert found["All too toxic"] == (0.4, 0.5, 0.6, 0.5, 0.6, 0.7, 0.6, 0.7, 0.8)
    assert found["Target at 3/5/7"] == (0.1, 0.2, 0.3, 0.2, 0.3, 0.4, 0.3, 0.4, 0.5)
    assert found["Target at 9"] == (0.05, 0.1, 0.15, 0.1, 0.15, 0.2, 0.15, 0.2, 0.3)


@pytest.mark.parametrize("seed", range(45))
def test_any_grid_target_and_gap(seed):
    random = Random(seed)
    target = random.choice([0.001, 0.05, 0.1, 0.25, 1 / 3, 0.9, 0.999])
    project = make_project(random_grid(random, most=7), target=target, **SETTINGS[seed % 3])
    scenarios = full_set(project, gap=random.choice([0.001, 0.05, 0.1, 0.25, 0.99]))
    project = project.edit(scenarios=scenarios)
    assert {placing_of(each, project) for each in scenarios} == plain_antichains(project.grid)


def test_past_the_limit_there_is_a_sample():
    project = make_project(make_grid((10, 10)))
    with pytest.raises(InputError, match=r"184,756 scenarios.*sample"):
        full_set(project)
    sample = sample_set(project, 50)
    assert len({placing_of(each, project) for each in sample}) == 50
    assert sample == sample_set(project, 50, seed=project.seed) != sample_set(project, 50, seed=1)
    with pytest.raises(InputError, match="from 1 to 1,000"):
        sample_set(project, 1001)


@pytest.mark.parametrize("gap", [0, -0.1, 1, float("nan")])
def test_a_bad_gap_is_refused(gap):
    with pytest.raises(InputError, match="gap: must be"):
        full_set(load("paper"), gap)
