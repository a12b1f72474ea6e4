"""Reading and setting the parameters of a design that tuning may vary.

A method lists these in `Design.tunable`, by a key such as "sigma". Each has a `place`: the path of
keys and indices that leads to its value in the design's JSON. Values are *infeasible* if they make
no valid design, as when a skeleton passes 1.
"""

from collections.abc import Mapping
from typing import Any

from poblrm.errors import InputError
from poblrm.methods import Design, Parameter
from poblrm.project import Project
from poblrm.values import value_at


def values_of(design: Design) -> dict[str, float]:
    """Return the design's own value of each parameter that may be tuned, by key.

    A skeleton is the list of prior toxicities. It is either made from parameters, such as its first
    value and its spacing, or typed value by value. In the second case those parameters have no
    value, and are left out.
    """
    values = {key: value_at(design, parameter.place) for key, parameter in design.tuned().items()}
    return {key: value for key, value in values.items() if value is not None}


def effective_values(design: Design) -> dict[str, float]:
    """Return `values_of` the design, without the parameters that cancel out of every decision."""
    without_effect = design.without_effect()
    return {key: value for key, value in values_of(design).items() if key not in without_effect}


def free_values(design: Design, hold_toxicities: bool) -> dict[str, float]:
    """Return the `effective_values`, less those that set the prior toxicities, if held.

    The user may hold the prior toxicities as they are, so that a search tunes only the rest.
    """
    return {
        key: value
        for key, value in effective_values(design).items()
        if not (hold_toxicities and design.tunable[key].sets_toxicities)
    }


def with_values(project: Project, design: Design, values: Mapping[str, float]) -> Design:
    """Return the design with these values. Raise `InputError` if they are infeasible."""
    changed = _with_values_set(design, values)
    problems = list(changed.problems_in(project.grid, project.trial))
    if problems:
        raise InputError(problems)
    return changed


def infeasibility(project: Project, design: Design, values: Mapping[str, float]) -> str | None:
    """Return the reason why the values are infeasible, or None if they are feasible."""
    try:
        with_values(project, design, values)
    except InputError as error:
        return str(error.problems[0])
    return None


def check_value(design: Design, key: str, value: float) -> None:
    """Raise `InputError` for a value that is infeasible whatever the other values are."""
    _with_values_set(design, {key: value})


def structure(design: Design) -> dict[str, Any]:
    """Return the design's JSON without its name and without the values that tuning sets."""
    data: Any = design.model_dump(mode="json", exclude={"name"}, exclude_defaults=True)
    for key in values_of(design):
        holder, slot = _slot_of(data, design.tunable[key])
        # A value in a list is blanked and not removed, so that the others keep their indices.
        if isinstance(holder, list):
            holder[int(slot)] = None
        else:
            holder.pop(slot, None)
    return {**data, "model": design.model}


def default_grid(project: Project, parameter: Parameter) -> tuple[float, ...]:
    """Return the values to try by default: the method's, adapted to this trial."""
    return tuple(parameter.adapted(value, project.grid, project.trial) for value in parameter.grid)


def _with_values_set(design: Design, values: Mapping[str, float]) -> Design:
    """Return the design with those of the values that it has, checked apart from any trial."""
    data: Any = design.model_dump(mode="json")
    for key in values_of(design).keys() & values.keys():
        holder, slot = _slot_of(data, design.tunable[key])
        holder[slot] = values[key]
    return design.parse(data)


def _slot_of(data: Any, parameter: Parameter) -> tuple[Any, str | int]:
    """Return the dict or list of a design's JSON that holds a parameter, and its key or index."""
    holder = data
    for step in parameter.place[:-1]:
        holder = holder[step]
    return holder, parameter.place[-1]
