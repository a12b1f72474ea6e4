"""The paper's two trade-off scores, for the significance level and for the scenario subset.

score = (PCS - PCS_0) / PCS_0 - weight * (T - T_min) / T_min. PCS is validated over all scenarios,
and PCS_0 is the start's. T counts the points searched times their scenarios, and T_min is a single
cycle on the fewest scenarios. If the start has a PCS of zero, the poorest option above zero stands
in for it.
"""

from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import Executor
from typing import Literal, NamedTuple

from poblrm.grid import lattice_fits
from poblrm.project import SUBSETS, Project, Run, Search, Subset
from poblrm.simulation import checked_pool
from poblrm.tuning.calibration.evaluator import Evaluator
from poblrm.tuning.calibration.plan import cycle_points, needs_benchmark, scenario_count
from poblrm.tuning.calibration.records import begin_run
from poblrm.tuning.calibration.run import (
    WHOLE,
    between,
    rescaled,
    run_search,
    validate,
    with_scenarios,
)
from poblrm.tuning.calibration.score import Point
from poblrm.tuning.calibration.steps import Stage

Over = Literal["alpha", "subset"]

WEIGHTS = {"alpha": (0.01, 0.05, 0.2, 0.5), "subset": (0.001, 0.01, 0.05, 0.2)}
ALPHAS = (0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.9)
_SEARCHING = 8 * WHOLE // 10


class Ending(NamedTuple):
    """Where the search ended under one setting."""

    setting: float | str
    scenarios: tuple[str, ...]
    best: Point
    points: int


class Option(NamedTuple):
    setting: float | str
    scenarios: tuple[str, ...]
    best: dict[str, float]
    points: int
    """Infeasible ones count, as they do in the paper."""
    pcs: float
    scores: tuple[float, ...]
    """By weight."""


class TradeOff(NamedTuple):
    search: Search
    over: Over
    start_pcs: float
    base_pcs: float
    """What a gain is measured from."""
    weights: tuple[float, ...]
    options: tuple[Option, ...]

    @property
    def chosen(self) -> tuple[int, ...]:
        """By weight: the first option with the highest score."""
        columns = zip(*(option.scores for option in self.options), strict=True)
        return tuple(column.index(max(column)) for column in columns)


def scored_table(
    search: Search, over: Over, endings: Sequence[Ending], pcs: Mapping[Point, float]
) -> TradeOff:
    start = pcs[search.point(search.start)]
    base = start or min(filter(None, (pcs[ending.best] for ending in endings)), default=0.0)
    least = cycle_points(search) * min(len(ending.scenarios) for ending in endings)
    options = []
    for setting, names, best, points in endings:
        gain, extra = pcs[best] / base - 1 if base else 0.0, points * len(names) / least - 1
        scores = tuple(gain - weight * extra for weight in WEIGHTS[over])
        options.append(Option(setting, names, search.values(best), points, pcs[best], scores))
    return TradeOff(search, over, start, base, WEIGHTS[over], tuple(options))


def trade_off(
    project: Project,
    search: Search,
    over: Over,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Generator[object, None, TradeOff]:
    """Runs a cyclic search once for each alpha, or for each subset."""
    pool = checked_pool(project, search.trials, search.seed, workers, executor)
    settings: tuple[float | str, ...] = ALPHAS if over == "alpha" else _subsets(project)
    ends: list[Ending] = []
    earlier: dict[tuple[str, ...], Run] = {}
    for index, setting in enumerate(settings):
        varied = search.edit(**{"alpha" if over == "alpha" else "scenarios": setting})
        run = begin_run(project, varied)
        if over == "alpha" and ends:
            run = earlier[ends[0].scenarios]
        low, high = (_SEARCHING * each // len(settings) for each in (index, index + 1))
        run = yield from rescaled(with_scenarios(project, run, pool), between(low, low))
        yield Stage(f"Search {index + 1} of {len(settings)}")
        run = earlier.get(run.scenarios, run).model_copy(update={"search": varied})
        evaluator = Evaluator(project, run, pool)
        best = yield from rescaled(run_search(evaluator, varied), between(low, high))
        earlier[run.scenarios] = evaluator.run
        searched = len(evaluator.scored) + len(evaluator.infeasible)
        ends.append(Ending(setting, run.scenarios, best, searched))
    yield Stage("Validating")
    points = list(dict.fromkeys([search.point(search.start), *(end.best for end in ends)]))
    work = validate(project, search, {point: str(at) for at, point in enumerate(points)}, pool)
    results = yield from rescaled(work, between(_SEARCHING, WHOLE))
    pcs = [design.pcs_geometric.value for design in results.designs]
    return scored_table(search, over, ends, dict(zip(points, pcs, strict=True)))


def _subsets(project: Project) -> tuple[Subset, ...]:
    """The smaller first. Those by the benchmark are left out on a grid too large for it."""
    fits = lattice_fits(project.grid)
    usable = (each for each in SUBSETS if fits or not needs_benchmark(project, each))
    return tuple(sorted(usable, key=lambda each: scenario_count(project, each)))
