"""Everything in a project that deserves a look."""

from collections.abc import Generator
from typing import NamedTuple

from poblrm.design_checks import behaviour_warnings
from poblrm.progress import Progress
from poblrm.project import Project, project_warnings
from poblrm.record.checks import recomputed_warnings


class Review(NamedTuple):
    warnings: list[str]
    shortfalls: dict[str, str]
    """For each design that lacks safe rules, what it can do for want of them."""


def review(project: Project) -> Generator[Progress, None, Review]:
    behaviour = yield from behaviour_warnings(project)
    return Review(
        [*map(str, (*project_warnings(project), *behaviour)), *recomputed_warnings(project)],
        {each.name: each.rules.shortfall for each in project.designs if each.rules.lacking()},
    )
