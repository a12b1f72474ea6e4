"""Grids, starts and subsets."""

from itertools import product

import pytest

from poblrm.errors import InputError
from poblrm.progress import finish
from poblrm.scenario_sets.on_target import full_set, sample_set
from poblrm.simulation.pool import Pool
from poblrm.tuning.calibration.plan import plan_search
from poblrm.tuning.calibration.settings import with_grid, with_start
from poblrm.tuning.calibration.subsets import choose_scenarios
from poblrm.tuning.calibration.wording import plan_notes
from poblrm.tuning.parameters import infeasibility
from support.grids import make_grid, make_project
from support.projects import load

PAPER = load("paper")


def chosen(project, subset):
    return finish(choose_scenarios(project, subset, project.seed, Pool(2)))


@pytest.mark.parametrize(
    ("subset", "names"),
    [
        ("ben2", "1 7"),
        ("ben4", "1 2 4 7"),
        ("pos2", "2 10"),
        ("pos4", "2 10 11 19"),
        ("pos5", "2 10 11 19 20"),
        (("7", "3", "7"), "3 7"),
    ],
)
def test_the_subsets_are_the_papers(subset, names):
    assert chosen(PAPER, subset) == tuple(names.split())


def test_on_another_grid_the_positions_follow_the_diagonal():
    project = make_project(make_grid((4, 4)))
    found = chosen(project.edit(scenarios=full_set(project)), "pos5")
    places = {"1", "3/6/9", "4/7/10/13", "8/11/14", "16"}
    assert {name.removeprefix("Target at ") for name in found} == places


def test_a_subset_larger_than_the_project_is_all_of_it():
    assert chosen(PAPER.edit(scenarios=PAPER.scenarios[:3]), "ben4") == ("1", "2", "3")


def test_the_papers_grid_has_2700_distinct_designs():
    search = plan_search(PAPER, method="grid")
    points = map(search.values, product(*search.grids.values()))
    assert sum(not infeasibility(PAPER, PAPER.design(), values) for values in points) == 2700


def test_a_skeleton_must_start_above_the_control():
    project = load("paper-randomised")
    assert "control_prior" in infeasibility(project, project.design(), {"first": 0.05})
    assert not infeasibility(project, project.design(), {"first": 0.06})


def test_a_random_start_is_seeded_feasible_and_on_the_grids():
    searches = [plan_search(PAPER, random_start=True, seed=seed) for seed in (*range(12), 0)]
    assert searches[0] == searches[-1]
    assert len({str(search.start) for search in searches}) > 8
    for search in searches:
        assert not infeasibility(PAPER, PAPER.design(), search.start)
        assert all(value in search.grids[key] for key, value in search.start.items())


def test_an_infeasible_start_gives_way_with_a_note():
    project = with_start(PAPER, PAPER.design(), "first", 0.3)
    search = plan_search(project)
    assert (search.start["first"], search.start["spacing"]) == (0.15, 0.05)
    assert "The given start is infeasible" in " ".join(plan_notes(project, search))


def test_what_was_typed_is_not_searched():
    typed = PAPER.design("POBLRM-pseudo").edit(pseudo_prior=(0.5, 2, 1, 2))
    grids = plan_search(PAPER.edit(designs=[typed])).grids
    assert [key for key, grid in grids.items() if len(grid) > 1] == ["first", "spacing"]
    typed = typed.edit(skeleton=[step / 10 for step in range(1, 10)])
    with pytest.raises(InputError, match="nothing to tune"):
        plan_search(PAPER.edit(designs=[typed]))


def test_what_cannot_be_run_is_refused_at_once():
    wide = make_project(make_grid((5, 5, 4)))
    for project, choices, cause in [
        (PAPER.edit(scenarios=[]), {}, "none to calibrate on"),
        (PAPER, {"scenarios": ("1", "21")}, 'no scenario named "21"'),
        (PAPER, {"design": "2BLRM", "method": "race"}, "use the cyclic search"),
        (PAPER, {"method": "grid", "trials": 10**7}, "use fewer trials"),
        (with_grid(PAPER, PAPER.design(), "spacing", [0.2]), {}, "no feasible start"),
        (wide.edit(scenarios=sample_set(wide, 3)), {}, "too large for the benchmark"),
    ]:
        with pytest.raises(InputError, match=cause):
            plan_search(project, **choices)
