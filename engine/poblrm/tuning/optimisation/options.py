"""The sets of orderings that a design is tried with."""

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

FEW = 50
"""Each ordering costs time in every decision, and a line in the protocol."""


def options_of(project: Project, design: Design) -> list[Design]:
    """The design with each set that is not its own already."""
    if not design.has_orderings:
        return []
    seen, options = [_weighted(project.setup(design).orderings)], []
    for orderings in _sets(project.grid):
        if (key := _weighted(orderings)) not in seen:
            seen.append(key)
            options.append(design.edit(orderings=orderings))
    return options


def _sets(grid: Grid) -> Iterator[tuple[Ordering, ...]]:
    yield standard_orderings(grid)
    with suppress(InputError):
        if len(covering := smallest_covering(grid)) <= 2 * FEW:
            yield covering
    if (count_orderings(grid) or FEW + 1) <= FEW:
        yield all_orderings(grid)


def _weighted(orderings: tuple[Ordering, ...]) -> set[tuple[tuple[int, ...], float]]:
    shares = zip(orderings, prior_probabilities(orderings), strict=True)
    return {(each.order, round(share, 9)) for each, share in shares}
