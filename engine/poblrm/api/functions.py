"""The public functions. Each gives the same numbers as the command of its name."""

import os
from collections.abc import Iterable, Mapping
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Literal, cast

from poblrm import calibration, simulation
from poblrm.api.results import Calibration, Project, Recommendation, Simulation
from poblrm.errors import InputError, Problem
from poblrm.limits import DEFAULT_TRIALS
from poblrm.progress import finish
from poblrm.project import Choice, design_on_offer
from poblrm.project import Project as Content
from poblrm.record import advise
from poblrm.storage import load_project
from poblrm.tables import Choices, Reading, examine_cohorts
from poblrm_resources import EXAMPLES

if TYPE_CHECKING:
    from pandas import DataFrame


def example(name: str) -> Path:
    """The path of an example project, such as "paper"."""
    paths = {path.stem: path for path in EXAMPLES.glob("*.json")}
    if name not in paths:
        known = ", ".join(f'"{each}"' for each in sorted(paths))
        raise InputError(f'there is no example named "{name}": choose from {known}')
    return paths[name]


def load(path: str | os.PathLike[str]) -> Project:
    """Read a project file. No function changes the file."""
    return _public(load_project(Path(path)))


def recommend(
    project: Project,
    *,
    design: str | None = None,
    cohorts: "str | os.PathLike[str] | DataFrame | None" = None,
    columns: Mapping[str, str] | None = None,
) -> Recommendation:
    """The combination for the next cohort, under the trial's own design unless one is named.

    `cohorts` replaces the project's cohorts: a CSV or XLSX file, or a table with the same columns.
    `columns` says what some of its headings mean: each is a standard heading, or "ignore".
    """
    from poblrm.api.tables import public_recommendation

    content = _content(project)
    if cohorts is None and columns:
        raise InputError("columns says how to read cohorts, and there are none to read")
    reading = None if cohorts is None else _reading(cohorts, content, Choices(columns or {}))
    found = advise(content, design, reading.cohorts if reading else None)
    return public_recommendation(found, content.grid, reading.meanings if reading else {})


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
    from poblrm.api.tables import public_simulation

    content = _content(project)
    chosen = design_on_offer(content, design)
    settings = _whole("trials", trials), _optional("seed", seed), _optional("workers", workers)
    return public_simulation(finish(simulation.simulate(content, [chosen], *settings)), chosen.name)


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

    content = _content(project)
    search = calibration.plan_search(
        content,
        design,
        method=method,
        scenarios=cast(Choice, scenarios if isinstance(scenarios, str) else tuple(scenarios)),
        trials=_whole("trials", trials),
        seed=_optional("seed", seed),
        alpha=alpha,
        overdose_cap=overdose_cap,
    )
    found = finish(calibration.calibrate(content, search, _optional("workers", workers)))
    return Calibration(
        design=search.design,
        best=dict(found.best),
        scenarios=found.run.scenarios,
        evaluations=found.evaluations,
        warnings=tuple(calibration.warnings(found.run)),
        validation=public_simulation(found.validation, search.design),
        project=_public(calibration.with_prior(content, search.design, found.best)),
    )


def _public(content: Content) -> Project:
    return Project(
        title=content.title,
        designs=tuple(design.name for design in content.designs),
        scenarios=tuple(scenario.name for scenario in content.scenarios),
        _content=content,
    )


def _content(project: object) -> Content:
    if not isinstance(project, Project):
        raise TypeError(f"project must come from poblrm.load, not be a {type(project).__name__}")
    return project._content


def _reading(source: object, content: Content, choices: Choices) -> Reading:
    from pandas import DataFrame

    if isinstance(source, str | os.PathLike):
        return examine_cohorts(Path(source), content, choices).checked()
    if not isinstance(source, DataFrame):
        raise TypeError(f"cohorts must be a path or a DataFrame, not a {type(source).__name__}")
    try:
        # An index with a name is data, as after `groupby`.
        text = source.to_csv(index=any(source.index.names))
        return examine_cohorts(text, content, choices).checked()
    except InputError as error:
        raise error.within("cohorts") from None


def _whole(name: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError([Problem((name,), f"must be an integer, not {value!r}")])
    return int(value)


def _optional(name: str, value: object) -> int | None:
    return None if value is None else _whole(name, value)
