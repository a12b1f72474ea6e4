"""The example projects."""

from functools import cache

from poblrm.project import Project
from poblrm.storage import load_project
from poblrm_gui.widgets.numbers import counted, exact
from poblrm_resources import EXAMPLES


@cache
def examples() -> tuple[Project, ...]:
    """The paper's come first."""
    paths = sorted(EXAMPLES.glob("*.json"), key=lambda p: (not p.stem.startswith("paper"), p.stem))
    return tuple(map(load_project, paths))


def describe(project: Project) -> str:
    """Such as "3 × 3 grid · target 30% · 20 scenarios"."""
    grid, cohorts = project.grid, project.conduct.cohorts
    parts = [
        " × ".join(map(str, grid.shape)) + " grid"
        if grid.shape[1:]
        else counted(grid.size, "dose"),
        grid.left_out and f"{len(grid.left_out)} left out",
        project.trial.control and "control arm",
        f"target {exact(100 * project.trial.target)}%",
        cohorts and f"{counted(len(cohorts), 'cohort')} so far",
        not cohorts and counted(len(project.scenarios), "scenario"),
    ]
    return " · ".join(part for part in parts if isinstance(part, str))
