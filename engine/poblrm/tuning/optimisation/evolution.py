"""An optimisation's continuous search, by CMA-ES, and the choice among the designs that it led to.

CMA-ES is the covariance matrix adaptation evolution strategy. Each *generation* draws candidate
points from a normal distribution, and moves that distribution towards the best of them. Its mean is
the *centre*. A point stands for a design, and the origin for the one that the search was given. A
point is *allowed* if its prior makes a valid design, and does not make the first combination too
toxic.

A generation is simulated as one *round*, in which some designs meet the same patients. A design's
*merit* is the number that the search raises: its correct selection, less penalties for being behind
the user's design (the *start*) or BOIN (the *comparator*). Its *excess loss* is the correct
selection that it gives up in single scenarios, beyond an allowance. The *finalists* are the few
designs that are compared in a last round.
"""

from collections.abc import Callable, Generator, Sequence
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats
from poblrm.methods import Design
from poblrm.project import RoundPart, Tried
from poblrm.tuning.optimisation.merit import Aims
from poblrm.tuning.optimisation.plan import GENERATIONS, POPULATION
from poblrm.tuning.optimisation.space import Space
from poblrm.tuning.stages import Stage


class Entry(NamedTuple):
    """A design that is run in a round, and the part that it plays there."""

    part: RoundPart
    design: Design


RunRound = Callable[[Sequence[Entry]], Generator[object, None, Sequence[Tried]]]
"""Runs designs on the same patients, whom no other round meets, and returns how each did."""

_PULL_TO_ORIGIN = 0.0001
"""The cost of a point's squared distance from the origin. The best designs lie along a flat ridge,
and a search without this cost drifts down it to extreme priors."""
_MOST_DRAWS = 50
"""The draws for one candidate. If none is allowed, the last is shrunk towards the origin."""
_EQUAL_MERIT = 0.001
"""Finalists this close in merit, a tenth of a point of correct selection, count as equal. The one
nearest the origin then wins."""


def evolve(
    space: Space, start: Design, aims: Aims, run_round: RunRound, seed: int
) -> Generator[object, None, list[Floats]]:
    """Search a space of designs by CMA-ES, for a fixed number of generations.

    Parameters
    ----------
    space : Space
        Gives the bounds of the points, and the design at each.
    start : Design
        The user's design. It is run in every generation, so that each candidate is judged against
        it on the same patients.
    aims : Aims
        The measures of the start and the comparator, which define a design's merit.
    run_round : callable
        Simulates a generation's designs. Its events are passed on.
    seed : int
        The seed of the candidates' draws.

    Returns
    -------
    list of arrays of shape (coordinates,)
        The centre after each generation.

    Notes
    -----
    The search is the standard CMA-ES [1]_ of the `cmaes` package. It begins at the origin with a
    step size of 1, and minimises 0.0001 * |x| ** 2 - merit(x) over the points x. Each generation
    has new patients, so that the search cannot fit itself to one sample of them.

    References
    ----------
    .. [1] N. Hansen, "The CMA Evolution Strategy: A Tutorial", arXiv:1604.00772, 2016.
    """
    # Imported here because it imports SciPy, which would slow the program's start.
    from cmaes import CMA

    strategy = CMA(
        mean=np.zeros(len(space.bounds)),
        sigma=1.0,
        bounds=space.bounds,
        seed=seed % 2**32,
        population_size=POPULATION,
    )
    centres = []
    for _ in range(GENERATIONS):
        points = []
        for _ in range(POPULATION):
            # Checking a point builds its model, which can be slow, so a cancel is heard here too.
            yield Stage("Searching the prior")
            points.append(_draw_allowed(strategy.ask, space))
        entries = [Entry("candidate", space.design(point)) for point in points]
        # The centre does not steer the search. It shows how far that has got.
        entries += [Entry("centre", space.design(strategy.mean)), Entry("start", start)]
        tried = yield from run_round(entries)
        # The start was entered last. The comparator is not run again: its figures are moved by as
        # much as the start's have moved on this round's patients.
        round_aims = aims.for_round(start=tried[-1].measures)
        costs = [
            (_PULL_TO_ORIGIN * point) @ point - round_aims.merit(candidate)
            for point, candidate in zip(points, tried[:POPULATION], strict=True)
        ]
        strategy.tell(list(zip(points, costs, strict=True)))
        centres.append(strategy.mean.copy())
    return centres


def finalists(space: Space, centres: Sequence[Floats]) -> list[Design]:
    """Return six designs on the way from the origin to where the search ended, nearest first.

    Most are taken from a mean of the last centres, which is steadier than any one of them.
    """
    last_six = np.mean(centres[-6:], axis=0)
    last_three = np.mean(centres[-3:], axis=0)
    part_of_the_way = [share * last_three for share in (0, 0.5, 0.75)]
    points = [*part_of_the_way, last_six, last_three, centres[-1]]
    return [space.design(point) for point in sorted(points, key=lambda point: point @ point)]


def winner(aims: Aims, tried: Sequence[Tried]) -> int:
    """Return the index of the first finalist whose merit is within 0.001 of the highest.

    The finalists come nearest the origin first, so of nearly equal ones the least changed wins.
    They are first narrowed to those with no excess loss, and then to those that are no worse than
    the start in any measure. A step that would leave none is skipped.
    """
    eligible = list(range(len(tried)))
    eligible = [index for index in eligible if not tried[index].excess_loss] or eligible
    eligible = [
        index for index in eligible if aims.matches_start(tried[index].measures)
    ] or eligible
    merits = {index: aims.merit(tried[index]) for index in eligible}
    good_enough = max(merits.values()) - _EQUAL_MERIT
    return next(index for index in eligible if merits[index] >= good_enough)


def _draw_allowed(draw: Callable[[], Floats], space: Space) -> Floats:
    """Draw points until the space allows one. If it allows none of many, return the last."""
    for _ in range(_MOST_DRAWS):
        point = draw()
        if space.allows(point):
            break
    return point
