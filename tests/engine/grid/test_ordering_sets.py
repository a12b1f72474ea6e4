import itertools
from random import Random

import pytest

from poblrm.errors import InputError
from poblrm.grid.ordering import order_fault
from poblrm.grid.ordering_sets import all_orderings, standard_orderings
from poblrm.project.warnings import project_warnings
from support.grids import is_below, make_grid, make_project, plain_orders, random_grid
from support.projects import load


def test_three_by_three_gives_the_papers_six():
    paper = load("paper")
    assert standard_orderings(paper.grid) == paper.orderings
    assert standard_orderings(make_grid((3, 1, 3))) == paper.orderings
    assert project_warnings(paper) == []


@pytest.mark.parametrize(("shape", "count"), [((2, 2), 2), ((5,), 1), ((4, 1), 1), ((2, 2, 2), 6)])
def test_duplicates_are_dropped(shape, count):
    found = [ordering.order for ordering in standard_orderings(make_grid(shape))]
    assert len(found) == len(set(found)) == count


@pytest.mark.parametrize("seed", range(30))
def test_every_pair_of_unknown_order_appears_both_ways(seed):
    grid = random_grid(Random(seed), most=40)
    found = [ordering.order for ordering in standard_orderings(grid)]
    assert not any(order_fault(grid, order) for order in found)
    seen = {pair for order in found for pair in itertools.combinations(order, 2)}
    pairs = itertools.permutations(range(1, grid.size + 1), 2)
    assert seen == {(a, b) for a, b in pairs if not is_below(grid, b, a)}


def test_all_orderings_are_listed_when_few():
    grid = make_grid((3, 2))
    assert [ordering.order for ordering in all_orderings(grid)] == plain_orders(grid)
    assert len(load("paper").edit(orderings=all_orderings(make_grid((3, 3)))).orderings) == 42


@pytest.mark.parametrize(("shape", "said"), [((4, 4), "24,024 orderings"), ((10, 10), "too many")])
def test_too_many_orderings_are_refused(shape, said):
    with pytest.raises(InputError, match=said):
        all_orderings(make_grid(shape))


@pytest.mark.parametrize(
    ("shape", "said"),
    [
        ((2, 2), "puts 2 (A a2 + B b1) before 3 (A a1 + B b2), though"),
        ((10, 10), "unknown, and the same goes for 2,024 more pairs"),
    ],
)
def test_pairs_that_never_swap_get_one_warning(shape, said):
    project = make_project(make_grid(shape))
    (warning,) = project_warnings(project.edit(orderings=project.orderings[:1]))
    assert said in warning.cause
