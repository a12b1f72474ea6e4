"""A design's calibrated parameters: reading them, setting them, and the grids to try."""

from collections.abc import Mapping
from typing import Any

from poblrm.errors import InputError
from poblrm.methods.design import Blrm2Design, Design, PoblrmDesign, design_problems
from poblrm.methods.priors import Spacing
from poblrm.project.project import Project
from poblrm.project.searches import PARAMETERS

_NORMAL = ("mu1", "mu2", "sigma1", "sigma2")
_SIGMAS = (0.5, 1.0, 2.0, 5.0, 10.0)
_MUS = (-1.0, 0.0, 1.0, 2.0, 3.0, 4.0)
# For a target of 0.3, and nine combinations or an agent's three levels.
_GRIDS = {
    "first": (0.01, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3),
    "spacing": (0.01, 0.03, 0.05, 0.07, 0.1),
    "mu1": (-3.0, -2.0, *_MUS[:-1]),
    "mu2": _MUS,
    "sigma1": _SIGMAS,
    "sigma2": _SIGMAS,
    "sigma": _SIGMAS,
    "interaction_mu": (-1.0, 0.0, 1.0),
    "interaction_sigma": (0.25, 0.5, 1.0, 2.0),
}
_AGENT_GRIDS = {
    "first": (0.05, 0.1, 0.15, 0.2),
    "spacing": (0.025, 0.05, 0.1, 0.15),
    "mu1": (-3.0, -2.0, -1.0, 0.0),
    "mu2": (-1.0, 0.0, 1.0),
    "sigma1": _SIGMAS[:3],
    "sigma2": _SIGMAS[:3],
}


def values_of(design: Design) -> dict[str, float]:
    """The parameters that the design has. A typed skeleton has none."""
    found = {
        prefix + key: value
        for prefix, part in _parts(design.model_dump())
        for key, value in part.items()
    }
    return {key: found[key] for key in PARAMETERS if key in found}


def with_values(project: Project, design: Design, values: Mapping[str, float]) -> Design:
    """Raises `InputError` if the values are infeasible."""
    changed = _changed(design, values)
    if problems := list(design_problems(changed, project.grid, project.trial)):
        raise InputError(problems)
    return changed


def check_value(design: Design, key: str, value: float) -> None:
    """Refuse a value that is infeasible whatever the others are."""
    _changed(design, {key: value})


def structure(design: Design) -> dict[str, Any]:
    """The design without its name and the values that calibration sets."""
    data = design.model_dump(mode="json", exclude={"name"}, exclude_defaults=True)
    for _, part in _parts(data):
        part.clear()
    return data | {"model": design.model}


def without_effect(design: Design) -> tuple[str, ...]:
    """The parameters that cancel out of every decision, and so are never searched."""
    if not isinstance(design, PoblrmDesign):
        return ()
    pseudo_only = (design.estimate, design.ordering_selection) == ("pseudo-mode", "aic")
    return _NORMAL if design.pseudo_prior and pseudo_only else ("mu2",)


def kept_notes(design: Design) -> list[str]:
    """What is not calibrated, and why."""
    notes = ["mu2 has no effect, and is not searched."] * (without_effect(design) == ("mu2",))
    holders = design.agents if isinstance(design, Blrm2Design) else (design,)
    if not all(isinstance(holder.skeleton, Spacing) for holder in holders):
        notes.append("A typed skeleton is kept as it is. Space it equally to calibrate it too.")
    if isinstance(design, PoblrmDesign) and design.pseudo_prior:
        idle = ", so the normal prior has no effect" * (without_effect(design) == _NORMAL)
        notes.append(f"The typed pseudo prior is kept as it is{idle}.")
    return notes


def default_grid(project: Project, key: str) -> tuple[float, ...]:
    """Skeletons are stretched to the project's target and its number of doses."""
    if key in _GRIDS:
        name, grid, stretch = key, _GRIDS[key], 8 / max(project.grid.size - 1, 8)
    else:
        agent, name = key.split("_")
        levels = project.grid.shape["ab".index(agent)]
        grid, stretch = _AGENT_GRIDS[name], 2 / max(levels - 1, 2)
    scale = {"first": project.trial.target / 0.3, "spacing": stretch}.get(name, 1)
    return tuple(float(f"{value * scale:.2g}") for value in grid)


def _changed(design: Design, values: Mapping[str, float]) -> Design:
    data = design.model_dump()
    for prefix, part in _parts(data):
        part.update({key: values[prefix + key] for key in part if prefix + key in values})
    return design.parse(data)


def _parts(data: dict[str, Any]) -> list[tuple[str, dict[str, float]]]:
    """The objects of a design's plain data that hold parameters, with their keys' prefix."""
    holders = zip(("a_", "b_"), data["agents"], strict=True) if "agents" in data else [("", data)]
    parts = [(prefix, holder[key]) for prefix, holder in holders for key in ("skeleton", "prior")]
    parts.append(("interaction_", data.get("interaction")))
    return [(prefix, part) for prefix, part in parts if isinstance(part, dict)]
