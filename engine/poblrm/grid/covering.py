"""Sets of orderings that cover every order-scenario.

An *ordering* lists the combinations from least to most toxic. An *order-scenario* is a target
combination with the set that is less toxic than it. An ordering *covers* it by listing just that
set first, and the target next. A design cannot converge on a truth that none of its orderings
covers (Chen and Mozgunov, arXiv 2410.21989).

A *down-set* is a set of combinations that holds everything below each of its members. In their
*lattice* each down-set is a *node*, and a *step* adds one combination to it. A step's *rank* is the
size of the set that it starts from. An order-scenario is one such step, from the less toxic set to
that set with the target. An ordering is a path through the lattice, and covers the steps on it. So
a smallest covering set is a least *flow* (a number of paths for each step) with one unit or more on
every step, split into paths.

The lattice has four arrays by step: `sources` and `targets` are the nodes that it leaves and
reaches, `added` is its combination counted from 0, and `ranks` is its rank. Node 0 is the empty
set, and the last node is the whole grid. An `Ordering` numbers its combinations from 1.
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
    """A combination at the target, with all the combinations that are less toxic than it."""

    target: int
    less_toxic: tuple[int, ...]

    def text(self, grid: Grid) -> str:
        """Return a sentence which says that no ordering covers this."""
        start = f"No ordering puts combination {grid.mention(self.target)}"
        if not self.less_toxic:
            return f"{start} first."
        return f"{start} straight after {listed(map(str, self.less_toxic), grid.size)} alone."


class Coverage(NamedTuple):
    """How many order-scenarios a grid has, and how many of them a set of orderings covers."""

    order_scenarios: int
    covered: int
    missed: OrderScenario | None
    """An order-scenario of the lowest rank that no ordering covers, or None if all are covered."""

    @property
    def text(self) -> str:
        """The two counts, as a sentence."""
        if self.order_scenarios == 1:
            return "The set covers the grid's one order-scenario."
        share = f"{self.covered:,} of the" if self.missed else "all"
        return f"The set covers {share} {self.order_scenarios:,} order-scenarios."


def coverage(grid: Grid, orderings: Sequence[Ordering]) -> Coverage:
    """Return how many of the grid's order-scenarios the orderings cover.

    Raises `InputError` if the grid has too many to count.
    """
    down_sets = _lattice_of(grid)
    missed = _missed_steps(down_sets, orderings)
    example = _order_scenario(down_sets, int(missed.argmax())) if missed.any() else None
    return Coverage(order_scenarios=len(missed), covered=int((~missed).sum()), missed=example)


def smallest_covering(grid: Grid) -> tuple[Ordering, ...]:
    """Return the fewest orderings that cover every order-scenario, with equal weights.

    There are many such sets, and this is always the same one.
    """
    return completed_set(grid, ())


def completed_set(grid: Grid, orderings: Sequence[Ordering]) -> tuple[Ordering, ...]:
    """Return the orderings, followed by the fewest that cover what they miss.

    Each new one has their mean weight to four figures, or 1 if there were none. Raises `InputError`
    if a project could not hold the set.
    """
    down_sets = _lattice_of(grid)
    missed = _missed_steps(down_sets, orderings)
    # An ordering takes one step of each rank, which bounds the size before any flow is sought.
    missed_by_rank = np.bincount(down_sets.ranks[missed], minlength=1)
    _check_size(len(orderings) + missed_by_rank.max())
    flow = _least_flow(down_sets, missed)
    _check_size(len(orderings) + _count_paths(down_sets, flow))

    standard_names = {each.order: each.name for each in standard_orderings(grid)}
    mean_weight = sum(each.prior / len(orderings) for each in orderings) if orderings else 1.0
    completed = list(orderings)
    for number, order in enumerate(_paths(down_sets, flow), 1):
        name = standard_names.get(order, f"Covering {number}")
        completed.append(Ordering(name=name, order=order, prior=float(f"{mean_weight:.4g}")))
    return uniquely_named((each.name, each) for each in completed)


def _lattice_of(grid: Grid) -> DownSetLattice:
    """Return the grid's lattice, or raise `InputError` if it is too large."""
    down_sets = lattice(grid)
    if down_sets is None:
        raise InputError(
            f"the grid has over {MOST_DOWN_SETS:,} order-scenarios: too many to count or to cover"
        )
    return down_sets


def _check_size(count: int) -> None:
    """Raise `InputError` if a project cannot hold so many orderings."""
    if count > limits.ORDERINGS:
        raise InputError(
            f"a covering set needs at least {count:,} orderings, "
            f"and the limit is {limits.ORDERINGS:,}"
        )


