import random
from collections import Counter

import numpy as np
import pytest

from poblrm.errors import InputError
from poblrm.scenario_sets.drawn import random_set
from support.grids import make_grid, make_project, random_grid
from support.projects import load

CONTROL = {"cohort_size": 1}


@pytest.mark.parametrize(
    "trial",
    [
        {},
        {"target": 0.002},
        {"target": 0.3333},
        {"control": CONTROL},
        {"control": CONTROL, "target_scale": "excess"},
    ],
)
def test_they_rise_strictly_and_have_one_combination_on_target(trial):
    draw = random.Random(3)
    for grid in (make_grid((10, 10)), *(random_grid(draw, 20) for _ in range(5))):
        project = make_project(grid, "pocrm", **trial)
        for scenario in project.edit(scenarios=random_set(project, 20)).scenarios:
            toxicity = np.array(scenario.toxicity)
            assert (toxicity[:, None] < toxicity)[grid.below].all()
            assert (scenario.control or 0) < toxicity.min() < toxicity.max() < 1
            assert (np.abs(scenario.over_target(project.trial)) < 1e-9).sum() == 1


def test_the_generator_is_the_one_in_the_manual():
    values = np.array([each.toxicity for each in random_set(load("paper"), 900)])
    rising = np.sort(values)
    places = Counter((rising == 0.3).argmax(axis=1).tolist())
    assert all(70 < places[place] < 130 for place in range(9))
    steps = np.diff(np.log(rising / (1 - rising)))
    assert np.quantile(steps, [0.01, 0.5, 0.99]) == pytest.approx([0.204, 0.4, 0.596], abs=0.01)
    assert len({tuple(order) for order in np.argsort(values)}) == 42


def test_the_seed_decides_and_a_larger_count_adds():
    project = load("paper")
    assert random_set(project, 9)[:4] == random_set(project, 4, project.seed)
    assert random_set(project, 4, 1) != random_set(project, 4, 2)
    with pytest.raises(InputError, match="from 1 to 1,000 scenarios"):
        random_set(project, 1001)
