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
    standard = standard.edit(rules=standard.starter_rules(project.trial))
    for design in project.designs:
        if design == standard.edit(name=design.name):
            return design
    return standard.edit(name=unique_name(standard.name, (each.name for each in project.designs)))


def designs_on_offer(project: Project) -> tuple[Design, ...]:
    """The project's designs, and then the comparator if it is not one of them."""
    standard = comparator(project)
    if standard is None or standard in project.designs:
        return project.designs
    return (*project.designs, standard)


def design_on_offer(project: Project, name: str | None) -> Design:
    """As `Project.design`, but the comparator may be named too."""
    standard = comparator(project)
    return standard if standard and standard.name == name else project.design(name)


def with_comparator(project: Project, design: Design) -> list[Design]:
    """The design, and then the comparator if there is one and it is another design."""
    standard = comparator(project)
    if standard is None or standard == design.edit(name=standard.name):
        return [design]
    return [design, standard]