def _missed_steps(down_sets: DownSetLattice, orderings: Sequence[Ordering]) -> Flags:
    """Return, for each step of the lattice, whether no ordering takes it."""
    combinations = down_sets.ranks[-1] + 1
    # The steps are sorted by this key, so a step can be looked up by its source and combination.
    keys = down_sets.sources * combinations + down_sets.added
    missed = np.ones(len(keys), np.bool_)
    # All the orderings climb together from the empty set, one rank at a time.
    nodes = np.zeros(len(orderings), np.int64)
    for next_combinations in np.array([each.order for each in orderings]).T:
        taken = np.searchsorted(keys, nodes * combinations + next_combinations - 1)
        missed[taken] = False
        nodes = down_sets.targets[taken]
    return missed


def _order_scenario(down_sets: DownSetLattice, step: int) -> OrderScenario:
    """Return the order-scenario that a step stands for."""
    # Any path back to the empty set passes every member of the step's source.
    less_toxic = []
    node = down_sets.sources[step]
    while node != 0:
        step_in = int((down_sets.targets == node).argmax())
        less_toxic.append(int(down_sets.added[step_in]) + 1)
        node = down_sets.sources[step_in]
    return OrderScenario(int(down_sets.added[step]) + 1, tuple(sorted(less_toxic)))


def _least_flow(down_sets: DownSetLattice, needed: Flags) -> Ints:
    """Return the least flow from the empty set to the whole grid that takes every needed step.

    Parameters
    ----------
    down_sets
        The lattice.
    needed : (steps,) array
        Whether each step must carry at least one unit.

    Returns
    -------
    (steps,) array
        The number of paths that take each step.

    Notes
    -----
    This is the usual reduction of a minimum flow to a maximum flow. It starts from a flow that is
    large enough, with a whole path for each needed step. It then sends as much as it can back from
    the top to the bottom. A step can give back all that it carries beyond its need, and can take
    on any amount more.
    """
    # Imported here, to keep SciPy out of the program's start.
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_flow

    sources, targets = down_sets.sources, down_sets.targets
    ranks = range(down_sets.ranks[-1] + 1)
    from_bottom = _joining_flow(down_sets, needed, near=sources, far=targets, ranks=ranks[::-1])
    to_top = _joining_flow(down_sets, needed, near=targets, far=sources, ranks=ranks)
    spare = from_bottom + to_top

    # Each step is an edge downwards, with its spare flow, and an edge upwards without a limit.
    unlimited = np.full_like(spare, needed.sum())
    capacities = np.concatenate([spare, unlimited]).astype(np.int32)
    edge_starts = np.concatenate([targets, sources]).astype(np.int32)
    edge_ends = np.concatenate([sources, targets]).astype(np.int32)
    shape = (down_sets.nodes, down_sets.nodes)
    network = csr_array((capacities, (edge_starts, edge_ends)), shape=shape)
    sent_back = maximum_flow(network, down_sets.nodes - 1, 0).flow
    # Before SciPy 1.15, this indexing gives a matrix.
    return np.asarray(needed + spare - np.ravel(sent_back[targets, sources]))


def _joining_flow(
    down_sets: DownSetLattice, needed: Flags, *, near: Ints, far: Ints, ranks: range
) -> Ints:
    """Return a flow, by step, that joins each needed step to one end of the lattice.

    `near` is each step's node on the side of that end, and `far` is its other node. `ranks` runs
    towards that end. The needed steps' own units are not counted.
    """
    # A node is owed one unit of flow for each path that has reached it and must still be carried to
    # that end. It passes them all on through one step, its *link*, which is the first that it has.
    is_link = np.zeros(len(needed), np.bool_)
    _, first_step_of_node = np.unique(far, return_index=True)
    is_link[first_step_of_node] = True
    flow = np.zeros(len(needed), np.int64)
    owed = np.zeros(down_sets.nodes, np.int64)
    for rank in ranks:
        steps = np.flatnonzero(down_sets.ranks == rank)
        flow[steps] = np.where(is_link[steps], owed[far[steps]], 0)
        np.add.at(owed, near[steps], flow[steps] + needed[steps])
    return flow


def _count_paths(down_sets: DownSetLattice, flow: Ints) -> int:
    """Return the size of a flow, which is all that leaves the empty set."""
    return int(flow[down_sets.sources == 0].sum())


def _paths(down_sets: DownSetLattice, flow: Ints) -> Iterator[tuple[int, ...]]:
    """Split a flow into paths, and yield each as an ordering."""
    targets, added = down_sets.targets, down_sets.added
    flow_left = flow.tolist()
    # For each node, the first step out of it that may still have some flow.
    next_step = down_sets.first_steps()
    for _ in range(_count_paths(down_sets, flow)):
        node = 0
        order = []
        while node < down_sets.nodes - 1:
            while not flow_left[next_step[node]]:
                next_step[node] += 1
            step = next_step[node]
            flow_left[step] -= 1
            node = targets[step]
            order.append(int(added[step]) + 1)
        yield tuple(order)
