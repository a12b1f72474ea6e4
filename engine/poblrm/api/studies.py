"""The public functions that simulate. Each gives the same numbers as the command of its name."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal, cast

from poblrm import calibration, optimisation, simulation
from poblrm.api.arguments import optional, run_settings, whole
from poblrm.api.project import Project, content_of, public_project
from poblrm.api.results import Calibration, Comparison, Optimisation, Simulation
from poblrm.errors import InputError
from poblrm.limits import DEFAULT_LISTED, DEFAULT_TRIALS
from poblrm.progress import with_bar
from poblrm.project import Choice, design_on_offer, designs_on_offer, with_comparator

if TYPE_CHECKING:
    from pandas import DataFrame


def simulate(
    project: Project,
    *,
    design: str | None = None,
    trials: int = DEFAULT_TRIALS,
    seed: int | None = None,
    workers: int | None = None,
) -> Simulation:
    """Run `trials` trials of a design under each of the project's scenarios.

    The defaults are the first design, the project's seed and all cores. The results do not depend
    on `workers`.
    """
    name = design_on_offer(content_of(project), design).name
    found = compare(project, designs=[name], trials=trials, seed=seed, workers=workers)
    return found.simulations[name]


def benchmark(
    project: Project,
    *,
    trials: int = DEFAULT_TRIALS,
    seed: int | None = None,
    workers: int | None = None,
) -> Simulation:
    """How hard each scenario is. The benchmark treats nobody, so it has no figures on patients."""
    from poblrm.api.tables import public_simulation

    work = simulation.simulate(content_of(project), [None], *run_settings(trials, seed, workers))
    return public_simulation(with_bar(work, "Simulating"))


def compare(
    project: Project,
    *,
    designs: Iterable[str] | None = None,
    trials: int = DEFAULT_TRIALS,
    seed: int | None = None,
    workers: int | None = None,
) -> Comparison:
    """Run several designs on the same patients: by default all of the project's, and BOIN."""
    from poblrm.api.tables import public_comparison

    content = content_of(project)
    chosen = list(designs_on_offer(content))
    if designs is not None:
        names = [designs] if isinstance(designs, str) else dict.fromkeys(designs)
        if not (chosen := [design_on_offer(content, name) for name in names]):
            raise InputError("needs the name of at least one design", "designs")
    work = simulation.simulate(content, chosen, *run_settings(trials, seed, workers))
    return public_comparison(with_bar(work, "Simulating"))


def sizes(
    project: Project,
    *,
    cohorts: Iterable[int] | None = None,
    design: str | None = None,
    trials: int = DEFAULT_TRIALS,
    seed: int | None = None,
    workers: int | None = None,
) -> "DataFrame":
    """The means over the scenarios for each number of cohorts, of the design and of BOIN."""
    from poblrm.api.tables import means_by_size

    content = content_of(project)
    designs = with_comparator(content, design_on_offer(content, design))
    numbers = simulation.usual_sizes(content.trial) if cohorts is None else cohorts
    counts, settings = [whole("cohorts", n) for n in numbers], run_settings(trials, seed, workers)
    work = simulation.simulate_sizes(content, designs, counts, *settings)
    return means_by_size(with_bar(work, "Simulating"))


def trials(
    project: Project,
    *,
    design: str | None = None,
    trials: int = DEFAULT_LISTED,
    seed: int | None = None,
) -> "DataFrame":
    """The first so many trials that `simulate` runs in each scenario, a row for each cohort."""
    from pandas import DataFrame

    content = content_of(project)
    chosen = design_on_offer(content, design)
    work = simulation.histories(content, chosen, whole("trials", trials), optional("seed", seed))
    return DataFrame(with_bar(work, "Simulating")).astype({"decision": "Int64"})


def optimise(
    project: Project,
    *,
    design: str | None = None,
    trials: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
) -> Optimisation:
    """Search for a better prior and orderings, and validate them beside the start and BOIN."""
    from poblrm.api.tables import public_simulation

    content = content_of(project)
    settings = optional("trials", trials), optional("seed", seed)
    begun = optimisation.begin_optimisation(content, design, *settings)
    work = optimisation.optimise_design(content, begun, optional("workers", workers))
    done, name = with_bar(work, "Optimising"), begun.start.name
    assert done.validation
    verdict, results = optimisation.verdict_of(done.validation), done.validation.results
    changed = optimisation.with_optimisation(content, done)
    if verdict.adopt:
        changed = optimisation.with_result(changed, name, done.validation.best)
    roles = ("optimised", "start", "boin")[: len(results.designs)]
    return Optimisation(
        design=changed.design(name).model_dump(mode="json"),
        adopted=verdict.adopt,
        verdict=tuple(verdict.sentences),
        validation=public_simulation(results, 0 if verdict.adopt else 1, name),
        compared={role: public_simulation(results, at) for at, role in enumerate(roles)},
        project=public_project(changed, after=project),
    )


def calibrate(
    project: Project,
    *,
    design: str | None = None,
    method: Literal["cyclic", "grid", "race"] = "cyclic",
    scenarios: str | Iterable[str] = "ben2",
    trials: int = DEFAULT_TRIALS,
    seed: int | None = None,
    workers: int | None = None,
    alpha: float | None = None,
    overdose_cap: float | None = None,
) -> Calibration:
    """Search the project's grids for a design's operational prior, and validate the winner.

    `scenarios` is "all", "ben2", "ben4", "pos2", "pos4", "pos5", or a list of scenarios' names.
    `overdose_cap` limits the mean share of patients who are treated at an overdose.
    """
    from poblrm.api.tables import public_simulation

    content = content_of(project)
    search = calibration.plan_search(
        content,
        design,
        method=method,
        scenarios=cast(Choice, scenarios if isinstance(scenarios, str) else tuple(scenarios)),
        trials=whole("trials", trials),
        seed=optional("seed", seed),
        alpha=alpha,
        overdose_cap=overdose_cap,
    )
    work = calibration.calibrate(content, search, optional("workers", workers))
    found = with_bar(work, "Calibrating")
    changed = calibration.with_prior(content, search.design, found.best)
    return Calibration(
        design=search.design,
        best=dict(found.best),
        scenarios=found.run.scenarios,
        evaluations=found.evaluations,
        warnings=tuple(calibration.warnings(found.run)),
        validation=public_simulation(found.validation, 0, search.design),
        project=public_project(changed, after=project),
    )
