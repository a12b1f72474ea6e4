"""Things in a valid project that its author should look at."""

from collections.abc import Iterator

from poblrm.design.project import Project
from poblrm.errors import Problem


def project_warnings(project: Project) -> list[Problem]:
    return [*_repeated_orderings(project), *_inverted_scenarios(project)]


def _repeated_orderings(project: Project) -> Iterator[Problem]:
    names: dict[tuple[int, ...], str] = {}
    for index, ordering in enumerate(project.orderings):
        first = names.setdefault(ordering.order, ordering.name)
        if first != ordering.name:
            yield Problem(("orderings", index), f'"{ordering.name}" is the same as "{first}"')


def _inverted_scenarios(project: Project) -> Iterator[Problem]:
    for index, scenario in enumerate(project.scenarios):
        if pair := scenario.inversion(project.grid):
            low, high = map(project.grid.mention, pair)
            cause = f'scenario "{scenario.name}" is not monotone: {low} is more toxic than {high}'
            yield Problem(("scenarios", index), cause)
