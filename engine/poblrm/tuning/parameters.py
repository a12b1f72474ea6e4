"""A design's calibrated parameters: reading them, setting them, and the grids to try."""

from collections.abc import Mapping
from functools import reduce
from operator import getitem
from typing import Any

from poblrm.errors import InputError
from poblrm.methods import Design, Parameter
from poblrm.project import Project
from poblrm.values import value_at


def values_of(design: Design) -> dict[str, float]:
    """The parameters that the design has. A typed skeleton has none."""
    found = {key: value_at(design, each.place) for key, each in design.tuned().items()}
    return {key: value for key, value in found.items() if value is not None}


def with_values(project: Project, design: Design, values: Mapping[str, float]) -> Design:
    """Raises `InputError` if the values are infeasible."""
    changed = _changed(design, values)
    if problems := list(changed.problems_in(project.grid, project.trial)):
        raise InputError(problems)
    return changed


def check_value(design: Design, key: str, value: float) -> None:
    """Refuse a value that is infeasible whatever the others are."""
    _changed(design, {key: value})


def structure(design: Design) -> dict[str, Any]:
    """The design without its name and the values that calibration sets."""
    data: Any = design.model_dump(mode="json", exclude={"name"}, exclude_defaults=True)
    for key in values_of(design):
        *outer, last = design.tunable[key].place
        holder = reduce(getitem, outer, data)
        if isinstance(holder, list):
            holder[int(last)] = None
        else:
            holder.pop(last, None)
    return {**data, "model": design.model}


def default_grid(project: Project, parameter: Parameter) -> tuple[float, ...]:
    stretch = parameter.stretch(project.grid, project.trial)
    return tuple(float(f"{value * stretch:.2g}") for value in parameter.grid)


def _changed(design: Design, values: Mapping[str, float]) -> Design:
    data: Any = design.model_dump(mode="json")
    for key in values_of(design).keys() & values.keys():
        *outer, last = design.tunable[key].place
        reduce(getitem, outer, data)[last] = values[key]
    return design.parse(data)
