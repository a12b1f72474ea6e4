import itertools
import json
import random
from collections import Counter

import pytest

from poblrm.errors import InputError
from poblrm.grid.covering import completed_set, coverage, smallest_covering
from poblrm.grid.order_draws import random_orders
from poblrm.grid.ordering import Ordering, order_fault
from poblrm.grid.ordering_sets import standard_orderings
from support.grids import make_grid, plain_orders, random_grid
from support.projects import DATA

REFERENCE = json.loads((DATA / "coverage.json").read_text(encoding="utf-8"))["grids"]


def covered_by(orders):
    return {(each, frozenset(order[:at])) for order in orders for at, each in enumerate(order)}


def orders_of(orderings):
    return [each.order for each in orderings]


def fewest_to_add(every, own):
    wanted = covered_by(every)
    sets = (more for count in itertools.count() for more in itertools.combinations(every, count))
    return len(next(more for more in sets if covered_by([*own, *more]) == wanted))


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["grid"])
def test_the_reference_counts(case):
    cells = {tuple(level - 1 for level in cell) for cell in case["cells"]}
    shape = [max(levels) + 1 for levels in zip(*cells, strict=True)]
    grid = make_grid(shape, sorted(set(itertools.product(*map(range, shape))) - cells))
    standard = standard_orderings(grid)
    smallest, completed = smallest_covering(grid), completed_set(grid, standard)
    assert coverage(grid, standard)[:2] == (case["order_scenarios"], case["standard_covers"])
    assert len(smallest) == case["minimum_orderings"]
    assert len(completed) == len(standard) + case["fewest_to_add_to_standard"]
    assert completed[: len(standard)] == standard
    for orders in map(orders_of, (smallest, completed)):
        assert len(covered_by(orders)) == case["order_scenarios"]
        assert not any(order_fault(grid, order) for order in orders)


def test_small_grids_agree_with_brute_force():
    draw, tried = random.Random(5), 0
    while tried < 40:
        grid = random_grid(draw, 6)
        if not 1 < len(every := plain_orders(grid)) <= 14:
            continue
        tried += 1
        own = draw.sample(every, draw.randint(1, 2))
        orderings = [Ordering(name=str(order), order=order) for order in own]
        found, wanted = coverage(grid, orderings), covered_by(every)
        assert found[:2] == (len(wanted), len(covered_by(own)))
        missed = found.missed and (found.missed.target, frozenset(found.missed.less_toxic))
        assert missed in (wanted - covered_by(own) or {None})
        for start, result in (([], smallest_covering(grid)), (own, completed_set(grid, orderings))):
            assert covered_by(orders_of(result)) == wanted
            assert len(result) == len(start) + fewest_to_add(every, start)


def test_added_orderings_take_the_mean_weight_and_a_free_name():
    grid = make_grid((2, 2))
    own = [
        Ordering(name=name, order=(1, 2, 3, 4), prior=prior)
        for name, prior in (("A", 0.1), ("By columns", 0.3))
    ]
    assert completed_set(grid, own)[2:] == (
        Ordering(name="By columns (2)", order=(1, 3, 2, 4), prior=0.2),
    )


@pytest.mark.parametrize(
    ("shape", "cause"),
    [((8, 8), "orderings, and the limit is 1,000"), ((10, 10), "too many to count or to cover")],
)
def test_a_grid_past_the_limits_is_refused(shape, cause):
    with pytest.raises(InputError, match=cause):
        smallest_covering(make_grid(shape))


def test_random_orders_are_equally_likely():
    grid = make_grid((3, 2))
    drawn = Counter(itertools.islice(random_orders(grid, random.Random(1).random), 5_000))
    assert set(drawn) == set(plain_orders(grid))
    # Choosing evenly at each step would give 1,250 and 625.
    assert all(900 < count < 1_100 for count in drawn.values())
