"""The standard design that others are compared with."""

from poblrm.methods import COMPARATOR, Design
from poblrm.project.project import Project
from poblrm.values import unique_name


def comparator(project: Project) -> Design | None:
    """Ready to simulate, or None if its method cannot run the trial, such as a randomised one.

    It is the project's own design if one is the same. Otherwise its name is none of theirs.
    """
    if COMPARATOR.refusal(project.grid, project.trial):
        return None
    standard = COMPARATOR.starter(project.grid, project.trial)
    for design in project.designs:
        if design == standard.edit(name=design.name):
            return design
    return standard.edit(name=unique_name(standard.name, (each.name for each in project.designs)))
