import itertools
import math
from random import Random

import pytest

from poblrm.grid.antichains import count_antichains, sample_antichains
from poblrm.grid.down_sets import count_orderings, every_antichain, lattice, orders
from support.grids import is_below, make_grid, plain_antichains, plain_orders, random_grid


@pytest.mark.parametrize("seed", range(25))
def test_orderings_and_antichains_match_plain_enumeration(seed):
    grid = random_grid(Random(seed), most=7)
    every, tops = plain_orders(grid), plain_antichains(grid)
    assert list(orders(grid)) == every
    assert count_orderings(grid) == len(every)
    assert sorted(every_antichain(grid)) == sorted(tops)
    assert count_antichains(grid) == lattice(grid).nodes == len(tops)


@pytest.mark.parametrize(("rows", "columns"), [(3, 3), (5, 5), (7, 6), (50, 2), (100, 1)])
def test_the_count_of_orderings_follows_the_hook_length_formula(rows, columns):
    hooks = math.prod(i + j + 1 for i in range(rows) for j in range(columns))
    assert count_orderings(make_grid((rows, columns))) == math.factorial(rows * columns) // hooks


@pytest.mark.parametrize("shape", [(10, 10, 1), (5, 5, 4), (2, 25, 2), (3, 3, 3)])
def test_the_count_of_placings_follows_macmahons_formula(shape):
    sums = [sum(cell) for cell in itertools.product(*map(range, shape))]
    expected = math.prod(each + 2 for each in sums) // math.prod(each + 1 for each in sums)
    assert count_antichains(make_grid(shape)) == expected


@pytest.mark.parametrize("shape", [(10, 10), (5, 5, 4), (3, 3, 3, 3)])
def test_a_huge_lattice_is_not_built_but_can_be_sampled(shape):
    grid = make_grid(shape)
    assert count_orderings(grid) is None
    sample = sample_antichains(grid, 200, seed=1)
    assert len(set(sample)) == 200
    assert sample == sample_antichains(grid, 200, seed=1) != sample_antichains(grid, 200, seed=2)
    for placing in sample:
        assert not any(is_below(grid, *pair) for pair in itertools.permutations(placing, 2))
    heights = [sum(grid.cells[placing[0] - 1]) for placing in sample[1:]]
    assert min(heights) <= 1
    assert max(heights) >= sum(grid.cells[-1]) - 1


def test_a_sample_is_whole_even_when_it_needs_the_rarest_placings():
    grid = make_grid((5, 5))
    assert len(set(sample_antichains(grid, 251, seed=0))) == 251
    assert len(sample_antichains(grid, 300, seed=0)) == math.comb(10, 5)
