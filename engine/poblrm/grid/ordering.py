"""An ordering of the combinations with its prior weight, and the checks on one.

The grid orders only some pairs of combinations. An *ordering* lists them all from least to most
toxic, and must agree with the grid on the pairs that it does order.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from poblrm import limits
from poblrm.errors import Problem
from poblrm.grid.grid import Grid
from poblrm.values import Name, Number, Value, Whole, repeats


class Ordering(Value):
    """One guess at the order of all the combinations' toxicities."""

    name: Name
    order: Annotated[tuple[Whole, ...], Field(max_length=limits.COMBINATIONS)]
    """The numbers of all the combinations, from least to most toxic."""
    prior: Annotated[Number, Field(gt=0)] = 1.0
    """The ordering's prior weight. The weights of a set need not add up to 1."""


Orderings = Annotated[tuple[Ordering, ...], Field(min_length=1, max_length=limits.ORDERINGS)]


def prior_probabilities(orderings: Sequence[Ordering]) -> list[float]:
    """Return the orderings' weights, scaled to add up to 1."""
    # Scaled first, so that the sum of huge weights cannot overflow.
    largest = max(ordering.prior for ordering in orderings)
    weights = np.array([ordering.prior / largest for ordering in orderings])
    return list(weights / weights.sum())


def order_fault(grid: Grid, order: Sequence[int]) -> str | None:
    """Return why `order` is not an ordering of the grid, or None if it is one."""
    every = range(1, grid.size + 1)
    counts = Counter(order)
    for combination, count in counts.items():
        if combination not in every:
            return f"lists {combination}, but the combinations run from 1 to {grid.size}"
        if count > 1:
            return f"lists combination {grid.mention(combination)} more than once"
    for combination in every:
        if combination not in counts:
            return f"lacks combination {grid.mention(combination)}"
    # `grid.below[i, j]` says that combination i + 1 is below j + 1 on the grid.
    indices = np.array(order) - 1
    below_by_position = grid.below[np.ix_(indices, indices)]
    # An entry under the diagonal is a later combination that is below an earlier one.
    contradictions = np.argwhere(np.tril(below_by_position))
    if len(contradictions):
        late, early = contradictions[0]
        return (
            f"contradicts the grid: it puts {grid.mention(order[early])} "
            f"before {grid.mention(order[late])}, which is lower"
        )
    return None


def ordering_problems(grid: Grid, orderings: Sequence[Ordering]) -> Iterator[Problem]:
    """Yield a problem for each repeated name, and each ordering that does not suit the grid."""
    for index, name in repeats(ordering.name for ordering in orderings):
        yield Problem(("orderings", index, "name"), f'two orderings are named "{name}"')
    for index, ordering in enumerate(orderings):
        if fault := order_fault(grid, ordering.order):
            yield Problem(("orderings", index, "order"), f'"{ordering.name}" {fault}')
