"""Gathers every warning about a project, for `poblrm check` and the API's `check`.

They come from the project's own values, from trying each design on a few made-up trials, and from
the trial's log.

The *safe rules* are those that the program recommends, such as not to escalate straight after a
toxic cohort.
"""

from collections.abc import Generator
from typing import NamedTuple

from poblrm.design_checks import behaviour_warnings
from poblrm.progress import Progress
from poblrm.project import Project, project_warnings
from poblrm.record.checks import recomputed_warnings


class Review(NamedTuple):
    """All that deserves a look in a project."""

    warnings: list[str]
    shortfalls: dict[str, str]
    """For each design that lacks safe rules, by name, a sentence on the risks that it runs."""


def review(project: Project) -> Generator[Progress, None, Review]:
    """Check the project, yielding progress while its designs are tried, and return the findings."""
    design_problems = yield from behaviour_warnings(project)
    warnings = [str(problem) for problem in (*project_warnings(project), *design_problems)]
    warnings.extend(recomputed_warnings(project))
    shortfalls = {}
    for design in project.designs:
        if shortfall := design.rules.shortfall(project.trial):
            shortfalls[design.name] = shortfall
    return Review(warnings, shortfalls)
