"""Sets of orderings that cover every order-scenario.

An order-scenario is a target combination with the set that is less toxic than it (Chen and
Mozgunov). That is a step of the down-set lattice, and an ordering covers the steps on its path.
So a smallest covering set is a least flow with one unit or more on every step, split into paths.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from poblrm import limits
from poblrm.arrays import Flags, Ints
from poblrm.errors import InputError
from poblrm.grid.down_sets import MOST_DOWN_SETS, DownSetLattice, lattice
from poblrm.grid.grid import Grid
from poblrm.grid.ordering import Ordering
from poblrm.grid.ordering_sets import standard_orderings
from poblrm.values import listed, uniquely_named


class OrderScenario(NamedTuple):
    target: int
    less_toxic: tuple[int, ...]

    def text(self, grid: Grid) -> str:
        start = f"No ordering puts combination {grid.mention(self.target)}"
        if not self.less_toxic:
            return f"{start} first."
        return f"{start} straight after {listed(map(str, self.less_toxic), grid.size)} alone."


class Coverage(NamedTuple):
    order_scenarios: int
    covered: int
    missed: OrderScenario | None
    """One of the lowest that no ordering covers."""

    @property
    def text(self) -> str:
        if self.order_scenarios == 1:
            return "The set covers the grid's one order-scenario."
        share = f"{self.covered:,} of the" if self.missed else "all"
        return f"The set covers {share} {self.order_scenarios:,} order-scenarios."


def coverage(grid: Grid, orderings: Sequence[Ordering]) -> Coverage:
    found = _lattice_of(grid)
    missed = _missed(found, orderings)
    first = _order_scenario(found, int(missed.argmax())) if missed.any() else None
    return Coverage(len(missed), int((~missed).sum()), first)


def smallest_covering(grid: Grid) -> tuple[Ordering, ...]:
    """Equally weighted. There are many such sets, and this is always the same one."""
    return completed_set(grid, ())


def completed_set(grid: Grid, orderings: Sequence[Ordering]) -> tuple[Ordering, ...]:
    """The orderings, then the fewest that cover what they miss, each with their mean weight."""
    found = _lattice_of(grid)
    missed = _missed(found, orderings)
    # An ordering takes one step of each rank, which bounds the size before any flow is sought.
    _check_size(len(orderings) + np.bincount(found.steps[3][missed], minlength=1).max())
    flow = _least_flow(found, missed)
    _check_size(len(orderings) + flow[found.steps[0] == 0].sum())
    names = {each.order: each.name for each in standard_orderings(grid)}
    prior = sum(each.prior / len(orderings) for each in orderings) if orderings else 1.0
    added = (
        Ordering(name=names.get(order, f"Covering {at}"), order=order, prior=float(f"{prior:.4g}"))
        for at, order in enumerate(_paths(found, flow), 1)
    )
    return uniquely_named((each.name, each) for each in (*orderings, *added))


def _lattice_of(grid: Grid) -> DownSetLattice:
    if (found := lattice(grid)) is None:
        raise InputError(
            f"the grid has over {MOST_DOWN_SETS:,} order-scenarios: too many to count or to cover"
        )
    return found


def _check_size(count: int) -> None:
    if count > limits.ORDERINGS:
        raise InputError(
            f"a covering set needs at least {count:,} orderings, "
            f"and the limit is {limits.ORDERINGS:,}"
        )


def _missed(found: DownSetLattice, orderings: Sequence[Ordering]) -> Flags:
    source, target, added, rank = found.steps
    size = rank[-1] + 1
    # The steps are sorted by this key.
    keys = source * size + added
    missed, nodes = np.ones(len(keys), np.bool_), np.zeros(len(orderings), np.int64)
    for combinations in np.array([each.order for each in orderings]).T:
        taken = np.searchsorted(keys, nodes * size + combinations - 1)
        missed[taken], nodes = False, target[taken]
    return missed


def _order_scenario(found: DownSetLattice, step: int) -> OrderScenario:
    source, target, added, _ = found.steps
    below, at = [], step
    while source[at]:
        at = int((target == source[at]).argmax())
        below.append(int(added[at]) + 1)
    return OrderScenario(int(added[step]) + 1, tuple(sorted(below)))


def _least_flow(found: DownSetLattice, needed: Flags) -> Ints:
    """Starts from a path for each needed step, and sends back all that can be spared."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_flow

    source, target = found.steps[:2]
    ranks = range(found.steps[3][-1] + 1)
    spare = _joined(found, needed, source, target, ranks[::-1])
    spare += _joined(found, needed, target, source, ranks)
    room = np.concatenate([spare, np.full_like(spare, needed.sum())]).astype(np.int32)
    ends = np.array([[*target, *source], [*source, *target]], np.int32)
    network = csr_array((room, tuple(ends)), shape=(found.nodes, found.nodes))
    returned = maximum_flow(network, found.nodes - 1, 0).flow
    # Before SciPy 1.15, this is a matrix.
    return np.asarray(needed + spare - np.ravel(returned[target, source]))


def _joined(found: DownSetLattice, needed: Flags, near: Ints, far: Ints, ranks: range) -> Ints:
    """The flow that joins each needed step to the end of the lattice on its `near` side."""
    flow, owed = np.zeros(len(needed), np.int64), np.zeros(found.nodes, np.int64)
    links = np.zeros(len(needed), np.bool_)
    links[np.unique(far, return_index=True)[1]] = True
    for rank in ranks:
        steps = np.flatnonzero(found.steps[3] == rank)
        flow[steps] = owed[far[steps]] * links[steps]
        np.add.at(owed, near[steps], flow[steps] + needed[steps])
    return flow


def _paths(found: DownSetLattice, flow: Ints) -> Iterator[tuple[int, ...]]:
    source, target, added, _ = found.steps
    left, first = flow.tolist(), np.searchsorted(source, np.arange(found.nodes)).tolist()
    for _ in range(flow[source == 0].sum()):
        node, order = 0, []
        while node < found.nodes - 1:
            while not left[step := first[node]]:
                first[node] += 1
            left[step] -= 1
            node = target[step]
            order.append(int(added[step]) + 1)
        yield tuple(order)
