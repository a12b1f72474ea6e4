"""The paper's two trade-off tables, which weigh a cyclic search's gain against its work.

The cyclic search improves a prior one parameter at a time. Each *point* that it looks at is one
value for each parameter. It moves only if a gain is significant at the level *alpha*.

One table repeats the search at each alpha, and the other on each subset of the scenarios. Each row
is an *option*, and has a score under each of several weights:

    score = (PCS - PCS_0) / PCS_0 - weight * (T - T_min) / T_min

PCS is the geometric mean probability of correct selection, validated over all scenarios, and PCS_0
is the start's. T counts the points searched times their scenarios, and T_min is a single cycle on
the fewest scenarios. If the start has a PCS of zero, the poorest option above zero stands in.

The *start* is the prior at which the search begins, and a *cycle* tries each parameter once. To
*validate* a prior is to simulate it again on fresh patients. A *subset* is a named choice of
scenarios. Some subsets are picked by simulating the *benchmark*, an ideal design that cannot be
computed on a very large dose grid. The paper is Chen and Mozgunov, arXiv:2409.10352.
"""

from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import Executor
from typing import Literal, NamedTuple

from poblrm.grid import lattice_fits
from poblrm.project import SUBSETS, CalibrationRun, Project, Search, Subset
from poblrm.simulation import Pool, checked_pool
from poblrm.tuning.calibration.effort import cycle_points
from poblrm.tuning.calibration.evaluator import Evaluator
from poblrm.tuning.calibration.resuming import begin_run
from poblrm.tuning.calibration.run import run_search, validate, with_scenarios
from poblrm.tuning.calibration.score import Point
from poblrm.tuning.calibration.subsets import needs_benchmark, scenario_count
from poblrm.tuning.stages import FULL_BAR, Stage, between, rescaled

VariedSetting = Literal["alpha", "subset"]

WEIGHTS = {"alpha": (0.01, 0.05, 0.2, 0.5), "subset": (0.001, 0.01, 0.05, 0.2)}
"""The weights in each table's score. A larger one favours the options that take less work."""
ALPHAS = (0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.9)
"""The significance levels that the table of alphas tries."""

_END_OF_SEARCHES = 8 * FULL_BAR // 10
"""The place on the progress bar at which the validation begins."""


class SearchEnd(NamedTuple):
    """Where the search ended under one setting."""

    setting: float | str
    """An alpha, or the name of a subset."""
    scenarios: tuple[str, ...]
    best: Point
    points: int
    """The number of points that the search looked at. Those that make no valid design count, as
    they do in the paper."""


class Option(NamedTuple):
    """A row of a trade-off table: a `SearchEnd`, with its validated PCS and its scores."""

    setting: float | str
    scenarios: tuple[str, ...]
    best: dict[str, float]
    points: int
    pcs: float
    scores: tuple[float, ...]
    """The option's score under each of the table's weights."""


class TradeOff(NamedTuple):
    """A whole trade-off table."""

    search: Search
    """The search as it was planned, with the settings that all the options share."""
    varied: VariedSetting
    start_pcs: float
    """The validated PCS of the search's start. It is 0 if some scenario had no correct trial."""
    base_pcs: float
    """The PCS_0 that gains are measured from. If it is 0, so is every gain."""
    weights: tuple[float, ...]
    options: tuple[Option, ...]

    @property
    def chosen(self) -> tuple[int, ...]:
        """For each weight, the index of the first option with the highest score."""
        columns = zip(*(option.scores for option in self.options), strict=True)
        return tuple(column.index(max(column)) for column in columns)


def trade_off(
    project: Project,
    search: Search,
    varied: VariedSetting,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Generator[object, None, TradeOff]:
    """Run a cyclic search for each alpha or each subset, validate the winners, and score them.

    The result depends on neither `workers` nor the executor.
    """
    pool = checked_pool(project, search.trials, search.seed, workers, executor)
    ends = yield from _search_each_setting(project, search, varied, pool)

    yield Stage("Validating")
    distinct = list(dict.fromkeys([search.point(search.start), *(end.best for end in ends)]))
    names = {point: str(index) for index, point in enumerate(distinct)}
    work = validate(project, search, names, pool)
    results = yield from rescaled(work, between(_END_OF_SEARCHES, FULL_BAR))
    pcs = [design.pcs_geometric.value for design in results.designs]
    return scored_table(search, varied, ends, dict(zip(distinct, pcs, strict=True)))


def scored_table(
    search: Search, varied: VariedSetting, ends: Sequence[SearchEnd], pcs: Mapping[Point, float]
) -> TradeOff:
    """Score each setting's search, given the validated `pcs` of the start and of every winner."""
    start_pcs = pcs[search.point(search.start)]
    above_zero = [pcs[end.best] for end in ends if pcs[end.best] > 0]
    base_pcs = start_pcs or min(above_zero, default=0.0)
    least_work = cycle_points(search) * min(len(end.scenarios) for end in ends)
    options = []
    for end in ends:
        gain = pcs[end.best] / base_pcs - 1 if base_pcs else 0.0
        extra_work = end.points * len(end.scenarios) / least_work - 1
        option = Option(
            setting=end.setting,
            scenarios=end.scenarios,
            best=search.values(end.best),
            points=end.points,
            pcs=pcs[end.best],
            scores=tuple(gain - weight * extra_work for weight in WEIGHTS[varied]),
        )
        options.append(option)
    return TradeOff(search, varied, start_pcs, base_pcs, WEIGHTS[varied], tuple(options))


def _search_each_setting(
    project: Project, search: Search, varied: VariedSetting, pool: Pool
) -> Generator[object, None, list[SearchEnd]]:
    """Run the search under each setting. Searches on the same scenarios share their scores."""
    settings: tuple[float | str, ...] = ALPHAS if varied == "alpha" else _usable_subsets(project)
    field = "alpha" if varied == "alpha" else "scenarios"
    ends: list[SearchEnd] = []
    runs_by_scenarios: dict[tuple[str, ...], CalibrationRun] = {}
    for index, setting in enumerate(settings):
        this_search = search.edit(**{field: setting})
        low = _END_OF_SEARCHES * index // len(settings)
        high = _END_OF_SEARCHES * (index + 1) // len(settings)
        if varied == "alpha" and ends:
            # Every alpha has the same scenarios, which need choosing only once.
            run = runs_by_scenarios[ends[0].scenarios]
        else:
            choosing = with_scenarios(project, begin_run(project, this_search), pool)
            run = yield from rescaled(choosing, between(low, low))

        yield Stage(f"Search {index + 1} of {len(settings)}")
        # A run holds the scores of the points simulated so far. An earlier search's run on the same
        # scenarios is taken over, so that no point is simulated twice.
        run = runs_by_scenarios.get(run.scenarios, run).model_copy(update={"search": this_search})
        evaluator = Evaluator(project, run, pool)
        best = yield from rescaled(run_search(evaluator, this_search), between(low, high))
        runs_by_scenarios[run.scenarios] = evaluator.run
        points = len(evaluator.scored) + len(evaluator.infeasible)
        ends.append(SearchEnd(setting, run.scenarios, best, points))
    return ends


def _usable_subsets(project: Project) -> tuple[Subset, ...]:
    """Return the subsets, smallest first, less those by the benchmark if the grid is too large."""
    has_benchmark = lattice_fits(project.grid)
    usable = [each for each in SUBSETS if has_benchmark or not needs_benchmark(project, each)]
    return tuple(sorted(usable, key=lambda subset: scenario_count(project, subset)))
