"""Edits of the project's grids, start and significance level."""

from collections.abc import Sequence

from poblrm.calibration.parameters import check_value
from poblrm.calibration.plan import settings_of
from poblrm.methods.design import Design
from poblrm.project.project import Project


def with_grid(project: Project, design: Design, key: str, values: Sequence[float]) -> Project:
    """No values bring back the default grid. One that no design could have is refused."""
    for value in values:
        check_value(design, key, value)
    grids = settings_of(project).grids | {key: tuple(sorted(set(values)))}
    return _with(project, grids={name: grid for name, grid in grids.items() if grid})


def with_start(project: Project, design: Design, key: str, value: float | None) -> Project:
    """None starts from the design's own value."""
    if value is not None:
        check_value(design, key, value)
    start = settings_of(project).start | {key: value}
    return _with(project, start={name: each for name, each in start.items() if each is not None})


def with_alpha(project: Project, alpha: float) -> Project:
    return _with(project, alpha=alpha)


def _with(project: Project, **changes: object) -> Project:
    old = settings_of(project)
    new = old.edit(**changes)
    return project if new == old else project.edit(calibration=new)
