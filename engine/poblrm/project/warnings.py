"""Things in a valid project that its author should look at.

Each is a `Problem`, with a place in the project file and a cause in words, but none stops the
project from being used. They concern the grid, the orderings (lists of the combinations from least
to most toxic) and the scenarios. How a design behaves is checked elsewhere.

A *factor* is a drug or a schedule, and its *levels* are its doses. A *scenario* is a supposed true
toxicity for every combination. One combination is *lower* than another if none of its levels is
higher.
"""

from collections.abc import Iterator

from poblrm.errors import Problem
from poblrm.grid import falling_pair, has_no_drug, one_way_pairs
from poblrm.project.project import Project


def project_warnings(project: Project) -> list[Problem]:
    """Return the warnings about the grid, then the orderings, then the scenarios."""
    return [*grid_warnings(project), *ordering_warnings(project), *_inverted_scenarios(project)]


def grid_warnings(project: Project) -> list[Problem]:
    """Return warnings about levels that look out of order, and combinations with no drug."""
    warnings = []
    for index, factor in enumerate(project.grid.factors):
        if pair := falling_pair(factor):
            early, late = map(factor.label, pair)
            cause = (
                f"the grid takes {factor.name} {early} to be less toxic than {late}: "
                "check the order of the levels"
            )
            warnings.append(Problem(("grid", "factors", index, "levels"), cause))
    for number, cell in enumerate(project.grid.cells, 1):
        if has_no_drug(project.grid, cell):
            cause = f"{project.grid.label(number)} holds no drug at all: leave it out of the grid"
            warnings.append(Problem(("grid",), cause))
    return warnings


def ordering_warnings(project: Project) -> list[Problem]:
    """Return warnings about what the orderings take for granted, and about repeated ones."""
    return [*_assumed_orders(project), *_repeated_orderings(project)]


def _repeated_orderings(project: Project) -> Iterator[Problem]:
    """Yield a warning for each ordering that has the same order as an earlier one."""
    first_names: dict[tuple[int, ...], str] = {}
    for index, ordering in enumerate(project.orderings):
        first = first_names.setdefault(ordering.order, ordering.name)
        if first != ordering.name:
            yield Problem(("orderings", index), f'"{ordering.name}" is the same as "{first}"')


def _assumed_orders(project: Project) -> Iterator[Problem]:
    """Yield one warning if all the orderings agree on a pair whose order the grid leaves open."""
    pairs = one_way_pairs(project.grid, project.orderings)
    if not pairs:
        return
    low, high = map(project.grid.mention, pairs[0])
    cause = f"every ordering puts {low} before {high}, though the grid leaves their order unknown"
    others = len(pairs) - 1
    if others:
        noun = "pair" if others == 1 else "pairs"
        cause += f", and the same goes for {others:,} more {noun}"
    yield Problem(("orderings",), cause)


def _inverted_scenarios(project: Project) -> Iterator[Problem]:
    """Yield a warning for each scenario in which a lower arm is more toxic than a higher one."""
    for index, scenario in enumerate(project.scenarios):
        if pair := scenario.inversion(project.grid):
            low, high = map(project.grid.mention, pair)
            cause = f'scenario "{scenario.name}" is not monotone: {low} is more toxic than {high}'
            yield Problem(("scenarios", index), cause)
