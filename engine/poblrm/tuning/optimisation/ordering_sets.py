"""The other sets of orderings that an optimisation tries a design with, before tuning its prior.

An ordering lists the combinations from least to most toxic. The sets are the standard one, the
smallest covering one, and all the orderings of the grid, where these are few enough.

A set is *covering* if, whichever combination is on target and whichever are truly less toxic, one
of its orderings lists just those before it.
"""

from collections.abc import Iterator
from contextlib import suppress

from poblrm.errors import InputError
from poblrm.grid import (
    Grid,
    Ordering,
    all_orderings,
    count_orderings,
    prior_probabilities,
    smallest_covering,
    standard_orderings,
)
from poblrm.methods import Design
from poblrm.project import Project

# Each ordering costs time in every decision, and a line in the protocol.
_MOST_IN_COVERING_SET = 100
_MOST_IN_COMPLETE_SET = 50


def with_other_ordering_sets(project: Project, design: Design) -> list[Design]:
    """Return a copy of the design for each set of orderings that differs from its own."""
    if not design.has_orderings:
        return []
    seen = [_identity(project.setup(design).orderings)]
    designs = []
    for orderings in _ordering_sets(project.grid):
        identity = _identity(orderings)
        if identity not in seen:
            seen.append(identity)
            designs.append(design.edit(orderings=orderings))
    return designs


def _ordering_sets(grid: Grid) -> Iterator[tuple[Ordering, ...]]:
    """Yield the standard set, and then the covering and the complete set if they are small."""
    yield standard_orderings(grid)
    # A grid can be too large for a covering set to be found, or for its orderings to be counted.
    with suppress(InputError):
        covering = smallest_covering(grid)
        if len(covering) <= _MOST_IN_COVERING_SET:
            yield covering
    count = count_orderings(grid)
    if count and count <= _MOST_IN_COMPLETE_SET:
        yield all_orderings(grid)


def _identity(orderings: tuple[Ordering, ...]) -> set[tuple[tuple[int, ...], float]]:
    """Return what makes two sets the same: their orders and prior probabilities, names aside."""
    pairs = zip(orderings, prior_probabilities(orderings), strict=True)
    return {(ordering.order, round(probability, 9)) for ordering, probability in pairs}
