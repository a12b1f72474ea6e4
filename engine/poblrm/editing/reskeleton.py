"""Fits a design's skeletons to a new grid."""

from collections.abc import Callable

import numpy as np

from poblrm.editing.edited import restarted
from poblrm.grid.grid import Cell, Grid
from poblrm.methods.design import Agent, Blrm2Design, Design
from poblrm.methods.priors import Skeleton, Spacing, skeleton_fault, skeleton_values
from poblrm.project.project import Project
from poblrm.values.rounding import round_down


def refit_design(
    design: Design,
    project: Project,
    grid: Grid,
    move: Callable[[Cell], Cell | None],
    notes: list[str],
) -> Design:
    """The design for `grid`. What had to change is added to `notes`."""
    old = project.grid
    if fresh := restarted(design, project, grid, project.trial):
        if fresh != design:
            notes.append(f'"{design.name}" has the default skeleton for the new grid.')
        return fresh
    if isinstance(design, Blrm2Design):
        agents = [
            _refit_agent(agent, _moved_levels(old, index, move), grid.shape[index])
            for index, agent in enumerate(design.agents)
        ]
        notes += [
            f'In "{design.name}", the skeleton of {factor.name} was fitted to its new levels: '
            "check it."
            for factor, (_, invented) in zip(grid.factors, agents, strict=True)
            if invented
        ]
        return design.edit(agents=[agent for agent, _ in agents])
    if grid.size == old.size:
        return design
    notes.append(
        f'The skeleton of "{design.name}" now spreads over {grid.size} positions instead of '
        f"{old.size}: check it, or calibrate again."
    )
    return design.edit(skeleton=_stretched(design.skeleton, old.size, grid.size))


def _stretched(skeleton: Skeleton, old: int, new: int) -> Skeleton:
    """The skeleton of `new` values over the same range. Its values belong to ranks, not doses."""
    values = skeleton_values(skeleton, old)
    top = values[-1] if old > 1 else (1 + values[0]) / 2
    if not isinstance(skeleton, Spacing) and old > 1:
        between = np.interp(np.linspace(0, old - 1, new), range(old), values)
        for digits in (3, 4, 6):
            typed = tuple(between.round(digits).tolist())
            if typed[0] == values[0] and not skeleton_fault(typed, new):
                return typed
    spacing = round_down((top - values[0]) / max(new - 1, 1), 3)
    return Spacing.parse({"first": values[0], "spacing": spacing})


def _moved_levels(grid: Grid, factor: int, move: Callable[[Cell], Cell | None]) -> list[int | None]:
    """The new level of each of a factor's levels, on a grid of two factors."""
    found: list[int | None] = [None] * grid.shape[factor]
    for first, second in np.ndindex(grid.shape):
        if cell := move((first, second)):
            found[(first, second)[factor]] = cell[factor]
    return found


def _refit_agent(agent: Agent, moved: list[int | None], levels: int) -> tuple[Agent, bool]:
    """An agent's values belong to its doses. Also returns whether any had to be made up."""
    if moved == list(range(levels)):
        return agent, False
    values = skeleton_values(agent.skeleton, len(moved))
    known = {new: value for new, value in zip(moved, values, strict=True) if new is not None}
    places, rising = sorted(known), sorted(known.values())
    ends = (rising[0] / 2, min(rising[-1] * 1.5, (1 + rising[-1]) / 2))
    filled = (round(float(np.interp(at, places, rising, *ends)), 12) for at in range(levels))
    return agent.edit(skeleton=tuple(filled)), len(known) < levels or places != list(known)
