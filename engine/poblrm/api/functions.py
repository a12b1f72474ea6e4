"""The public functions that read a project. Each gives the same as the command of its name."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from poblrm import conduct
from poblrm.api.arguments import Table, optional, reading
from poblrm.api.project import Project, content_of
from poblrm.api.results import Check, Orderings, Recommendation
from poblrm.grid import completed_set, coverage, smallest_covering
from poblrm.progress import with_bar
from poblrm.record import advise, review
from poblrm.scenario_sets import chosen_set

if TYPE_CHECKING:
    from pandas import DataFrame


def check(project: Project) -> Check:
    """Whatever deserves a look in the project, in the behaviour of its designs and in its log."""
    found = with_bar(review(content_of(project)), "Trying the designs")
    return Check(warnings=tuple(found.warnings), shortfalls=found.shortfalls)


def recommend(
    project: Project,
    *,
    design: str | None = None,
    cohorts: "Table | None" = None,
    columns: Mapping[str, str] | None = None,
) -> Recommendation:
    """The combination for the next cohort, under the trial's own design unless one is named.

    `cohorts` replaces the project's cohorts: a CSV or XLSX file, or a table with the same columns.
    `columns` says what some of its headings mean: each is a standard heading, or "ignore".
    """
    from poblrm.api.advice import public_recommendation

    content = content_of(project)
    read = reading(cohorts, content, columns)
    found = advise(content, design, read.cohorts if read else None)
    return public_recommendation(found, content.grid, read.meanings if read else {})


def pathways(
    project: Project,
    *,
    design: str | None = None,
    cohorts: "Table | None" = None,
    columns: Mapping[str, str] | None = None,
    ahead: int | None = None,
) -> "DataFrame":
    """A row for each way that the next cohorts could end, with the decision after each."""
    from pandas import DataFrame

    content = content_of(project)
    if read := reading(cohorts, content, columns):
        content = content.with_cohorts(read.cohorts)
    chosen = content.running_design if design is None else content.design(design)
    work = conduct.pathways(content, optional("ahead", ahead), design=chosen)
    routes = conduct.routes(with_bar(work, "Following"))
    return DataFrame([conduct.route_summary(content.trial, route) for route in routes])


def scenarios(
    project: Project,
    *,
    gap: float | None = None,
    sample: int | None = None,
    random: int | None = None,
    seed: int | None = None,
) -> "DataFrame":
    """The full set, a `sample` of it, or so many `random` scenarios: true toxicities by arm."""
    from poblrm.api.tables import toxicities

    content = content_of(project)
    counts = optional("sample", sample), optional("random", random), optional("seed", seed)
    return toxicities(chosen_set(content, gap, *counts), content.arms)


def orderings(project: Project) -> Orderings:
    """How many order-scenarios the project's orderings cover, and sets that cover all."""
    content = content_of(project)
    found = coverage(content.grid, content.orderings)
    return Orderings(
        order_scenarios=found.order_scenarios,
        covered=found.covered,
        smallest=tuple(each.order for each in smallest_covering(content.grid)),
        completed=tuple(each.order for each in completed_set(content.grid, content.orderings)),
    )
