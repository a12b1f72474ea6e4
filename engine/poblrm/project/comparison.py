"""The comparator: the standard design, BOIN with its usual settings, that others are set beside.

It can be simulated in any project whose trial it can run, without being added to the project. The
designs "on offer" are the project's own and the comparator.

BOIN is the Bayesian optimal interval design.
"""

from poblrm.methods import COMPARATOR, Design
from poblrm.project.project import Project
from poblrm.values import unique_name


def comparator(project: Project) -> Design | None:
    """Return the comparator, or None if its method cannot run the trial, such as a randomised one.

    It is the project's own design if one has the same settings. Otherwise it gets a name that none
    of the project's designs has.
    """
    if COMPARATOR.refusal(project.grid, project.trial):
        return None
    standard = COMPARATOR.starter(project.grid, project.trial)
    standard = standard.edit(rules=standard.starter_rules(project.trial))
    for design in project.designs:
        if _same_but_for_name(design, standard):
            return design
    taken_names = (design.name for design in project.designs)
    return standard.edit(name=unique_name(standard.name, taken_names))


def designs_on_offer(project: Project) -> tuple[Design, ...]:
    """Return the project's designs, and then the comparator if it is not one of them."""
    standard = comparator(project)
    if standard is None or standard in project.designs:
        return project.designs
    return (*project.designs, standard)


def design_on_offer(project: Project, name: str | None) -> Design:
    """Return the project's design or the comparator of that name, or for None the first design.

    Raises `InputError` if there is no such design.
    """
    standard = comparator(project)
    if standard and standard.name == name:
        return standard
    return project.design(name)


def with_comparator(project: Project, design: Design) -> list[Design]:
    """Return the design, and then the comparator if there is one and it is another design."""
    standard = comparator(project)
    if standard is None or _same_but_for_name(standard, design):
        return [design]
    return [design, standard]


def _same_but_for_name(design: Design, other: Design) -> bool:
    return design == other.edit(name=design.name)
