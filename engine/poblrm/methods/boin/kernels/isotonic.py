"""Isotonic regression on any grid: weighted least squares that never fall as a dose rises.

The algorithm is recursive partitioning. A *block* of combinations, at first the whole grid, is
split at its weighted mean. A combination's *surplus* is its weight times its value's distance
above that mean. The upper set with the greatest total surplus is fitted above the mean, and the
rest below it, so each part is then a block of its own. A block with no such set is pooled at its
mean.

That upper set is found as a minimum cut: surplus flows up the grid to combinations that lack it,
and whatever surplus is left can reach just that set. All sums are of whole numbers, so pooled
combinations get exactly the same value.
"""

import numpy as np

from poblrm.arrays import Flags, Floats, Ints
from poblrm.numerics.compile import inline, kernel

# In the search's `parents`: an arm that was not reached, and one that it started from.
_UNREACHED, _SOURCE = -1, -2


@kernel
def isotonic(patients: Ints, dlts: Ints, above: Flags) -> Floats:
    """Return the isotonic fit of (y + 0.05) / (n + 0.1), with weights n + 0.1.

    Parameters
    ----------
    patients, dlts : (states, arms) arrays
        The n and the y.
    above : (arms, arms) array
        `[i, j]`: arm j is strictly above arm i. A higher arm always has the greater index.

    Returns
    -------
    (states, arms) array
    """
    states, arms = patients.shape
    fits = np.empty((states, arms))
    work = np.empty((5, arms), np.int64)
    flow = np.empty((arms, arms), np.int64)
    for state in range(states):
        _fit(patients[state], dlts[state], above, fits[state], work, flow)
    return fits


@inline
def _fit(patients: Ints, dlts: Ints, above: Flags, fit: Floats, work: Ints, flow: Ints) -> None:
    """Write one state's fit. `work` and `flow` are scratch space."""
    order = work[0]  # The arms. Each block is a run of them, in increasing order.
    ends = work[1]  # By a block's first place in `order`: one past its last.
    surplus = work[2]
    parents = work[3]
    queue = work[4]
    for arm in range(len(order)):
        order[arm] = arm
    first = 0
    ends[0] = len(order)
    while first < len(order):
        block = order[first : ends[first]]
        total = weight = upper_size = 0
        # Times 20, y + 0.05 and n + 0.1 are whole numbers.
        for arm in block:
            total += 20 * dlts[arm] + 1
            weight += 20 * patients[arm] + 2
        if len(block) > 1:
            for arm in block:
                surplus[arm] = (20 * dlts[arm] + 1) * weight - (20 * patients[arm] + 2) * total
            upper_size = _cut(block, above, surplus, flow, parents, queue)
        if upper_size:
            _partition(block, parents, queue)
            middle = ends[first] - upper_size
            ends[middle] = ends[first]
            ends[first] = middle
        else:
            for arm in block:
                fit[arm] = total / weight
            first = ends[first]


@inline
def _cut(block: Ints, above: Flags, surplus: Ints, flow: Ints, parents: Ints, queue: Ints) -> int:
    """Find the block's upper set, and return its size. Its members are left with a parent."""
    # A greedy first pass sends most of the surplus, which leaves few paths to search for.
    for place, low in enumerate(block):
        for high in block[place + 1 :]:
            sent = max(min(surplus[low], -surplus[high]), 0) if above[low, high] else 0
            flow[low, high] = sent
            flow[high, low] = 0
            surplus[low] -= sent
            surplus[high] += sent
    while True:
        reached, lacking = _search(block, above, surplus, flow, parents, queue)
        if lacking == _UNREACHED:
            return reached
        _augment(lacking, above, surplus, flow, parents)


@inline
def _search(
    block: Ints, above: Flags, surplus: Ints, flow: Ints, parents: Ints, queue: Ints
) -> tuple[int, int]:
    """Search breadth first, from every arm with a surplus, for an arm that lacks some.

    A path may go up the grid, or back down where surplus was sent up. Returns the number of arms
    reached, and the lacking arm or `_UNREACHED`.
    """
    reached = done = 0
    for arm in block:
        parents[arm] = _SOURCE if surplus[arm] > 0 else _UNREACHED
        # Written before it is tested, which spares a branch.
        queue[reached] = arm
        reached += surplus[arm] > 0
    while done < reached:
        here = queue[done]
        for arm in block:
            if (parents[arm] == _UNREACHED) & (above[here, arm] | (flow[arm, here] > 0)):
                parents[arm] = here
                queue[reached] = arm
                reached += 1
                if surplus[arm] < 0:
                    return reached, arm
        done += 1
    return reached, _UNREACHED


@inline
def _augment(end: int, above: Flags, surplus: Ints, flow: Ints, parents: Ints) -> None:
    """Send all that the path to `end` can carry. A step down takes back what was sent up."""
    sent = -surplus[end]
    arm = end
    while parents[arm] != _SOURCE:
        if not above[parents[arm], arm]:
            sent = min(sent, flow[arm, parents[arm]])
        arm = parents[arm]
    sent = min(sent, surplus[arm])
    surplus[arm] -= sent
    surplus[end] += sent
    arm = end
    while parents[arm] != _SOURCE:
        if above[parents[arm], arm]:
            flow[parents[arm], arm] += sent
        else:
            flow[arm, parents[arm]] -= sent
        arm = parents[arm]


@inline
def _partition(block: Ints, parents: Ints, spare: Ints) -> None:
    """Move the arms with a parent to the end of the block, keeping the order within each part."""
    lower = upper = 0
    for arm in block:
        # Each arm is written to both parts, and only one part's count moves on.
        block[lower] = spare[upper] = arm
        lower += parents[arm] == _UNREACHED
        upper += parents[arm] != _UNREACHED
    for place in range(upper):
        block[lower + place] = spare[place]
