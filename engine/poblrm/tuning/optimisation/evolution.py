"""The continuous search: CMA-ES round the start, then a final among the designs that it led to."""

from collections.abc import Callable, Generator, Sequence

import numpy as np

from poblrm.arrays import Floats
from poblrm.methods import Design
from poblrm.project import Measures, Part
from poblrm.tuning.optimisation.merit import Aims
from poblrm.tuning.optimisation.plan import GENERATIONS, POPULATION
from poblrm.tuning.optimisation.space import Space

Entry = tuple[Part, Design]
Round = Callable[[Sequence[Entry]], Generator[object, None, list[Measures]]]
"""Runs the designs on the same patients, whom no other round meets."""

# The best designs lie along a flat ridge, and a free search drifts down it to extreme priors.
_PULL = 0.0001
_DRAWS = 50
_AS_GOOD = 0.001


def evolve(
    space: Space, start: Design, aims: Aims, run: Round, seed: int
) -> Generator[object, None, list[Floats]]:
    """The centre after each generation."""
    # It imports SciPy.
    from cmaes import CMA

    origin = np.zeros(len(space.bounds))
    search = CMA(origin, 1.0, space.bounds, seed=seed % 2**32, population_size=POPULATION)
    centres = []
    for _ in range(GENERATIONS):
        points = [_feasible(search.ask, space) for _ in range(POPULATION)]
        entries: list[Entry] = [("candidate", space.design(point)) for point in points]
        # The centre does not steer the search. It shows how far that has got.
        entries += [("centre", space.design(search.mean)), ("start", start)]
        *found, _, reference = yield from run(entries)
        merits = map(aims.beside(reference).merit, found)
        costs = (_PULL * point @ point - merit for point, merit in zip(points, merits, strict=True))
        search.tell(list(zip(points, costs, strict=True)))
        centres.append(search.mean.copy())
    return centres


def finalists(space: Space, centres: Sequence[Floats]) -> list[Design]:
    """Nearest the start first. A mean of late centres is steadier than any one of them."""
    late, later = (np.mean(centres[-count:], axis=0) for count in (6, 3))
    points = sorted(
        [0 * later, 0.5 * later, 0.75 * later, late, later, centres[-1]], key=lambda at: at @ at
    )
    return [space.design(point) for point in points]


def winner(aims: Aims, found: Sequence[Measures]) -> int:
    """The first that is as good as any, among those that hold the start's levels if some do."""
    held = [at for at, each in enumerate(found) if aims.holds(each)] or range(len(found))
    merits = {at: aims.merit(found[at]) for at in held}
    return next(at for at, merit in merits.items() if merit >= max(merits.values()) - _AS_GOOD)


def _feasible(ask: Callable[[], Floats], space: Space) -> Floats:
    for _ in range(_DRAWS):
        if space.allows(point := ask()):
            break
    return point
