"""The example projects that come with the program, and a one-line description of any project.

The welcome page and the File menu list the examples. The status bar describes the open project.
"""

from functools import cache

from poblrm.project import Project
from poblrm.storage import load_project
from poblrm_gui.widgets.numbers import counted, exact
from poblrm_resources import EXAMPLES


@cache
def examples() -> tuple[Project, ...]:
    """Return the examples in order of file name, with those from the POBLRM's paper first."""
    paths = sorted(
        EXAMPLES.glob("*.json"), key=lambda path: (not path.stem.startswith("paper"), path.stem)
    )
    return tuple(load_project(path) for path in paths)


def describe(project: Project) -> str:
    """Return a project's main facts, such as "3 × 3 grid · target 30% · 20 scenarios"."""
    grid = project.grid
    cohorts = project.conduct.cohorts
    facts = []
    if len(grid.shape) > 1:
        facts.append(" × ".join(map(str, grid.shape)) + " grid")
    else:
        facts.append(counted(grid.size, "dose"))
    if grid.left_out:
        facts.append(f"{len(grid.left_out)} left out")
    if project.trial.control:
        facts.append("control arm")
    facts.append(f"target {exact(100 * project.trial.target)}%")
    if cohorts:
        facts.append(f"{counted(len(cohorts), 'cohort')} so far")
    else:
        facts.append(counted(len(project.scenarios), "scenario"))
    return " · ".join(facts)
