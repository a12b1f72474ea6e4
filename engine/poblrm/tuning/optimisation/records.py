"""Optimisations as the project keeps them: finding, storing and applying one."""

from collections.abc import Sequence

from poblrm.methods import Design
from poblrm.project import Optimisation, Project
from poblrm.tuning.calibration.plan import settings_of
from poblrm.values import fingerprint


def project_fingerprint(project: Project) -> str:
    return fingerprint(project.grid, project.trial, project.scenarios, project.orderings)


def is_current_optimisation(project: Project, design: Design, optimisation: Optimisation) -> bool:
    """The design must be its start or its result, under any name."""
    known = _same(design, optimisation.start) or uses_result(design, optimisation)
    return known and optimisation.fingerprint == project_fingerprint(project)


def uses_result(design: Design, optimisation: Optimisation) -> bool:
    return optimisation.validation is not None and _same(design, optimisation.validation.best)


def stored_optimisation(project: Project, design: Design) -> Optimisation | None:
    """The design's latest, current or not. It is found again after a rename."""
    return _found(project, design, settings_of(project).optimisations)


def with_optimisation(project: Project, optimisation: Optimisation) -> Project:
    """It replaces its design's last one. Those of deleted designs go."""
    found = (
        _found(project, each, [optimisation]) or stored_optimisation(project, each)
        for each in project.designs
    )
    kept = list(filter(None, found))
    return project.edit(calibration=settings_of(project).edit(optimisations=kept))


def with_result(project: Project, name: str, best: Design) -> Project:
    designs = [best.edit(name=name) if each.name == name else each for each in project.designs]
    return project.edit(designs=designs)


def _found(project: Project, design: Design, among: Sequence[Optimisation]) -> Optimisation | None:
    names = {each.name for each in project.designs}
    for each in among:
        if each.start.name == design.name:
            return each
    for each in among:
        if each.start.name not in names and is_current_optimisation(project, design, each):
            return each.edit(start=each.start.edit(name=design.name))
    return None


def _same(design: Design, other: Design) -> bool:
    return design == other.model_copy(update={"name": design.name})
