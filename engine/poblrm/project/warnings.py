"""Things in a valid project that its author should look at."""

from collections.abc import Iterator

from poblrm.errors import Problem
from poblrm.grid import falling_pair, has_no_drug, one_way_pairs
from poblrm.project.project import Project


def project_warnings(project: Project) -> list[Problem]:
    return [*grid_warnings(project), *ordering_warnings(project), *_inverted_scenarios(project)]


def grid_warnings(project: Project) -> list[Problem]:
    found = []
    for index, factor in enumerate(project.grid.factors):
        if pair := falling_pair(factor):
            early, late = map(factor.label, pair)
            cause = (
                f"the grid takes {factor.name} {early} to be less toxic than {late}: "
                "check the order of the levels"
            )
            found.append(Problem(("grid", "factors", index, "levels"), cause))
    for number, cell in enumerate(project.grid.cells, 1):
        if has_no_drug(project.grid, cell):
            cause = f"{project.grid.label(number)} holds no drug at all: leave it out of the grid"
            found.append(Problem(("grid",), cause))
    return found


def ordering_warnings(project: Project) -> list[Problem]:
    return [*_one_way(project), *_repeated_orderings(project)]


def _repeated_orderings(project: Project) -> Iterator[Problem]:
    names: dict[tuple[int, ...], str] = {}
    for index, ordering in enumerate(project.orderings):
        first = names.setdefault(ordering.order, ordering.name)
        if first != ordering.name:
            yield Problem(("orderings", index), f'"{ordering.name}" is the same as "{first}"')


def _one_way(project: Project) -> Iterator[Problem]:
    mention = project.grid.mention
    if pairs := one_way_pairs(project.grid, project.orderings):
        low, high = map(mention, pairs[0])
        cause = (
            f"every ordering puts {low} before {high}, though the grid leaves their order unknown"
        )
        if more := len(pairs) - 1:
            cause += f", and the same goes for {more:,} more pair{'s' * (more > 1)}"
        yield Problem(("orderings",), cause)


def _inverted_scenarios(project: Project) -> Iterator[Problem]:
    for index, scenario in enumerate(project.scenarios):
        if pair := scenario.inversion(project.grid):
            low, high = map(project.grid.mention, pair)
            cause = f'scenario "{scenario.name}" is not monotone: {low} is more toxic than {high}'
            yield Problem(("scenarios", index), cause)
