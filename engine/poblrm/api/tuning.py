"""The public functions that tune a design. Each gives the same as the command of its name."""

from collections.abc import Iterable
from typing import Literal, cast

from poblrm import tuning
from poblrm.api.arguments import optional, whole
from poblrm.api.project import Project, content_of, public_project
from poblrm.api.results import Calibration, Optimisation
from poblrm.limits import DEFAULT_TRIALS
from poblrm.progress import with_bar
from poblrm.project import Choice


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
    begun = tuning.begin_optimisation(content, design, *settings)
    work = tuning.optimise_design(content, begun, optional("workers", workers))
    done, name = with_bar(work, "Optimising"), begun.start.name
    assert done.validation
    verdict, results = tuning.verdict_of(done.validation), done.validation.results
    changed = tuning.with_optimisation(content, done)
    if verdict.adopt:
        changed = tuning.with_result(changed, name, done.validation.best)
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
    search = tuning.plan_search(
        content,
        design,
        method=method,
        scenarios=cast(Choice, scenarios if isinstance(scenarios, str) else tuple(scenarios)),
        trials=whole("trials", trials),
        seed=optional("seed", seed),
        alpha=alpha,
        overdose_cap=overdose_cap,
    )
    work = tuning.calibrate(content, search, optional("workers", workers))
    found = with_bar(work, "Calibrating")
    changed = tuning.with_prior(content, search.design, found.best)
    return Calibration(
        design=search.design,
        best=dict(found.best),
        scenarios=found.run.scenarios,
        evaluations=found.evaluations,
        warnings=tuple(tuning.warnings(found.run)),
        validation=public_simulation(found.validation, 0, search.design),
        project=public_project(changed, after=project),
    )
