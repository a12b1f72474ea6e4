"""Least squares that never fall along the grid's partial order, on any grid.

A block of combinations is split at its mean: the upper set with the greatest weighted excess over
that mean is fitted above it, and the rest below. That set is a minimum cut. All sums are of whole
numbers, so pooled combinations get exactly the same value.
"""

import numpy as np

from poblrm.arrays import Flags, Floats, Ints
from poblrm.numerics.compile import inline, kernel

_UNREACHED, _SOURCE = -1, -2


@kernel
def isotonic(patients: Ints, dlts: Ints, below: Flags) -> Floats:
    """By state and arm: the fit of (y + 0.05) / (n + 0.1), with weights n + 0.1."""
    states, arms = patients.shape
    fits = np.empty((states, arms))
    work, flow = np.empty((5, arms), np.int64), np.empty((arms, arms), np.int64)
    for state in range(states):
        _fit(patients[state], dlts[state], below, fits[state], work, flow)
    return fits


@inline
def _fit(patients: Ints, dlts: Ints, below: Flags, fit: Floats, work: Ints, flow: Ints) -> None:
    """Blocks are runs of `order`, each in order of number. `ends` is by a block's first place."""
    order, ends, excess, parents, queue = work[0], work[1], work[2], work[3], work[4]
    for arm in range(len(order)):
        order[arm] = arm
    first, ends[0] = 0, len(order)
    while first < len(order):
        block = order[first : ends[first]]
        total = weight = upper = 0
        for arm in block:
            total, weight = total + 20 * dlts[arm] + 1, weight + 20 * patients[arm] + 2
        if len(block) > 1:
            for arm in block:
                excess[arm] = (20 * dlts[arm] + 1) * weight - (20 * patients[arm] + 2) * total
            upper = _cut(block, below, excess, flow, parents, queue)
        if upper:
            _partition(block, parents, queue)
            middle = ends[first] - upper
            ends[middle], ends[first] = ends[first], middle
        else:
            for arm in block:
                fit[arm] = total / weight
            first = ends[first]


@inline
def _cut(block: Ints, below: Flags, excess: Ints, flow: Ints, parents: Ints, queue: Ints) -> int:
    """Send excess up to the arms that lack it. What the rest can still reach is the upper set.

    Returns its size. Its members are those with a parent.
    """
    for at, low in enumerate(block):
        for high in block[at + 1 :]:
            sent = max(min(excess[low], -excess[high]), 0) * below[low, high]
            flow[low, high], flow[high, low] = sent, 0
            excess[low] -= sent
            excess[high] += sent
    while True:
        reached, end = _search(block, below, excess, flow, parents, queue)
        if end == _UNREACHED:
            return reached
        _augment(end, below, excess, flow, parents)


@inline
def _search(
    block: Ints, below: Flags, excess: Ints, flow: Ints, parents: Ints, queue: Ints
) -> tuple[int, int]:
    """Breadth first from every excess: the number of arms reached, and one that lacks some."""
    reached = done = 0
    for arm in block:
        parents[arm], queue[reached] = _SOURCE if excess[arm] > 0 else _UNREACHED, arm
        reached += excess[arm] > 0
    while done < reached:
        here = queue[done]
        for arm in block:
            if (parents[arm] == _UNREACHED) & (below[here, arm] | (flow[arm, here] > 0)):
                parents[arm], queue[reached] = here, arm
                reached += 1
                if excess[arm] < 0:
                    return reached, arm
        done += 1
    return reached, _UNREACHED


@inline
def _augment(end: int, below: Flags, excess: Ints, flow: Ints, parents: Ints) -> None:
    """Along the path to `end`. A step down takes back what was sent up."""
    sent, arm = -excess[end], end
    while parents[arm] != _SOURCE:
        if not below[parents[arm], arm]:
            sent = min(sent, flow[arm, parents[arm]])
        arm = parents[arm]
    sent = min(sent, excess[arm])
    excess[arm] -= sent
    excess[end] += sent
    arm = end
    while parents[arm] != _SOURCE:
        if below[parents[arm], arm]:
            flow[parents[arm], arm] += sent
        else:
            flow[arm, parents[arm]] -= sent
        arm = parents[arm]


@inline
def _partition(block: Ints, parents: Ints, spare: Ints) -> None:
    """Move the arms with a parent to the end, keeping the order within each part."""
    lower = upper = 0
    for arm in block:
        block[lower] = spare[upper] = arm
        lower += parents[arm] == _UNREACHED
        upper += parents[arm] != _UNREACHED
    for at in range(upper):
        block[lower + at] = spare[at]
