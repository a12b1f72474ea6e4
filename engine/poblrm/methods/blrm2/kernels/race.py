"""Takes only as many of a table's points as it needs to tell which arm is closest to the target.

The sums are those of `weigh`, cut short, and an arm leaves them once it is clearly beaten. A race
that goes the whole way has used the points of the fine answer.
"""

import math
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Flags, Floats, Ints
from poblrm.numerics.compile import inline, kernel
from poblrm.numerics.weighing import FIRST_LOOK, GROUP, Group, Table, group_of, next_look, take

_FIRST_TILES = 8
_LEAST_SIZE = 30.0
# Random points would have 0.5. These grow more even as they grow more numerous.
_RATE = 0.75
_PRIOR_PATIENTS = 7.0
"""An arm's error is as its posterior's spread, which is roughly as if it had so many more."""
_ROUNDING = 1e-5
"""Of sums in single precision."""
BEATEN = 2.0
"""Further from any target than a toxicity can be."""


class Course(NamedTuple):
    target: float
    bound: float
    """On the error in an untried arm's estimate, at an effective sample size of 1,000."""
    last_bound: float
    """The same, for a table that has run out short of `least`."""
    wanted: float
    least: float
    """The fine answer's effective sample sizes."""


@kernel
def race(
    table: Table, counts: Ints, sure: Flags, possible: Flags, course: Course
) -> tuple[Floats, Floats, Flags]:
    """By state: figures to choose by, the effective sample size, and whether it is still close."""
    arms, unsettled = sure.shape[1], np.ones(len(counts), np.bool_)
    means, effective = np.full(sure.shape, BEATEN), np.empty(len(counts))
    rows, no_cuts = 2 * arms + np.arange(arms), np.empty(0)
    variances = _PRIOR_PATIENTS / (_PRIOR_PATIENTS + counts[:, :arms] + counts[:, arms:])
    for first in range(0, len(counts), GROUP):
        part = slice(first, first + GROUP)
        group = group_of(counts[part], means[part], effective[part], possible[part])
        going = unsettled[part]
        waiting, done, look = np.arange(len(going)), 0, _FIRST_TILES
        while len(waiting) and done < len(table):
            take(table[done:look], rows, no_cuts, group, waiting)
            for member in waiting:
                error = _error(group.effective[member], course, look >= len(table))
                own = sure[first + member], variances[first + member]
                going[member] = _still_close(group, int(member), *own, course.target, error)
            waiting = waiting[going[waiting] & (group.effective[waiting] < course.wanted)]
            done, look = look, 2 * look if look < FIRST_LOOK else next_look(look)
    return means, effective, unsettled


@inline
def _error(size: float, course: Course, last: bool) -> float:
    """How far an untried arm's estimate may be from the fine one, at this effective size."""
    if size >= course.wanted or (last and size >= course.least):
        return 0.0
    if size < _LEAST_SIZE:
        return math.inf
    # The fine answer, whose size may be half as much again as is wanted, shares these points.
    apart = math.sqrt(1 - size / (1.5 * course.wanted))
    return float((course.last_bound if last else course.bound) * (1_000 / size) ** _RATE * apart)


@inline
def _still_close(
    group: Group, member: int, sure: Flags, variances: Floats, target: float, error: float
) -> bool:
    """Drop the arms that a surely open one has beaten. Could two of the rest change places?"""
    running, means = group.questions[member], group.means[member]
    bar, bar_variance, kept, close = math.inf, 1.0, 0, False
    for arm in running[: group.asked[member]]:
        if sure[arm] and abs(means[arm] - target) < bar:
            bar, bar_variance = abs(means[arm] - target), variances[arm]
    for arm in running[: group.asked[member]]:
        distance = abs(means[arm] - target)
        if distance > bar + _margin(error, bar_variance + variances[arm]):
            means[arm] = BEATEN
            continue
        for rival in running[:kept]:
            lead = abs(abs(means[rival] - target) - distance)
            close |= lead <= _margin(error, variances[rival] + variances[arm])
        running[kept], kept = arm, kept + 1
    group.asked[member] = kept
    return close


@inline
def _margin(error: float, variance: float) -> float:
    return _ROUNDING + error * math.sqrt(variance)
