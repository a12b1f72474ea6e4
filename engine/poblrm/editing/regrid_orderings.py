"""Carries a list of orderings over to a changed dose grid.

An ordering lists all the combinations from least to most toxic, and has a prior weight. If the list
was one that the program generates (the standard set, or every possible ordering), that set is made
anew. Otherwise each ordering is renumbered, and those that the new grid contradicts are deleted.

Each function appends to `notes` a sentence for the user on whatever it changes.

The *standard set* is the few orderings that a new project starts with. A `GridChange` has the `old`
and the `new` grid, and the `new_numbers` of the kept combinations by their old ones. It also says
which were `added`, whether any was `removed`, and whether kept ones were `reordered`.
"""

from itertools import islice

from poblrm import limits
from poblrm.editing.edited import quoted
from poblrm.editing.grid_change import GridChange
from poblrm.grid import Grid, Ordering, all_orderings, order_fault, orders, standard_orderings

_Order = tuple[int, ...]
"""The combinations' numbers, from least to most toxic."""


def regridded_orderings(
    orderings: tuple[Ordering, ...], change: GridChange, notes: list[str]
) -> tuple[Ordering, ...]:
    """Return the orderings for the new grid. There is always at least one."""
    standard_set = _standard_set_anew(orderings, change, notes)
    if standard_set:
        return standard_set
    full_set = _full_set_anew(orderings, change, notes)
    if full_set:
        return full_set
    return _carried_over(orderings, change, notes)


def _standard_set_anew(
    orderings: tuple[Ordering, ...], change: GridChange, notes: list[str]
) -> tuple[Ordering, ...] | None:
    """Return the new grid's standard set with the old weights, if these were the old grid's.

    Weights go by name. So the answer is also None if they are unequal and the names have changed.
    """
    unweighted = tuple(ordering.edit(prior=1.0) for ordering in orderings)
    if unweighted != standard_orderings(change.old):
        return None
    standard = standard_orderings(change.new)
    weights = {ordering.name: ordering.prior for ordering in orderings}
    weights_differ = len(set(weights.values())) > 1
    if weights_differ and list(weights) != [ordering.name for ordering in standard]:
        return None

    renumbered = {ordering.name: _renumbered(ordering.order, change) for ordering in orderings}
    orders_differ = any(renumbered.get(each.name) != each.order for each in standard)
    if change.added or change.reordered or (change.removed and orders_differ):
        ending = ", and keep their weights" if weights_differ else ""
        notes.append(f"The standard orderings were made anew for this grid{ending}.")
    # A new name can only occur here when all the weights are equal.
    return tuple(each.edit(prior=weights.get(each.name, orderings[0].prior)) for each in standard)


def _full_set_anew(
    orderings: tuple[Ordering, ...], change: GridChange, notes: list[str]
) -> tuple[Ordering, ...] | None:
    """Return every ordering of the new grid, if these were all the old grid's, equally weighted.

    The answer is also None if the new grid has more than a project may hold.
    """
    if not change.alters_combinations:
        return None
    # The count comes first, because a large grid has too many orderings to list.
    if _has_more_orderings(change.old, len(orderings)) or orderings != all_orderings(change.old):
        return None
    if _has_more_orderings(change.new, limits.ORDERINGS):
        notes.append("The new grid allows too many orderings to use them all.")
        return None
    notes.append("The orderings are again all that the grid allows.")
    return all_orderings(change.new)


def _has_more_orderings(grid: Grid, count: int) -> bool:
    """Return whether the grid allows more than so many orderings, without listing the rest."""
    one_more = next(islice(orders(grid), count, None), None)
    return one_more is not None


def _carried_over(
    orderings: tuple[Ordering, ...], change: GridChange, notes: list[str]
) -> tuple[Ordering, ...]:
    """Return those of the orderings that agree with the new grid once they are renumbered."""
    kept = []
    contradicted = []
    for ordering in orderings:
        order = _renumbered(ordering.order, change)
        if order_fault(change.new, order):
            contradicted.append(ordering.name)
        else:
            kept.append(ordering.edit(order=order))
    if not kept:
        notes.append("No ordering fits the new grid, so the standard ones replace them.")
        return standard_orderings(change.new)
    if contradicted:
        notes.append(f"Deleted the orderings that contradict the new grid: {quoted(contradicted)}.")
    if change.added:
        notes.append("Each ordering has the new combinations as late as the grid allows.")
    return _merged(kept, notes) if change.removed else tuple(kept)


def _renumbered(order: _Order, change: GridChange) -> _Order:
    """Return the order in the new grid's numbers, without the combinations that are gone.

    Each added combination goes just before the first that is above it, or else last.
    """
    below = change.new.below  # [i, j]: combination i + 1 is below j + 1.
    new_order = [change.new_numbers[old] for old in order if old in change.new_numbers]
    for added in change.added:
        places_above = (
            place for place, other in enumerate(new_order) if below[added - 1, other - 1]
        )
        new_order.insert(next(places_above, len(new_order)), added)
    return tuple(new_order)


def _merged(orderings: list[Ordering], notes: list[str]) -> tuple[Ordering, ...]:
    """Return one ordering for each distinct order, with the first name and the summed weight."""
    by_order: dict[_Order, Ordering] = {}
    for ordering in orderings:
        first = by_order.get(ordering.order)
        if first:
            by_order[ordering.order] = first.edit(prior=first.prior + ordering.prior)
        else:
            by_order[ordering.order] = ordering
    if len(by_order) < len(orderings):
        notes.append("Orderings that became the same were merged, adding their weights.")
    return tuple(by_order.values())
