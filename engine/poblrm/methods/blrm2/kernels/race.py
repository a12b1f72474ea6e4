"""Takes only as many of a table's points as it needs to tell which arm is closest to the target.

The sums are those of `weigh`, cut short. So a race that is never settled ends on the fine answer.
"""

import math
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Flags, Floats, Ints
from poblrm.numerics.compile import inline, kernel
from poblrm.numerics.weighing import FIRST_LOOK, GROUP, Table, group_of, next_look, take

_BOUND_AT = 1_000.0
_FIRST_TILES = 8
_LEAST_SIZE = 30.0
# Random points would have 0.5. These grow more even as they grow more numerous.
_RATE = 0.65


class Course(NamedTuple):
    chain: Ints
    target: float
    bound: float
    """On the error in a lead, at an effective sample size of 1,000."""
    last_bound: float
    """The same, at the end of the table."""


@kernel
def race(
    table: Table, counts: Ints, sure: Flags, possible: Flags, course: Course, enough: float
) -> tuple[Floats, Floats]:
    """By state: the mean rises along the chain, and the effective sample size.

    That size is infinite where the race was settled. The flags are by state and arm.
    """
    arms, no_cuts = len(course.chain), np.empty(0)
    rows, distances = 2 * arms + np.arange(arms), np.empty(arms)
    rises, effective = np.empty((len(counts), arms)), np.empty(len(counts))
    for first in range(0, len(counts), GROUP):
        part = slice(first, first + GROUP)
        group = group_of(counts[part], rises[part], effective[part])
        waiting, done, look = np.arange(len(group.terms)), 0, _FIRST_TILES
        while len(waiting) and done < len(table):
            take(table[done:look], rows, no_cuts, group, waiting)
            bound = course.bound if look < len(table) else course.last_bound
            for state in first + waiting:
                size = effective[state]
                if _LEAST_SIZE <= size < enough:
                    # The fine answer, whose size may be half as much again, shares these points.
                    error = bound * (_BOUND_AT / size) ** _RATE * math.sqrt(1 - size / enough / 1.5)
                    if _lead(rises[state], sure[state], possible[state], course, distances) > error:
                        effective[state] = math.inf
            waiting = waiting[group.effective[waiting] < enough]
            done, look = look, 2 * look if look < FIRST_LOOK else next_look(look)
    return rises, effective


@inline
def _lead(rises: Floats, sure: Flags, possible: Flags, course: Course, distances: Floats) -> float:
    """The least lead that the closest open arm has, whichever of the possible ones are open."""
    toxicity, bar, lead = 0.0, math.inf, math.inf
    for link, arm in enumerate(course.chain):
        toxicity += rises[link]
        distances[arm] = abs(toxicity - course.target)
        if sure[arm]:
            bar = min(bar, distances[arm])
    for arm in range(len(distances)):
        if possible[arm] and distances[arm] <= bar:
            for rival in range(len(distances)):
                if possible[rival] and rival != arm:
                    lead = min(lead, abs(distances[rival] - distances[arm]))
    return lead
