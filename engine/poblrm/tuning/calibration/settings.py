"""Reading and editing the calibration settings that a project keeps: grids, start and alpha.

A parameter's *grid* is the values to try for it, and the *start* is where the cyclic search begins.
*Alpha* is the significance level at which a search moves to a better prior, or drops a poor one.
The project holds only what the user has set. Defaults and the design's own values fill in the rest.

A parameter is *without effect* if it cancels out of every decision of the design.
"""

from collections.abc import Mapping, Sequence

from poblrm.methods import Design
from poblrm.project import Project
from poblrm.tuning.parameters import check_value, default_grid, values_of
from poblrm.tuning.stored_runs import settings_of


def grids_of(project: Project, design: Design) -> dict[str, tuple[float, ...]]:
    """Return the values to try for each of the design's parameters, sorted and without repeats."""
    settings = settings_of(project)
    grids = {}
    for key, own_value in values_of(design).items():
        given = settings.grids.get(key, ())
        if key not in design.without_effect():
            values = given or default_grid(project, design.tunable[key])
            grids[key] = tuple(sorted(set(values)))
        # A parameter without effect is not searched, and so gets one value. That is the design's
        # own, unless the user gave values that leave it out. Then it is the first of those.
        elif given and own_value not in given:
            grids[key] = (given[0],)
        else:
            grids[key] = (own_value,)
    return grids


def grids_shared_across_methods(project: Project, design: Design) -> list[str]:
    """Return the design's keys whose stored grid also serves a design with other default values.

    The project has one grid for each key, and two methods may use a key on different scales.
    """
    return [
        key
        for key in values_of(design)
        if key in settings_of(project).grids
        and any(
            key in other.tunable and other.tunable[key].grid != design.tunable[key].grid
            for other in project.designs
        )
    ]


def given_start(project: Project, design: Design) -> dict[str, float]:
    """Return each parameter's start: the project's if it has one, and else the design's value."""
    values = values_of(design) | settings_of(project).start
    return with_fixed_values(values, grids_of(project, design))


def with_fixed_values(
    values: Mapping[str, float], grids: Mapping[str, tuple[float, ...]]
) -> dict[str, float]:
    """Return a value for each grid: the one given, unless the grid fixes it by having only one."""
    return {key: grid[0] if len(grid) == 1 else values[key] for key, grid in grids.items()}


def with_grid(project: Project, design: Design, key: str, values: Sequence[float]) -> Project:
    """Return the project with a new grid for one parameter. No values bring back the default.

    Raises `InputError` for a value that the design could never have.
    """
    for value in values:
        check_value(design, key, value)
    grids = settings_of(project).grids | {key: tuple(sorted(set(values)))}
    return _with_settings(project, grids={name: grid for name, grid in grids.items() if grid})


def with_start(project: Project, design: Design, key: str, value: float | None) -> Project:
    """Return the project with a new start for one parameter. None means the design's own value.

    Raises `InputError` for a value that the design could never have.
    """
    start = dict(settings_of(project).start)
    if value is None:
        start.pop(key, None)
    else:
        check_value(design, key, value)
        start[key] = value
    return _with_settings(project, start=start)


def with_alpha(project: Project, alpha: float) -> Project:
    """Return the project with a new significance level for its searches."""
    return _with_settings(project, alpha=alpha)


def _with_settings(project: Project, **changes: object) -> Project:
    """Return the project with changed settings, or the very same project if none is different."""
    old = settings_of(project)
    new = old.edit(**changes)
    return project if new == old else project.edit(calibration=new)
