"""Runs the searches behind a trade-off table."""

from collections.abc import Generator
from concurrent.futures import Executor

from poblrm.calibration.evaluator import Evaluator
from poblrm.calibration.plan import needs_benchmark, scenario_count
from poblrm.calibration.records import begin_run
from poblrm.calibration.run import WHOLE, between, rescaled, run_search, validate, with_scenarios
from poblrm.calibration.steps import Stage
from poblrm.calibration.tradeoff_table import Ending, Over, TradeOff, scored_table
from poblrm.grid.down_sets import lattice_fits
from poblrm.project.project import Project
from poblrm.project.searches import SUBSETS, Run, Search, Subset
from poblrm.simulation.pool import checked_pool

ALPHAS = (0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.9)
_SEARCHING = 8 * WHOLE // 10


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
